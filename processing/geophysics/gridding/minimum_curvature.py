"""Minimum-curvature gridding (Briggs, 1974) with tension (Smith and Wessel, 1990).

Away from data the surface obeys (1 − T) ∇⁴u − T ∇²u = 0, with lengths in cells and free edges. A datum
between nodes is honoured through the quadratic that passes through the 3 × 3 nodes around it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Lattice, Stations
from ..basics.lazy import sparse
from ..basics.machine import require_memory
from ..basics.progress import SILENT, Progress
from ..basics.trend import fit_plane
from .multigrid import AxisWeights, Convergence, Roughness, solve_surface
from .station_layout import block_means, require_spread, with_margin

# Data are stiff springs, not pins: two blocks' means can fall a hair apart, and pins there would throw the
# surface far beyond both.
DATA_STIFFNESS = 400.0
DEFAULT_TOLERANCE = 1e-3  # of the data's RMS about their plane
BYTES_PER_NODE = 400


def require_curvature_memory(lattice: Lattice) -> None:
    require_memory(
        BYTES_PER_NODE * float(lattice.size),
        f"A grid of {lattice.columns:,} × {lattice.rows:,} cells",
        "Choose a larger cell size or a smaller extent.",
    )


def minimum_curvature(
    stations: Stations,
    lattice: Lattice,
    tension: float = 0.0,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress = SILENT,
) -> tuple[Array, Convergence]:
    """Values on the lattice, row 0 southernmost. Stations just outside it still shape its edge."""
    if not 0 <= tension <= 1:
        raise InputError(f"Tension must lie between 0 and 1, not {tension:g}.")
    work, crop = with_margin(lattice, stations)
    require_curvature_memory(work)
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
        DATA_STIFFNESS * (1 - 0.8 * tension),
        tolerance,
        progress,
    )
    values = scale * surface[crop] + plane.at(lattice.east, lattice.north[:, None])
    return values, Convergence(convergence.iterations, scale * convergence.change, convergence.converged)


def _quadratic_weights(position: Array, nodes: int) -> AxisWeights:
    centre = np.clip(np.rint(position), 1, nodes - 2).astype(np.intp)
    t = position - centre
    return AxisWeights(centre - 1, np.stack([t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2]))


def _roughness(shape: tuple[int, int], tension: float) -> Roughness:
    """(1 − T) (uxx² + 2 uxy² + uyy²) + T (ux² + uy²), summed over the grid."""

    def squared_differences(nodes: int) -> tuple[Any, Any, Any]:
        first = sparse.diags([-1.0, 1.0], [0, 1], (nodes - 1, nodes))
        second = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (nodes - 2, nodes))
        slope = (first.T @ first).tocsr()
        return sparse.identity(nodes, format="csr"), slope, (1 - tension) * (second.T @ second) + tension * slope

    (same_y, slope_y, along_y), (same_x, slope_x, along_x) = map(squared_differences, shape)
    return [(same_y, along_x), (along_y, same_x), (2 * (1 - tension) * slope_y, slope_x)]


def _roughness_force(values: Array, tension: float) -> Array:
    """The matrix of ``_roughness`` applied by differences."""
    force = np.zeros_like(values)
    for axis_values, axis_force, twisted in ((values, force, True), (values.T, force.T, False)):
        slope = axis_values[1:] - axis_values[:-1]
        shear = tension * slope
        bends = [(slope, shear, 1 - tension)] + [(slope.T, shear.T, 2 * (1 - tension))] * twisted
        for source, target, stiffness in bends:
            bend = source[1:] - source[:-1]
            bend *= stiffness
            target[1:] += bend
            target[:-1] -= bend
        axis_force[1:] += shear
        axis_force[:-1] -= shear
    return force
