"""Whatever a caller gives as numbers, as arrays of floats."""

from __future__ import annotations

import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..formats.text.numbers import is_blank
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array

MISSING = ("nan", "NaT", "<NA>")  # as numpy and pandas print a missing value


def numbers(values: ArrayLike) -> Array:
    """As floats, with NaN for what is masked, missing, or a text such as "n/a"."""
    try:
        return np.ma.filled(np.ma.asarray(values, float), np.nan)
    except (TypeError, ValueError):
        pass
    try:
        cells = np.ma.asarray(values, object)
    except ValueError:
        raise InputError("An array of numbers is needed, but its rows are not equally long.") from None
    listed = cells.ravel().tolist()  # masked ones become None
    return np.array([_number(cell) for cell in listed], float).reshape(cells.shape)


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        if str(cell) in MISSING or is_blank(str(cell)):
            return np.nan
        raise InputError(f"{reprlib.repr(cell)} is not a number. Give numbers, with NaN for blanks.") from None


def broadcast(**named: ArrayLike) -> list[Array]:
    """The arguments as floats of one shape."""
    arrays = [numbers(values) for values in named.values()]
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(named, arrays))
        raise InputError(f"The arrays must be equally long, but have these shapes: {shapes}.") from None


def label_text(label: Any) -> str:
    """Empty for a missing label. The number 7.0 names the same station as 7."""
    if isinstance(label, (float, np.floating)) and float(label).is_integer():
        return str(int(label))
    text = "" if label is None else str(label).strip()
    return "" if text in MISSING else text


def label_texts(labels: Any) -> Array:
    """Each label as text, in one row."""
    cells = np.ma.asarray(labels, object).ravel().tolist()  # masked ones become None
    return np.array([label_text(cell) for cell in cells], object)


def for_each_row(name: str, values: Array, count: int) -> Array:
    """A single value serves for all rows."""
    if values.size not in (1, count):
        raise InputError(
            f"{name} must have one value, or one for each of the {count} rows, but has {values.size}."
        )
    return np.array(np.broadcast_to(values.ravel(), count))


def read_labels(name: str, labels: Any, count: int) -> list[str]:
    return list(for_each_row(name, label_texts(labels), count))
