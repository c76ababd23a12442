"""Smooth filling of blank cells, with neither a step nor a kink.

The fill is a surface in tension, built from coarse to fine. At each level only the blank cells near data
are solved for; the rest are interpolated. The cost therefore follows the length of the gaps' edges.
"""

from __future__ import annotations

import numpy as np

from .grid import Array
from .machine import chunks, parallel_map
from .progress import SILENT, Progress

STIFF_CELLS = 4.0  # how far the data's slope carries into a gap before the surface levels off
BAND_CELLS = 6
COARSEST_CELLS = 1024
COARSEST_ITERATIONS = 200  # enough to converge there
BAND_ITERATIONS = 30  # the coarser level has already settled all but the band's own detail
STRIP_CELLS = 2_000_000
LEAST_STRIP_ROWS = 64  # so that alternate strips never overlap


def fill_gaps(values: Array, progress: Progress = SILENT) -> None:
    """Replace NaN in place. At least one cell must be known, and the trend should be removed first."""
    _fill_level(values, 1 / STIFF_CELLS**2, progress)


def _fill_level(values: Array, tension: float, progress: Progress) -> None:
    blank = np.isnan(values)
    if not blank.any():
        return
    if values.size <= COARSEST_CELLS:
        values[blank] = np.nanmean(values)
        relax(values, blank, tension, COARSEST_ITERATIONS)
        return
    coarse = _halve(values)
    _fill_level(coarse, 4 * tension, progress.part(0, 0.3))
    rows, columns = values.shape
    strip_rows = max(STRIP_CELLS // columns, LEAST_STRIP_ROWS)
    strips = chunks(rows, strip_rows - strip_rows % 2)

    def interpolate(strip: slice) -> None:
        if blank[strip].any():
            np.copyto(values[strip], _double(coarse, strip)[:, :columns], where=blank[strip])

    def bend(strip: slice) -> None:
        start, stop = max(strip.start - 2 * BAND_CELLS, 0), min(strip.stop + 2 * BAND_CELLS, rows)
        band = blank[start:stop] & grow(~blank[start:stop], BAND_CELLS)
        if band.any():
            block = values[start:stop].copy()
            relax(block, band, tension, BAND_ITERATIONS)
            values[strip] = block[strip.start - start : strip.stop - start]

    parallel_map(interpolate, strips, progress.part(0.3, 0.5))
    # Neighbours overlap; taking alternate strips keeps the result independent of thread timing.
    parallel_map(bend, strips[::2], progress.part(0.5, 0.75))
    parallel_map(bend, strips[1::2], progress.part(0.75, 1))


def _halve(values: Array) -> Array:
    """The mean of the known cells in each block of 2 × 2."""
    rows, columns = values.shape
    coarse = np.empty(((rows + 1) // 2, (columns + 1) // 2), values.dtype)

    def average(strip: slice) -> None:
        total, count = np.zeros_like(coarse[strip]), np.zeros(coarse[strip].shape, np.uint8)
        for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
            part = values[2 * strip.start + i : 2 * strip.stop : 2, j::2]
            known = ~np.isnan(part)
            corner = total[: part.shape[0], : part.shape[1]]
            np.add(corner, part, out=corner, where=known)
            count[: part.shape[0], : part.shape[1]] += known
        with np.errstate(invalid="ignore"):
            coarse[strip] = total / count

    parallel_map(average, chunks(len(coarse), STRIP_CELLS // columns // 4))
    return coarse


def _double(coarse: Array, strip: slice) -> Array:
    """Bilinear interpolation onto the fine rows ``strip``, which starts on an even row."""
    rows = np.clip(np.arange(strip.start // 2 - 1, (strip.stop + 1) // 2 + 1), 0, len(coarse) - 1)
    block = np.pad(coarse[rows], ((0, 0), (1, 1)), mode="edge")
    wide = np.empty((len(block), 2 * coarse.shape[1]), coarse.dtype)
    wide[:, ::2] = 0.75 * block[:, 1:-1] + 0.25 * block[:, :-2]
    wide[:, 1::2] = 0.75 * block[:, 1:-1] + 0.25 * block[:, 2:]
    fine = np.empty((2 * len(wide) - 4, wide.shape[1]), coarse.dtype)
    fine[::2] = 0.75 * wide[1:-1] + 0.25 * wide[:-2]
    fine[1::2] = 0.75 * wide[1:-1] + 0.25 * wide[2:]
    return fine[: strip.stop - strip.start]


def grow(mask: Array, cells: int) -> Array:
    """True within that many rows and columns of a true cell."""
    """True within this many rows and columns of a true cell."""
    mask = mask.copy()
    for _ in range(cells):
        for view in (mask, mask.T):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
    return mask


def relax(values: Array, free: Array, tension: float, iterations: int) -> None:
    """Conjugate gradients on (∇⁴ − tension ∇²) u = 0 over the ``free`` cells, with level outer edges."""
    rows, columns = values.shape
    cells = np.flatnonzero(grow(free, 1))
    row, column = np.divmod(cells, columns)
    around = [
        cells - (column > 0),
        cells + (column < columns - 1),
        cells - columns * (row > 0),
        cells + columns * (row < rows - 1),
    ]
    is_free = free.ravel()[cells]
    unknown = cells[is_free]
    # Neighbours as positions in ``cells``; the extra last position stands for any cell beyond them.
    position = np.full(values.size, len(cells), np.int32)
    position[cells] = np.arange(len(cells), dtype=np.int32)
    near = [position[index].astype(np.intp) for index in around]
    centre = np.flatnonzero(is_free)
    near_centre = [index[centre] for index in near]

    def stiffness(curvature: Array) -> Array:
        return (4 + tension) * curvature[centre] - sum(curvature.take(index) for index in near_centre)

    flat = values.ravel()
    residual = -stiffness(4 * flat[cells] - sum(flat.take(index) for index in around)).astype(float)
    solution, direction = np.zeros_like(residual), residual.copy()
    spread = np.zeros(len(cells) + 1)
    norm = first_norm = float(np.einsum("i,i", residual, residual))
    for _ in range(iterations):
        if norm <= 1e-6 * first_norm:
            break
        spread[centre] = direction
        image = stiffness(4 * spread[:-1] - sum(spread.take(index) for index in near))
        step = norm / float(np.einsum("i,i", direction, image))
        solution += step * direction
        residual -= step * image
        norm, previous = float(np.einsum("i,i", residual, residual)), norm
        direction = residual + norm / previous * direction
    values[np.divmod(unknown, columns)] += solution
