"""Checks of a caller's options, in place of the limits that the dialogs set. None leaves a value to be derived."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Grid
from ..geophysics.filters.wavenumber import require_transform_memory
from .arguments import numbers

MAX_PADDING = 200  # per cent


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    """One finite number within its limits. An array of one element serves too."""
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise InputError(f"{name} must be one finite number, not {value!r}.")
    result = float(array.item())
    if not least <= result <= most:
        limits = f"at least {least:g}" if math.isinf(most) else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {limits}, not {result:g}.")
    return result


def optional(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float | None:
    return None if value is None else number(name, value, least, most)


def whole_number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> int:
    result = number(name, value, least, most)
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number, not {result:g}.")
    return int(result)


def require_within(least: float, most: float, **named: Any) -> None:
    for name, value in named.items():
        optional(name, value, least, most)


def require_finite(**named: Any) -> None:
    require_within(-math.inf, math.inf, **named)


def require_at_least(least: float, **named: Any) -> None:
    require_within(least, math.inf, **named)


def require_positive(**named: Any) -> None:
    for name, value in named.items():
        if value is not None and number(name, value) <= 0:
            raise InputError(f"{name} must be a positive number, not {value}.")


def number_list(name: str, given: ArrayLike) -> list[float]:
    values = np.ravel(numbers(given))
    if not values.size or not np.isfinite(values).all():
        raise InputError(f"{name} must be one or more finite numbers.")
    return [float(value) for value in values]


def table(name: str, value: Any, example: str) -> list[list[float]]:
    """Equally long rows of finite numbers. None has no rows, and a plain list is one row."""
    if value is None:
        return []
    mistake = f"{name} must be equally long rows of finite numbers, such as {example}."
    try:
        cells = np.atleast_2d(np.asarray(value, float))
    except (TypeError, ValueError):
        raise InputError(mistake) from None
    if cells.ndim != 2 or not np.isfinite(cells).all():
        raise InputError(mistake)
    return cells.tolist() if cells.size else []


def padding_share(grid: Grid, percent: float | None, results: int = 1) -> float | None:
    """The padding as a share of the grid, once it is clear that ``results`` filtered grids fit in memory."""
    share = None if percent is None else number("padding", percent, 0, MAX_PADDING) / 100
    require_transform_memory(grid.shape, share, results)
    return share
