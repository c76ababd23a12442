"""What the field beyond a transform's domain adds to a filter's result, worked out on coarse cells."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import fft
from ..basics.machine import chunks
from .completion import FarField
from .field_model import Response
from .grid_preparation import working_precision
from .pyramid import cubic_weights

SMALL_PRODUCT = 200_000  # multiplications; for more, BLAS starts threads that compete with ours


class FarEffect:
    def __init__(self, field: FarField, grid: Grid) -> None:
        self._cell = grid.dy * field.factors[0], grid.dx * field.factors[1]
        self._transforms = [(fft.rfft2(values), values.shape) for values in (field.wide, field.folded)]
        self._rows, row_weights = cubic_weights(grid.shape[0], field.factors[0])
        self._columns, self._column_weights = cubic_weights(grid.shape[1], field.factors[1])
        self._row_weights: Array = row_weights.astype(working_precision(grid))

    def of(self, response: Response) -> Callable[[Array, slice], None]:
        """A function that adds the effect to some rows of a result."""
        wide, folded = (self._filtered(*transform, response) for transform in self._transforms)
        full_width = np.zeros((len(wide), len(self._column_weights)), self._row_weights.dtype)
        _add_product(full_width, wide - folded, self._column_weights.T)

        def add(result: Array, rows: slice) -> None:
            weights = self._row_weights[rows]
            used = np.flatnonzero(weights.any(axis=0))
            _add_product(result[rows], weights[:, used], full_width[used])

        return add

    def _filtered(self, coefficients: Array, shape: tuple[int, ...], response: Response) -> Array:
        """On the coarse cells under the grid, and two more on each side."""
        kx = 2 * np.pi * fft.rfftfreq(shape[1], self._cell[1])[None]
        ky = 2 * np.pi * fft.fftfreq(shape[0], self._cell[0])[:, None]
        values = fft.irfft2(coefficients * response(kx, ky), shape)
        return values[np.ix_(self._rows % shape[0], self._columns % shape[1])]


def _add_product(total: Array, left: Array, right: Array) -> None:
    for columns in chunks(right.shape[1], SMALL_PRODUCT // left.size):
        total[:, columns] += left @ right[:, columns]
