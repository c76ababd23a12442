"""The wavenumber engine: fill gaps, remove the trend, pad and transform once, then apply any filter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.lazy import fft
from ..basics.machine import chunks, parallel_map, require_memory
from ..basics.progress import SILENT, Progress
from ..basics.trend import Plane
from .grid_preparation import level_grid, working_precision

DEFAULT_PADDING = 0.25  # of the grid's size, on each side
MAX_DEFAULT_PAD_CELLS = 1024
# Small grids are padded by their whole size: their periodic copies would bias the vertical derivative.
CHEAP_PAD_CELLS = 256
MIRRORED_CELLS = 8
BLOCK_CELLS = 250_000  # a block and its temporaries stay in the processor's cache


@dataclass(frozen=True)
class Filter:
    """A linear filter.

    ``response`` takes east and north wavenumbers in rad/m, for waves exp(+i k·x). ``trend`` says what the
    filter makes of a plane, which has no spectrum; by default it removes it.
    """

    response: Callable[[Array, Array], Array]
    trend: Callable[[Plane], Plane] = lambda plane: Plane()
    odd: bool = False  # the response changes sign with the wave's direction

    def then(self, other: Filter) -> Filter:
        return Filter(
            lambda kx, ky: self.response(kx, ky) * other.response(kx, ky),
            lambda plane: other.trend(self.trend(plane)),
            self.odd or other.odd,
        )


def keep_trend(plane: Plane) -> Plane:
    return plane


def radial(kx: Array, ky: Array) -> Array:
    return np.sqrt(kx * kx + ky * ky)


def padded_length(cells: int, padding: float | None) -> int:
    if padding == 0:
        return cells
    if padding is None:
        extra = min(max(DEFAULT_PADDING * cells, min(cells, CHEAP_PAD_CELLS)), MAX_DEFAULT_PAD_CELLS)
    else:
        extra = padding * cells
    return int(fft.next_fast_len(cells + 2 * int(np.ceil(extra)), real=True))


def require_transform_memory(shape: tuple[int, int], padding: float | None, results: int) -> None:
    """Refuse a grid whose spectrum, with ``results`` filtered grids beside it, would not fit."""
    rows, columns = shape
    padded_columns = padded_length(columns, padding)
    cells = (padded_length(rows, padding) + rows) * padded_columns + (results + 1.5) * rows * columns
    require_memory(
        4 * cells,
        f"Filtering {columns:,} × {rows:,} cells",
        "Clip the raster or resample it to larger cells.",
    )


class Spectrum:
    """A grid's Fourier transform.

    ``padding`` is the share of the grid added on each side. None chooses it; 0 takes the grid as periodic,
    and then only its mean is set aside.
    """

    def __init__(self, grid: Grid, padding: float | None = None, progress: Progress = SILENT) -> None:
        if min(grid.shape) < 3:
            raise InputError(
                f"The grid has {grid.shape[1]} × {grid.shape[0]} cells; filtering needs at least 3 × 3."
            )
        self.grid = grid
        self.blank = ~np.isfinite(grid.values)
        if self.blank.all():
            raise InputError("Every cell of the grid is NoData. Check the layer's NoData value and band.")
        self.has_gaps = bool(self.blank.any())
        self._real = working_precision(grid)
        self.padded_shape = padded_length(grid.shape[0], padding), padded_length(grid.shape[1], padding)
        self.kx = (2 * np.pi * fft.rfftfreq(self.padded_shape[1], grid.dx)).astype(self._real)
        self.ky = (2 * np.pi * fft.fftfreq(self.padded_shape[0], grid.dy)).astype(self._real)
        values, self.trend = level_grid(grid, padding == 0, progress.part(0, 0.4))
        #: One row for each of ``kx``, so that both passes of a transform run along memory.
        self.coefficients = self._transform(values, progress.part(0.4, 1))

    def apply(self, filter_: Filter, progress: Progress = SILENT) -> Array:
        """The filtered values, blank where the input is."""
        rows, columns = self.grid.shape
        half = np.empty((len(self.kx), rows), self.coefficients.dtype)
        result: Array = np.empty((rows, columns), self._real)
        trend, east, north = filter_.trend(self.trend), self.grid.east, self.grid.north[:, None]

        def invert_columns(block: slice) -> None:
            filtered = self._filtered(filter_, block)
            half[block] = fft.ifft(filtered, overwrite_x=True)[:, :rows]

        def invert_rows(block: slice) -> None:
            result[block] = fft.irfft(half[:, block].T, self.padded_shape[1])[:, :columns]
            if trend.east_slope or trend.north_slope:
                result[block] += trend.at(east, north[block])
            elif trend.level:
                result[block] += trend.level
            if self.has_gaps:
                np.copyto(result[block], np.nan, where=self.blank[block])

        parallel_map(invert_columns, self._column_blocks(), progress.part(0, 0.5))
        parallel_map(invert_rows, self._row_blocks(), progress.part(0.5, 1))
        return result

    def _filtered(self, filter_: Filter, block: slice) -> Array:
        kx, coefficients = self.kx[block, None], self.coefficients[block]
        filtered = np.multiply(coefficients, filter_.response(kx, self.ky[None]), dtype=coefficients.dtype)
        if filter_.odd and len(self.ky) % 2 == 0:
            # The Nyquist wave runs both ways at once, so it takes the mean of both responses.
            middle = slice(len(self.ky) // 2, len(self.ky) // 2 + 1)
            opposite = coefficients[:, middle] * filter_.response(kx, -self.ky[None, middle])
            filtered[:, middle] = (filtered[:, middle] + opposite) / 2
        return filtered

    def _row_blocks(self) -> list[slice]:
        return chunks(self.grid.shape[0], max(BLOCK_CELLS // self.padded_shape[1], 16))

    def _column_blocks(self) -> list[slice]:
        return chunks(len(self.kx), max(BLOCK_CELLS // 2 // self.padded_shape[0], 8))

    def _transform(self, values: Array, progress: Progress) -> Array:
        # Padding is linear, so the rows that it adds can be made after the first pass and skip it.
        rows = values.shape[0]
        coefficients = np.empty((len(self.kx), len(self.ky)), np.result_type(self._real, np.complex64))

        def transform_rows(block: slice) -> None:
            padded = np.empty((block.stop - block.start, self.padded_shape[1]), self._real)
            padded[:, : values.shape[1]] = values[block]
            pad_rows(padded, values.shape[1])
            coefficients[:, block] = fft.rfft(padded).T

        def transform_columns(block: slice) -> None:
            pad_rows(coefficients[block], rows)
            coefficients[block] = fft.fft(coefficients[block], overwrite_x=True)

        parallel_map(transform_rows, self._row_blocks(), progress.part(0, 0.5))
        parallel_map(transform_columns, self._column_blocks(), progress.part(0.5, 1))
        return coefficients


def pad_rows(block: Array, known: int) -> None:
    """Fill each row beyond its first ``known`` cells with a smooth passage from its end to its start.

    Each end keeps its value and, for a few cells, its slope, then fades to zero half-way across.
    """
    width = block.shape[1] - known
    if not width:
        return
    real = block.real.dtype
    after = width // 2
    mirrored = min(MIRRORED_CELLS, known - 1, after)
    slope_fade = _fade(mirrored).astype(real)
    for inward, outward in (
        (block[:, known - 1 :: -1], block[:, known : known + after]),
        (block[:, :known], block[:, : known + after - 1 : -1]),
    ):
        edge, fade = inward[:, :1], _fade(outward.shape[1]).astype(real)
        np.multiply(edge, fade, out=outward)
        outward[:, :mirrored] += (edge - inward[:, 1 : mirrored + 1]) * (slope_fade * fade[:mirrored])


def _fade(cells: int) -> Array:
    return np.cos(np.pi / 2 * np.arange(1, cells + 1) / (cells + 1)) ** 2


def apply_filter(grid: Grid, filter_: Filter, padding: float | None = None, progress: Progress = SILENT) -> Grid:
    spectrum = Spectrum(grid, padding, progress.part(0, 0.6))
    return grid.with_values(spectrum.apply(filter_, progress.part(0.6, 1)))
