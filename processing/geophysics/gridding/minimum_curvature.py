"""Minimum-curvature gridding (Briggs, 1974) with tension (Smith and Wessel, 1990).

Away from data the surface obeys (1 − T) ∇⁴u − T ∇²u = 0, with lengths in cells and free edges. A datum
between nodes is honoured through the quadratic that passes through the 3 × 3 nodes around it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Lattice, Stations
from ..basics.lazy import sparse
from ..basics.machine import require_memory
from ..basics.messages import Journal
from ..basics.progress import SILENT, Progress
from ..basics.trend import fit_plane
from .blocks import block_means
from .multigrid import AxisWeights, Convergence, Roughness, solve_surface
from .station_layout import require_spread

# Data are stiff springs, not pins: two blocks' means can fall a hair apart, and pins there would throw the
# surface far beyond both.
DATA_STIFFNESS = 400.0
SOFTENING = 0.8  # the share of that stiffness which full tension takes away
DEFAULT_TOLERANCE = 1e-3  # of the data's RMS about their plane
BYTES_PER_NODE = 400
MIN_NODES = 4  # along each axis of the solution
MIN_REACH = 20  # cells beyond the edge within which stations count; a quarter of the grid if that is more


class Surface(NamedTuple):
    values: Array
    convergence: Convergence


def minimum_curvature(
    stations: Stations,
    lattice: Lattice,
    tension: float = 0.0,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress = SILENT,
) -> Surface:
    """Values on the lattice in the stations' unit, row 0 southernmost. Stations just outside it shape its edge.

    ``tension`` runs from 0, a thin plate, to 1, a membrane. ``tolerance`` is a share of the data's RMS about their
    plane.
    """
    if not 0 <= tension <= 1:
        raise InputError(f"Tension must lie between 0 and 1, not {tension:g}.")
    _require_memory(lattice)  # first, so that a refusal names the size that was asked for
    work, crop = _with_margin(lattice, stations)
    _require_memory(work)
    blocks = block_means(stations, work)
    require_spread(blocks, work.cell)
    plane = fit_plane(blocks.east, blocks.north, blocks.values)
    residual = blocks.values - plane.at(blocks.east, blocks.north)
    scale = float(np.sqrt(np.mean(residual**2))) or 1.0
    row, column = work.position(blocks.east, blocks.north)
    surface, convergence = solve_surface(
        _roughness(work.shape, tension),
        lambda values: _roughness_force(values, tension),
        _quadratic_weights(row, work.rows),
        _quadratic_weights(column, work.columns),
        residual / scale,
        DATA_STIFFNESS * (1 - SOFTENING * tension),
        tolerance,
        progress,
    )
    values = scale * surface[crop] + plane.at(lattice.east, lattice.north[:, None])
    return Surface(values, replace(convergence, change=scale * convergence.change))


def state_convergence(surface: Surface, unit: str, journal: Journal) -> None:
    """Say how the iteration ended, with a warning if it fell short of the tolerance."""
    rows, columns = surface.values.shape
    convergence = surface.convergence
    outcome = (
        f"{convergence.iterations} cycles on {columns:,} × {rows:,} cells, the last three "
        f"moving no cell by more than {convergence.change:.2g} {unit}"
    ).strip()
    if convergence.converged:
        journal.log(f"Converged in {outcome}.")
    else:
        journal.warn(f"Not converged after {outcome}. Add tension or use larger cells.")


def _require_memory(lattice: Lattice) -> None:
    require_memory(
        BYTES_PER_NODE * float(lattice.size),
        f"A grid of {lattice.columns:,} × {lattice.rows:,} cells",
        "Choose a larger cell size or a smaller extent.",
    )


def _with_margin(lattice: Lattice, stations: Stations) -> tuple[Lattice, tuple[slice, slice]]:
    """The lattice grown toward any stations beyond it, and the part of that which is the original."""
    row, column = lattice.position(stations.east, stations.north)
    reach = max(MIN_REACH, max(lattice.shape) // 4)

    def growth(position: Array, nodes: int) -> tuple[int, int]:
        before = int(np.clip(np.ceil(-position.min()), 0, reach))
        after = int(np.clip(np.ceil(position.max() - nodes + 1), 0, reach))
        return before, max(after, MIN_NODES - nodes - before)

    south, north = growth(row, lattice.rows)
    west, east = growth(column, lattice.columns)
    grown = Lattice(
        lattice.west - west * lattice.cell,
        lattice.south - south * lattice.cell,
        lattice.cell,
        lattice.rows + south + north,
        lattice.columns + west + east,
    )
    return grown, (slice(south, south + lattice.rows), slice(west, west + lattice.columns))


def _quadratic_weights(position: Array, nodes: int) -> AxisWeights:
    """Lagrange's weights of the three nodes around each fractional index."""
    centre = np.clip(np.rint(position), 1, nodes - 2).astype(np.intp)
    t = position - centre
    return AxisWeights(centre - 1, np.stack([t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2]))


class _AxisMatrices(NamedTuple):
    """Quadratic forms of the values u along one axis."""

    identity: Any  # u²
    slope: Any  # u′²
    roughness: Any  # (1 − T) u″² + T u′²


def _axis_matrices(nodes: int, tension: float) -> _AxisMatrices:
    first = sparse.diags([-1.0, 1.0], [0, 1], (nodes - 1, nodes))
    second = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (nodes - 2, nodes))
    slope = (first.T @ first).tocsr()
    roughness = (1 - tension) * (second.T @ second) + tension * slope
    return _AxisMatrices(sparse.identity(nodes, format="csr"), slope, roughness)


def _roughness(shape: tuple[int, int], tension: float) -> Roughness:
    """(1 − T) (uxx² + 2 uxy² + uyy²) + T (ux² + uy²), summed over the grid."""
    y = _axis_matrices(shape[0], tension)
    x = _axis_matrices(shape[1], tension)
    return [(y.identity, x.roughness), (y.roughness, x.identity), (2 * (1 - tension) * y.slope, x.slope)]


def _roughness_force(values: Array, tension: float) -> Array:
    """The matrix of ``_roughness`` applied by differences."""
    force = np.zeros_like(values)
    _add_axis_force(values, force, tension, with_twist=True)
    _add_axis_force(values.T, force.T, tension, with_twist=False)  # uxy is counted once
    return force


def _add_axis_force(values: Array, force: Array, tension: float, with_twist: bool) -> None:
    """Add the force that comes of the slopes along the first axis."""
    slope = values[1:] - values[:-1]
    shear = tension * slope
    _add_bending(slope, shear, 1 - tension)
    if with_twist:
        _add_bending(slope.T, shear.T, 2 * (1 - tension))
    force[1:] += shear
    force[:-1] -= shear


def _add_bending(slope: Array, shear: Array, stiffness: float) -> None:
    moment = slope[1:] - slope[:-1]
    moment *= stiffness
    shear[1:] += moment
    shear[:-1] -= moment
