"""The field of a layer between two gridded surfaces, each cell a prism."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.lazy import fft
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from .prisms import Corner, face_kernel, kernel_spectrum


def depth_nodes(shallowest: float, deepest: float, cell: float, per_unit: float) -> tuple[Array, Array]:
    """Depths between which a column's field can be interpolated, and their places on a scale that suits it.

    The field changes fastest near the top, so the scale is arsinh(depth / cell), with Chebyshev's spacing.
    """
    low, high = np.arcsinh(np.array([shallowest, deepest]) / cell)
    count = 4 + int(per_unit * (high - low))
    places = (low + high) / 2 + max((high - low) / 2, 1e-3) * np.cos(np.pi * (np.arange(count) + 0.5) / count)
    return cell * np.sinh(places), places


def node_weights(depth: Array, places: Array, cell: float) -> Iterator[Array]:
    """Each node's share in interpolating to ``depth``, by the barycentric formula."""
    place, count = np.arcsinh(depth / cell), len(places)
    factors = (-1.0) ** np.arange(count) * np.sin(np.pi * (np.arange(count) + 0.5) / count)

    def terms() -> Iterator[Array]:
        for factor, node in zip(factors.tolist(), places.tolist()):
            gap = place - node
            yield factor / np.where(gap == 0, 1e-20, gap)

    total = sum(terms())
    return (term / total for term in terms())


def layer_on_grid(top: Grid, bottom: Array, level: float, corner: Corner, progress: Progress = SILENT) -> Array:
    """The field above each cell at the elevation ``level``, by a few convolutions."""
    present = top.values > bottom
    if top.values[present].max() > level:
        raise InputError(
            f"The layer rises to {top.values[present].max():g} m, above the grid's level. Raise the level."
        )
    depths = [
        level - np.where(present, surface, top.values[present].max()).astype(float)
        for surface in (top.values, bottom)
    ]
    cell, (rows, columns) = min(top.dx, top.dy), top.shape
    nodes, places = depth_nodes(depths[0].min(), depths[1].max(), cell, 4)
    padded = fft.next_fast_len(2 * rows, True), fft.next_fast_len(2 * columns, True)
    total = np.zeros((padded[0], padded[1] // 2 + 1), complex)
    for done, (depth, upper, lower) in enumerate(
        zip(nodes, *(node_weights(each, places, cell) for each in depths))
    ):
        progress(done / len(nodes))
        kernel = face_kernel(corner, (rows - 1, columns - 1), top.dx, top.dy, depth)
        total += kernel_spectrum(kernel, padded) * fft.rfft2(lower - upper, padded)
    return fft.irfft2(total, padded)[:rows, :columns]


def layer_at_points(top: Grid, bottom: Array, points: Array, corner: Corner, progress: Progress = SILENT) -> Array:
    """The field at rows of east, north and up, by summing every prism."""
    row, column = np.nonzero(top.values > bottom)
    east, north, faces = top.east[column], top.north[row], (top.values[row, column], bottom[row, column])

    def work(task: tuple[slice, slice]) -> Array:
        (x, y, z), cells = points[task[0]].T[..., None], task[1]
        total = np.zeros(len(x))
        for i, j, k in np.ndindex(2, 2, 2):
            values = corner(
                east[cells] + (i - 0.5) * top.dx - x, north[cells] + (j - 0.5) * top.dy - y, z - faces[k][cells]
            )
            total -= (-1) ** (i + j + k) * values.sum(axis=1)
        return total

    result, groups = np.zeros(len(points)), chunks(len(points), 40_000 // len(row))
    for done, cells in enumerate(blocks := chunks(len(row), 40_000)):
        result += np.concatenate(
            parallel_map(work, [(group, cells) for group in groups], progress.step(done, len(blocks)))
        )
    return result
