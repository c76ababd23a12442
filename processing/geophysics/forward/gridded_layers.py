"""The field of a layer between two gridded surfaces, each cell a prism."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.lazy import fft
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from .prisms import Corner, face_kernel, kernel_spectrum

FEWEST_NODES = 4  # of the interpolation in depth, however thin the layer
NODES_PER_UNIT = 4  # more for each unit of arsinh(depth / cell) that a layer spans
BLOCK_PAIRS = 40_000  # of a point and a prism, computed at once; this bounds the temporary arrays


def _chebyshev_angles(count: int) -> Array:
    return np.pi * (np.arange(count) + 0.5) / count


def depth_nodes(shallowest: float, deepest: float, cell: float, per_unit: float) -> tuple[Array, Array]:
    """Depths between which a column's field can be interpolated, and their places on a scale that suits it.

    The field changes fastest near the top, so the scale is arsinh(depth / cell), with Chebyshev's spacing.
    """
    low, high = np.arcsinh(np.array([shallowest, deepest]) / cell)
    count = FEWEST_NODES + int(per_unit * (high - low))
    half_range = max((high - low) / 2, 1e-3)  # keeps the nodes apart where all depths are equal
    places = (low + high) / 2 + half_range * np.cos(_chebyshev_angles(count))
    return cell * np.sinh(places), places


def node_weights(depth: Array, places: Array, cell: float) -> Iterator[Array]:
    """Each node's share in interpolating to ``depth``, by the barycentric formula."""
    place = np.arcsinh(depth / cell)
    factors = (-1.0) ** np.arange(len(places)) * np.sin(_chebyshev_angles(len(places)))

    def terms() -> Iterator[Array]:
        for factor, node in zip(factors.tolist(), places.tolist()):
            gap = place - node
            yield factor / np.where(gap == 0, 1e-20, gap)

    total = sum(terms())
    return (term / total for term in terms())


def layer_on_grid(top: Grid, bottom: Array, level: float, corner: Corner, progress: Progress = SILENT) -> Array:
    """The field above each cell at the elevation ``level``, by a few convolutions.

    The surfaces are elevations in metres, and the result has the unit of ``corner``.
    """
    present = top.values > bottom
    highest = top.values[present].max()
    if highest > level:
        raise InputError(f"The layer rises to {highest:g} m, above the grid's level. Raise the level.")
    # An empty cell gets its two faces at one depth, where they cancel.
    top_depth = level - np.where(present, top.values, highest).astype(float)
    bottom_depth = level - np.where(present, bottom, highest).astype(float)
    cell = min(top.dx, top.dy)
    nodes, places = depth_nodes(top_depth.min(), bottom_depth.max(), cell, NODES_PER_UNIT)
    top_weights = node_weights(top_depth, places, cell)
    bottom_weights = node_weights(bottom_depth, places, cell)

    rows, columns = top.shape
    padded = fft.next_fast_len(2 * rows, True), fft.next_fast_len(2 * columns, True)
    total = np.zeros((padded[0], padded[1] // 2 + 1), complex)
    for done, (depth, upper, lower) in enumerate(zip(nodes, top_weights, bottom_weights)):
        progress(done / len(nodes))
        kernel = face_kernel(corner, (rows - 1, columns - 1), top.dx, top.dy, depth)
        total += kernel_spectrum(kernel, padded) * fft.rfft2(lower - upper, padded)
    return fft.irfft2(total, padded)[:rows, :columns]


def layer_at_points(top: Grid, bottom: Array, points: Array, corner: Corner, progress: Progress = SILENT) -> Array:
    """The field at rows of east, north and up in the grid's metres, by summing every prism."""
    row, column = np.nonzero(top.values > bottom)
    east, north = top.east[column], top.north[row]
    faces = top.values[row, column], bottom[row, column]

    def work(cells: slice, group: slice) -> Array:
        x, y, z = points[group].T[..., None]
        total = np.zeros(len(x))
        for i, j, k in np.ndindex(2, 2, 2):
            to_east = east[cells] + (i - 0.5) * top.dx - x
            to_north = north[cells] + (j - 0.5) * top.dy - y
            down = z - faces[k][cells]
            total -= (-1) ** (i + j + k) * corner(to_east, to_north, down).sum(axis=1)
        return total

    groups = chunks(len(points), BLOCK_PAIRS // len(row))
    blocks = chunks(len(row), BLOCK_PAIRS)
    result = np.zeros(len(points))
    for done, cells in enumerate(blocks):
        result += np.concatenate(parallel_map(partial(work, cells), groups, progress.step(done, len(blocks))))
    return result
