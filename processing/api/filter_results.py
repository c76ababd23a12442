"""A filter's result as its caller asked for it."""

from __future__ import annotations

from typing import Union

from ..geophysics.basics.grid import Array
from ..geophysics.filters.expected_error import Filtered
from .arguments import CallersGrid

#: The grid alone, or a dict of the ``grid`` and its ``error``.
FilterResult = Union[Array, "dict[str, Array]"]


def filter_result(given: CallersGrid, result: Filtered, with_error: bool) -> FilterResult:
    values = given.restore(result.values)
    return {"grid": values, "error": given.restore(result.error())} if with_error else values
