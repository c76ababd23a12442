"""A basin's floor that may have steep walls.

A floor of long waves alone cannot stand as steeply as a fault, and makes up the missing fill with a moat at the
wall's foot. Here the misfit is minimised together with the floor's total variation (Rudin and others, 1992), which
costs a wall no more than a ramp of its height, but charges for both sides of a moat. The steps are accelerated
proximal gradient steps (Beck and Teboulle, 2009).
"""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage
from ..basics.progress import Progress
from ..basics.robust import TINY, rms
from ..filters.bands import low_pass
from .interface_gravity import SLAB, Interface, InterfaceGravity

FIRST_STEPS = 120  # from a slab's thickness
REFINING_STEPS = 35  # from a floor that is nearly right
MOST_FIRST_CELLS = 25_000  # a larger grid starts from the floor of a coarser one
FEWEST_HALVED = 32  # cells; a shorter axis is not coarsened
STEP = 0.8  # of the slab formula's; beside a wall, a whole one overshoots
MOST_MOMENTUM = 0.95

# The penalty follows the misfit, so it is strong in noise and fades where the data can be met.
PENALTY = 0.25  # of the thickness of fill that would explain the RMS misfit
LEAST_MISFIT = 3e-4  # of the anomaly's range
FILLED_SHARE = 0.05  # of the greatest depth; the misfit is measured over deeper cells
GENTLE_SLOPE = 0.3  # lesser slopes are penalised by their square, which keeps a ramp from becoming stairs
WALL_SLOPE = 3  # here the penalty on steepening has halved, so that walls keep their height
FLATTENING_ROUNDS = 4  # in each step, which goes on from the last one's
FLATTENING_RATE = 0.24  # a quarter is the limit of stability


def faulted_floor(
    anomaly: Grid, known: Array, interface: Interface, cutoff: float, start: Array | None, progress: Progress
) -> Array:
    """Depths in metres under a basin's anomaly in mGal, whose gaps are filled but not ``known``.

    Misfits shorter than ``cutoff`` metres are ignored. ``start`` is the floor for a like anomaly, if there is one.
    """
    steps = REFINING_STEPS
    if start is None and anomaly.values.size > MOST_FIRST_CELLS:
        start = _from_coarser(anomaly, known, interface, cutoff, progress.part(0, 0.5))
        progress = progress.part(0.5, 1)
    elif start is None:
        start = np.maximum(anomaly.values / (SLAB * interface.contrast), 0)
        steps = FIRST_STEPS

    gravity = InterfaceGravity(anomaly, interface)
    passed = gravity.response(low_pass(cutoff))
    flattener = _Flattener(anomaly)
    least_misfit = LEAST_MISFIT * np.abs(anomaly.values).max() + TINY
    depth = ahead = start.astype(np.float32)
    for count in range(steps):
        progress(count / steps)
        misfit = interface.explicable(anomaly.values - gravity.of(ahead), ahead)
        filled = known & (ahead >= FILLED_SHARE * ahead[known].max())
        penalty = PENALTY * np.hypot(rms(misfit[filled]), least_misfit) / (SLAB * abs(interface.contrast))
        thickness = interface.slab_thickness(gravity.felt_at(ahead, misfit * known, passed), ahead)
        previous = depth
        depth = flattener.flatten(ahead + STEP * thickness, float(STEP * penalty), previous)
        momentum = min(count / (count + 3), MOST_MOMENTUM)
        ahead = np.maximum(depth + momentum * (depth - previous), 0)
    return depth.astype(float)


def _from_coarser(anomaly: Grid, known: Array, interface: Interface, cutoff: float, progress: Progress) -> Array:
    """The floor under cells twice as large. Its deep parts take most of the steps, and need no finer cells."""
    rows, columns = (cells if cells < FEWEST_HALVED else (cells + 1) // 2 for cells in anomaly.shape)
    values = _resized(anomaly.values, (rows, columns))
    coarse = Grid(values, anomaly.east[-1] / (columns - 1), anomaly.north[-1] / (rows - 1))
    coarse_known = _resized(known.astype(float), coarse.shape) > 0
    if not coarse_known.any():
        coarse_known[:] = True
    return _resized(faulted_floor(coarse, coarse_known, interface, cutoff, None, progress), anomaly.shape)


def _resized(values: Array, shape: tuple[int, int]) -> Array:
    """Interpolated, with the corner cells' centres left in place."""
    return ndimage.zoom(values, np.divide(shape, values.shape), order=1, mode="nearest")


def slope_of(depth: Array, grid: Grid) -> Array:
    """The tangent of the floor's dip, toward the next cells north and east."""
    northward = np.diff(depth, axis=0, append=depth[-1:]) / grid.dy
    eastward = np.diff(depth, axis=1, append=depth[:, -1:]) / grid.dx
    return np.sqrt(northward**2 + eastward**2)


class _Flattener:
    """Lowers a floor's total variation by moving fill between neighbouring cells (Chambolle, 2004)."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._cell = float(min(grid.dx, grid.dy))
        self._north_scale = self._cell / float(grid.dy)
        self._east_scale = self._cell / float(grid.dx)
        # What each cell takes from its neighbour to the north and to the east, as a share of the penalty.
        self._north_flow = np.zeros(grid.shape, np.float32)
        self._east_flow = np.zeros(grid.shape, np.float32)

    def flatten(self, depth: Array, penalty: float, last_floor: Array) -> Array:
        """The nearest floor with less variation. ``penalty`` is the most metres that pass between two cells."""
        depth = depth.astype(np.float32)
        most_flow = 1 / (1 + slope_of(last_floor, self._grid) / WALL_SLOPE)
        rate = FLATTENING_RATE / penalty
        leak = 1 + rate * GENTLE_SLOPE * self._cell
        for _ in range(FLATTENING_ROUNDS):
            floor = self._after_flow(depth, penalty)
            self._north_flow[:-1] += rate * self._north_scale * np.diff(floor, axis=0)
            self._east_flow[:, :-1] += rate * self._east_scale * np.diff(floor, axis=1)
            flow = np.hypot(self._north_flow, self._east_flow)
            divisor = np.maximum(leak, flow / most_flow)
            self._north_flow /= divisor
            self._east_flow /= divisor
        return floor

    def _after_flow(self, depth: Array, penalty: float) -> Array:
        from_north = penalty * self._north_scale * self._north_flow
        from_east = penalty * self._east_scale * self._east_flow
        floor = depth + from_north + from_east
        floor[1:] -= from_north[:-1]
        floor[:, 1:] -= from_east[:, :-1]
        return np.maximum(floor, 0)
