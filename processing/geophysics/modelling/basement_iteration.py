"""Finding the depth of a density interface from gravity, and the regional with which it meets boreholes.

``smooth_floor.py`` gives one floor. For a basin, ``floor_choice.py`` weighs it against ``faulted_floor.py``'s.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid, Stations, sample_bilinear
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from ..filters.bands import low_pass
from ..filters.downward_continuation import noise_cutoff
from ..filters.grid_preparation import level_grid
from ..filters.spectra import tapered_spectrum
from ..gridding.kriging_equations import krige
from ..gridding.variogram import Model, Variogram
from .faulted_floor import FIRST_STEPS, REFINING_STEPS, faulted_floor
from .floor_choice import Floor, has_walls, may_have_walls
from .interface_gravity import SLAB, Interface, InterfaceGravity
from .smooth_floor import CONVERGED, deepest_allowed, smooth_floor

LEAST_RIGHT_SIGN = 0.25  # a basin's anomaly must reach this share of what the grid has of the other sign
SMOOTH_SHARE = 0.3  # of a basin's progress

BOREHOLE_ROUNDS = 16
BOREHOLE_TOLERANCE = 0.002  # of the greatest depth
COMMON_SHARE = 0.2  # of the shifts' RMS; a larger mean is taken for a wrong zero
# The shares of a shift that are applied at once. Depth answers more strongly than a slab's would.
COMMON_STEP = 0.7
LOCAL_STEP = 0.5
# Local shifts are spread by kriging with a power variogram.
SPREAD_EXPONENT = 1.5  # 1 would put a cone on each borehole, and nearly 2 a stiff plate through them all
SPREAD_NUGGET = 1e-6  # of the rise across the grid; keeps boreholes at one place solvable

# For the default cutoff:
WIDTHS_PER_DEPTH = 10  # a basin is taken as at least so much shallower than the grid is wide
RIM_RATIO = 3  # and its rim, which carries the shortest waves, as so much shallower than that


@dataclass(frozen=True)
class Relief:
    """Arrays on the grid, blank where it is."""

    depth: Array  # metres, positive down
    predicted: Array  # mGal; includes ``regional``
    regional: Array  # what is not the interface's: the mean, or what the boreholes demand
    iterations: int
    converged: bool
    has_walls: bool = False  # whether a faulted floor was better than a smooth one
    blunter_depth: float | None = (
        None  # the greatest depth of a faulted floor that fits as well as this smooth one
    )


def invert_interface(
    grid: Grid, interface: Interface, cutoff: float, boreholes: Stations | None = None, progress: Progress = SILENT
) -> Relief:
    """The relief that explains a grid of downward gravity in mGal.

    Wavelengths shorter than ``cutoff`` metres are not fitted. Boreholes, whose values are depths in metres, are
    met by shifting the regional.
    """
    known = np.isfinite(grid.values)
    filled, plane = level_grid(grid, False)
    data = filled + plane.at(grid.east, grid.north[:, None])
    regional = np.full(grid.shape, 0.0 if interface.is_basin else data[known].mean())
    if interface.is_basin and boreholes is None:
        if not grid.values[known].any():
            # No anomaly means no fill. The iteration would take its own rounding errors for a stall.
            zero = np.where(known, 0.0, np.nan)
            return Relief(zero, zero.copy(), zero.copy(), iterations=0, converged=True)
        _require_plausible(data[known], interface)
    problem = _Problem(grid, data, interface, cutoff, boreholes)
    if not interface.is_basin:
        return problem.relief(*problem.solve(problem.smooth, regional, None, progress))

    try:
        smooth, regional = problem.solve(problem.smooth, regional, None, progress.part(0, SMOOTH_SHARE))
    except InputError:
        # A moat can run away where a floor with walls does not.
        faulted, regional = problem.solve(problem.faulted, regional, None, progress.part(SMOOTH_SHARE, 1))
        if not faulted.converged:
            raise
        return replace(problem.relief(faulted, regional), has_walls=True)
    if not may_have_walls(smooth, grid):
        return problem.relief(smooth, regional)

    progress = progress.part(SMOOTH_SHARE, 1)
    parts = 1 if boreholes is None else 2
    faulted = problem.faulted(regional, None, progress.step(0, parts))
    if not has_walls(smooth, faulted, grid):
        blunter_depth = float(faulted.depth[known].max()) if faulted.converged else None
        return replace(problem.relief(smooth, regional), blunter_depth=blunter_depth)
    if boreholes is not None:
        faulted, regional = problem.solve(problem.faulted, regional, faulted.depth, progress.step(1, parts))
    return replace(problem.relief(faulted, regional), has_walls=True)


class _Problem:
    """One grid's floors. Each is found for a regional, from the depths of an earlier floor if there is one."""

    def __init__(
        self, grid: Grid, filled: Array, interface: Interface, cutoff: float, boreholes: Stations | None
    ) -> None:
        self._grid = grid
        self._known = np.isfinite(grid.values)
        self._interface = interface
        self._cutoff = cutoff
        self._boreholes = boreholes
        self._gravity = InterfaceGravity(grid, interface)
        self._filled = filled
        self._smoothed = self._gravity.filter(filled, low_pass(cutoff))

    def smooth(self, regional: Array, start: Array | None, progress: Progress) -> Floor:
        if start is None:
            start = np.full(self._grid.shape, self._interface.mean_depth)
        data = self._smoothed - regional
        fit = smooth_floor(self._gravity, self._grid, data, start, self._interface, self._cutoff, progress)
        misfit = self._misfit(fit.depth, fit.predicted, regional)
        return Floor(fit.depth, fit.predicted, misfit, fit.iterations, fit.converged)

    def faulted(self, regional: Array, start: Array | None, progress: Progress) -> Floor:
        anomaly = self._grid.with_values(self._filled - regional)
        depth = faulted_floor(anomaly, self._known, self._interface, self._cutoff, start, progress)
        predicted = self._gravity.of(depth)
        misfit = self._misfit(depth, predicted, regional)
        error = rms(self._gravity.filter(misfit, low_pass(self._cutoff))[self._known])
        is_shallow_enough = depth.max() < deepest_allowed(self._grid, self._interface)
        converged = bool(is_shallow_enough and error <= CONVERGED * np.ptp(anomaly.values))
        return Floor(depth, predicted, misfit, FIRST_STEPS if start is None else REFINING_STEPS, converged)

    def _misfit(self, depth: Array, predicted: Array, regional: Array) -> Array:
        return self._known * self._interface.explicable(self._filled - regional - predicted, depth)

    def solve(
        self,
        find_floor: Callable[[Array, Array | None, Progress], Floor],
        regional: Array,
        start: Array | None,
        progress: Progress,
    ) -> tuple[Floor, Array]:
        """A floor, and the regional with which it meets the boreholes."""
        grid, boreholes = self._grid, self._boreholes
        if boreholes is None:
            return find_floor(regional, start, progress), regional
        iterations = 0
        for done in range(BOREHOLE_ROUNDS):
            floor = find_floor(regional, start, progress.step(done, BOREHOLE_ROUNDS))
            start = floor.depth
            iterations += floor.iterations
            found = at_boreholes(floor.depth, grid, boreholes)
            are_met = np.abs(found - boreholes.values).max() < BOREHOLE_TOLERANCE * max(floor.depth.max(), 1)
            if are_met or done == BOREHOLE_ROUNDS - 1:
                break
            shifts = SLAB * self._interface.contrast_at(boreholes.values) * (found - boreholes.values)
            # Where the floor is at the surface, the misfit itself says how far the regional is out.
            misfit = at_boreholes(self._smoothed - regional - floor.predicted, grid, boreholes)
            shifts += np.where(found <= 0, misfit, 0)
            # A wrong zero is the likeliest fault, so it is mended first.
            if done < BOREHOLE_ROUNDS // 2 and abs(shifts.mean()) > COMMON_SHARE * rms(shifts):
                regional = regional + COMMON_STEP * shifts.mean()
            else:
                regional = regional + _spread(replace(boreholes, values=LOCAL_STEP * shifts), grid)
        return floor._replace(iterations=iterations), regional

    def relief(self, floor: Floor, regional: Array) -> Relief:
        blank = np.where(self._known, 0, np.nan)
        predicted = floor.predicted + regional
        return Relief(floor.depth + blank, predicted + blank, regional + blank, floor.iterations, floor.converged)


