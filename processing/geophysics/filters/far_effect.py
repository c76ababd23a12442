"""What the field beyond a transform's domain adds to a filter's result, worked out on coarse cells."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import fft
from .completion import FarField
from .field_model import Response
from .pyramid import cubic_weights


class FarEffect:
    def __init__(self, field: FarField, grid: Grid) -> None:
        self._cell = grid.dy * field.factors[0], grid.dx * field.factors[1]
        self._transforms = [(fft.rfft2(values), values.shape) for values in (field.wide, field.folded)]
        self._rows, self._row_weights = cubic_weights(grid.shape[0], field.factors[0])
        self._columns, self._column_weights = cubic_weights(grid.shape[1], field.factors[1])

    def of(self, response: Response) -> Callable[[Array, slice], None]:
        """A function that adds the effect to some rows of a result."""
        wide, folded = (self._filtered(*transform, response) for transform in self._transforms)
        full_width = (wide - folded) @ self._column_weights.T

        def add(result: Array, block: slice) -> None:
            weights = self._row_weights[block]
            used = np.flatnonzero(weights.any(axis=0))
            result[block] += weights[:, used].astype(result.dtype) @ full_width[used].astype(result.dtype)

        return add

    def _filtered(self, coefficients: Array, shape: tuple[int, ...], response: Response) -> Array:
        """On the coarse cells under the grid, and two more on each side."""
        kx = 2 * np.pi * fft.rfftfreq(shape[1], self._cell[1])[None]
        ky = 2 * np.pi * fft.fftfreq(shape[0], self._cell[0])[:, None]
        values = fft.irfft2(coefficients * response(kx, ky), shape)
        return values[np.ix_(self._rows % shape[0], self._columns % shape[1])]
