"""The cells right beside a station, whose field changes too fast to be interpolated."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import sparse
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from .prisms import Corner, face_kernel
from .stencils import CUBIC_NODES, Stencil, Stencils
from .voxels import Mesh

# Cells count as near within NEAR_CELLS of a station in plan, or up to twice that where the levels are far apart.
NEAR_CELLS = 3
SPACINGS_ACROSS = 1.5  # how far "near" reaches in plan, in spacings of the levels
SPACINGS_DOWN = 3  # and at least how far in height
EXTRA_ON_ONE_LEVEL = 2  # cells; they are cheap when there is only one level
NEGLIGIBLE = 1e-5  # of the strongest cell's field; smaller corrections are not stored
BLOCK_ENTRIES = 200_000  # pairs of station and cell that are computed at once


def face_kernels(
    mesh: Mesh, corner: Corner, reach: tuple[int, int], level: float, progress: Progress = SILENT
) -> list[Array]:
    """``face_kernel`` for each boundary of the mesh's layers, seen from the elevation ``level`` in metres."""

    def kernel(elevation: float) -> Array:
        return face_kernel(corner, reach, mesh.dx, mesh.dy, level - elevation)

    return parallel_map(kernel, mesh.elevations.tolist(), progress)


def near_correction(
    mesh: Mesh, stations: Array, corner: Corner, levels: Array, stencils: Stencils, progress: Progress
) -> Any:
    """A sparse matrix, stations by cells, of each near cell's exact field less its interpolated one."""
    spacing = np.ptp(levels) / max(len(levels) - 1, 1)
    cells = int(np.clip(np.ceil(SPACINGS_ACROSS * spacing / min(mesh.dx, mesh.dy)), NEAR_CELLS, 2 * NEAR_CELLS))
    if len(levels) == 1:
        cells += EXTRA_ON_ONE_LEVEL
    distance = max(cells * max(mesh.dx, mesh.dy), SPACINGS_DOWN * spacing)
    reach = cells + CUBIC_NODES
    # The field of a cell by level, by layer, and by its rows and columns from a node.
    tables = np.array([np.diff(face_kernels(mesh, corner, (reach, reach), level), axis=0) for level in levels])
    row_offsets = _offsets(stencils.row, cells)
    column_offsets = _offsets(stencils.column, cells)

    blocks = []
    done: list[Array] = []
    for first_level in np.unique(stencils.level.first):
        members = np.flatnonzero(stencils.level.first == first_level)
        layers = _layers_within(mesh, stations[members, 2], distance)
        at_nodes = [
            tables[first_level + i][np.ix_(layers, reach + row_offsets - j, reach + column_offsets - k)].ravel()
            for i, j, k in np.ndindex(*stencils.widths)
        ]
        for chunk in chunks(len(members), BLOCK_ENTRIES // len(at_nodes[0])):
            progress(sum(map(len, done)) / len(stations))
            part = members[chunk]
            rows = stencils.row.first[part, None] + row_offsets
            columns = stencils.column.first[part, None] + column_offsets
            exact = _exact_fields(mesh, corner, stations[part], layers, rows, columns)
            error = exact - stencils.weights(part) @ at_nodes
            blocks.append(_sparse_rows(mesh, error, NEGLIGIBLE * np.abs(exact).max(), layers, rows, columns))
            done.append(part)
    return sparse.vstack(blocks, "csr")[np.argsort(np.concatenate(done))]


def _offsets(stencil: Stencil, cells: int) -> Array:
    """The near cells along one axis, counted from the stencil's first node."""
    if stencil.width == 1:
        return np.arange(-cells, cells + 1)
    # The station lies between the second node and the third.
    return np.arange(2 - cells, 2 + cells)


def _layers_within(mesh: Mesh, heights: Array, distance: float) -> Array:
    """The layers that come within a distance of the heights' range, or else the top one."""
    tops = mesh.elevations[:-1]
    bottoms = mesh.elevations[1:]
    layers = np.flatnonzero((tops > heights.min() - distance) & (bottoms < heights.max() + distance))
    return layers if layers.size else np.array([0])


def _exact_fields(
    mesh: Mesh, corner: Corner, stations: Array, layers: Array, rows: Array, columns: Array
) -> Array:
    """A row for each station, with the field of each cell in the layers and in its own rows and columns."""
    x = (np.c_[columns, columns[:, -1] + 1] - 0.5) * mesh.dx - stations[:, :1]
    y = (np.c_[rows, rows[:, -1] + 1] - 0.5) * mesh.dy - stations[:, 1:2]
    z = stations[:, 2:] - mesh.elevations[layers[0] : layers[-1] + 2]
    fields = corner(x[:, None, None], y[:, None, :, None], z[:, :, None, None])
    for axis in (1, 2, 3):
        fields = np.diff(fields, axis=axis)
    return fields.reshape(len(stations), -1)


def _sparse_rows(mesh: Mesh, values: Array, least: float, layers: Array, rows: Array, columns: Array) -> Any:
    """Values laid out like ``_exact_fields``, without those beyond the mesh or no larger than ``least``."""
    # The axes are station, layer, row and column.
    layer = layers[None, :, None, None]
    row = rows[:, None, :, None]
    column = columns[:, None, None, :]
    index = (layer * mesh.rows + row) * mesh.columns + column
    inside = (row >= 0) & (row < mesh.rows) & (column >= 0) & (column < mesh.columns)
    kept = np.broadcast_to(inside, index.shape).reshape(values.shape) & (np.abs(values) > least)
    entries = values[kept].astype(np.float32)
    cells = index.reshape(values.shape)[kept].astype(np.int32)
    row_starts = np.r_[0, np.cumsum(kept.sum(axis=1))]
    return sparse.csr_matrix((entries, cells, row_starts), (len(values), int(np.prod(mesh.shape))))