def at_boreholes(values: Array, grid: Grid, boreholes: Stations) -> Array:
    """Values on the grid's cells, interpolated to the boreholes; NaN off the data."""
    return sample_bilinear(values, boreholes.north / grid.dy, boreholes.east / grid.dx)


def _spread(shifts: Stations, grid: Grid) -> Array:
    """A smooth surface through the shifts at the boreholes."""
    if not np.ptp(shifts.positions, axis=0).any():
        return np.full(grid.shape, shifts.values.mean())
    nodes = np.stack(np.meshgrid(grid.east, grid.north), axis=-1).reshape(-1, 2)
    width = float(grid.east[-1])
    variogram = Variogram(Model.POWER, sill=1, range=width, nugget=SPREAD_NUGGET, shape=SPREAD_EXPONENT)
    return krige(shifts, nodes, variogram, with_error=False).reshape(grid.shape)


def _require_plausible(anomaly: Array, interface: Interface) -> None:
    """Refuse an anomaly that no basin of this fill could cause."""
    sign = np.sign(interface.contrast)
    peak = (sign * anomaly).max()
    if peak <= LEAST_RIGHT_SIGN * np.percentile(-sign * anomaly, 95):
        raise InputError(
            f"The anomaly is mostly {'positive' if sign < 0 else 'negative'}, which a contrast of "
            f"{interface.contrast:g} kg/m³ cannot cause. Light fill needs a negative contrast and a negative "
            "residual."
        )
    bottomless = SLAB * abs(interface.contrast) * interface.decay_depth
    if peak >= bottomless:
        raise InputError(
            f"The iteration would diverge: however deep, this fill gives at most {bottomless:.1f} mGal, and the "
            f"anomaly reaches {peak:.1f}. Raise the contrast or its decay depth, or remove more regional."
        )


def default_cutoff(grid: Grid, interface: Interface) -> float:
    """The wavelength in metres at which the signal from the interface's likely depth sinks into the noise."""
    if interface.is_basin:
        slab_thickness = np.nanmax(np.abs(grid.values)) / (SLAB * abs(interface.contrast))
        depth = min(slab_thickness / 2, grid.east[-1] / WIDTHS_PER_DEPTH) / RIM_RATIO
    else:
        depth = interface.mean_depth
    return noise_cutoff(tapered_spectrum(grid)[0], depth)
