"""Checks of the filters' options, in place of the limits that their dialogs set."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Grid
from ..geophysics.filters.wavenumber import require_transform_memory
from .results import JOURNAL

MAX_PADDING = 200  # per cent


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    """The option as one finite number within its limits."""
    try:
        result = float(value) if np.ndim(value) == 0 else math.nan
    except (TypeError, ValueError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{name} must be one finite number.")
    if not least <= result <= most:
        limits = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {limits}, not {result:g}.")
    return result


def optional(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float | None:
    return None if value is None else number(name, value, least, most)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    result = number(name, value, least, most)
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number, not {result:g}.")
    return int(result)


def table(name: str, value: Any, example: str) -> list[list[float]]:
    """The option as equally long rows of finite numbers. None has no rows, and a plain list is one row."""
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


def log_choice(setting: str, value: float, reason: str) -> None:
    JOURNAL.log(f"{setting}: {value:g}, {reason}.")
