"""The wavenumber engine: complete a grid beyond its data, transform it once, then apply any filter."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.lazy import fft
from ..basics.machine import chunks, parallel_map, require_memory
from ..basics.progress import SILENT, Progress
from ..basics.trend import Plane
from .completion import Completion, complete
from .far_effect import FarEffect
from .field_model import Directivity, Response
from .grid_preparation import level_grid

# Of the grid's size, on each side. The field farther out counts too, but on coarse cells.
DEFAULT_PADDING = 1 / 16
CHEAP_MARGIN = 160  # cells; a grid no larger is padded by its whole size, and needs no coarse cells for that
PADDED_COPIES = 2.5  # the completed grid and its transform, with room for their sizes to be rounded up
WORKING_COPIES = 1.5  # the input, and the masks of its blanks
BLOCK_CELLS = 250_000  # a block and its temporaries stay in the processor's cache


@dataclass(frozen=True)
class Filter:
    """A linear filter.

    ``response`` takes east and north wavenumbers in rad/m, for waves exp(+i k·x). ``trend`` says what the
    filter makes of a plane, which has no spectrum; by default it removes it.
    """

    response: Response
    trend: Callable[[Plane], Plane] = lambda plane: Plane()
    odd: bool = False  # the response changes sign with the wave's direction
    local: bool = False  # the field far away has no effect

    def then(self, other: Filter) -> Filter:
        return Filter(
            lambda kx, ky: self.response(kx, ky) * other.response(kx, ky),
            lambda plane: other.trend(self.trend(plane)),
            self.odd or other.odd,
            self.local and other.local,
        )


def keep_trend(plane: Plane) -> Plane:
    return plane


def radial(kx: Array, ky: Array) -> Array:
    return np.sqrt(kx * kx + ky * ky)


def margin_cells(cells: int, padding: float | None) -> int:
    """The least padding on each side."""
    if padding is None:
        return max(math.ceil(DEFAULT_PADDING * cells), min(cells, CHEAP_MARGIN))
    return math.ceil(padding * cells)


def default_padding(shape: tuple[int, int]) -> float:
    """A share of the grid that pads its longer side as much as None does."""
    return margin_cells(max(shape), None) / max(shape)


def require_transform_memory(shape: tuple[int, int], padding: float | None, results: int) -> None:
    """Refuse a grid whose spectrum, with ``results`` filtered grids beside it, would not fit."""
    rows, columns = shape
    padded_rows, padded_columns = (cells + 2 * margin_cells(cells, padding) for cells in shape)
    cells = PADDED_COPIES * padded_rows * padded_columns + (results + WORKING_COPIES) * rows * columns
    require_memory(
        4 * cells,
        f"Filtering {columns:,} × {rows:,} cells",
        "Clip the raster or resample it to larger cells.",
    )


class Spectrum:
    """The Fourier transform of a grid that is completed in its gaps and beyond its edges.

    ``padding`` is the least share of the grid added on each side. None chooses it; 0 takes the grid as periodic,
    and then only its mean is set aside. ``directivity`` is that of a magnetic field whose direction is known.
    """

    def __init__(
        self,
        grid: Grid,
        padding: float | None = None,
        progress: Progress = SILENT,
        directivity: Directivity | None = None,
    ) -> None:
        if min(grid.shape) < 3:
            raise InputError(
                f"The grid has {grid.shape[1]} × {grid.shape[0]} cells; filtering needs at least 3 × 3."
            )
        self.grid, self.padding = grid, padding
        self.blank = ~np.isfinite(grid.values)
        self.has_gaps = bool(self.blank.any())
        if self.has_gaps and self.blank.all():
            raise InputError("Every cell of the grid is NoData. Check the layer's NoData value and band.")
        if padding == 0:
            completion = Completion(*level_grid(grid, True, progress.part(0, 0.5)), None)
        else:
            margins = margin_cells(grid.shape[0], padding), margin_cells(grid.shape[1], padding)
            completion = complete(grid, margins, directivity, progress.part(0, 0.5))
        self.trend, self.padded_shape = completion.trend, completion.values.shape
        self._real = completion.values.dtype
        self._far = None if completion.far_field is None else FarEffect(completion.far_field, grid)
        self.kx = (2 * np.pi * fft.rfftfreq(self.padded_shape[1], grid.dx)).astype(self._real)
        self.ky = (2 * np.pi * fft.fftfreq(self.padded_shape[0], grid.dy)).astype(self._real)
        #: One row for each of ``kx``, so that both passes of a transform run along memory.
        self.coefficients = self._transform(completion.values, progress.part(0.5, 1))

    def apply(self, filter_: Filter, progress: Progress = SILENT) -> Array:
        """The filtered values, blank where the input is."""
        rows, columns = self.grid.shape
        half = np.empty((len(self.kx), rows), self.coefficients.dtype)
        result: Array = np.empty((rows, columns), self._real)
        trend, east, north = filter_.trend(self.trend), self.grid.east, self.grid.north[:, None]
        add_far_effect = None if self._far is None or filter_.local else self._far.of(filter_.response)

        def invert_columns(block: slice) -> None:
            filtered = self._filtered(filter_, block)
            half[block] = fft.ifft(filtered, overwrite_x=True)[:, :rows]

        def invert_rows(block: slice) -> None:
            result[block] = fft.irfft(half[:, block].T, self.padded_shape[1])[:, :columns]
            if add_far_effect is not None:
                add_far_effect(result, block)
            if trend.east_slope or trend.north_slope:
                result[block] += trend.at(east, north[block])
            elif trend.level:
                result[block] += trend.level
            if self.has_gaps:
                np.copyto(result[block], np.nan, where=self.blank[block])

        parallel_map(invert_columns, self._column_blocks(), progress.part(0, 0.5))
        parallel_map(invert_rows, self._row_blocks(rows), progress.part(0.5, 1))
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

    def _row_blocks(self, rows: int) -> list[slice]:
        return chunks(rows, max(BLOCK_CELLS // self.padded_shape[1], 16))

    def _column_blocks(self) -> list[slice]:
        return chunks(len(self.kx), max(BLOCK_CELLS // 2 // self.padded_shape[0], 8))

    def _transform(self, values: Array, progress: Progress) -> Array:
        coefficients = np.empty((len(self.kx), len(self.ky)), np.result_type(self._real, np.complex64))

        def transform_rows(block: slice) -> None:
            coefficients[:, block] = fft.rfft(values[block]).T

        def transform_columns(block: slice) -> None:
            coefficients[block] = fft.fft(coefficients[block], overwrite_x=True)

        parallel_map(transform_rows, self._row_blocks(len(values)), progress.part(0, 0.5))
        parallel_map(transform_columns, self._column_blocks(), progress.part(0.5, 1))
        return coefficients


def apply_filter(grid: Grid, filter_: Filter, padding: float | None = None, progress: Progress = SILENT) -> Grid:
    spectrum = Spectrum(grid, padding, progress.part(0, 0.6))
    return grid.with_values(spectrum.apply(filter_, progress.part(0.6, 1)))
