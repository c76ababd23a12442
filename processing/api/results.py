"""Results, errors and warnings"""

from __future__ import annotations

import importlib
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array

__all__ = ["GravMagWarning", "Gridded", "InputError"]


class GravMagWarning(UserWarning):
    """The result may not be what you expect. Values that were chosen for you go to the logger ``gravmag``."""


class PythonJournal:
    """What a run in QGIS would put in its log."""

    def log(self, message: str) -> None:
        logging.getLogger("gravmag").info(message)

    note = log

    def warn(self, message: str) -> None:
        warnings.warn(message, GravMagWarning, stacklevel=2)


JOURNAL = PythonJournal()


def log_choice(setting: str, value: float | str, reason: str) -> None:
    JOURNAL.log(f"{setting}: {value if isinstance(value, str) else format(value, '.10g')}, {reason}.")


@contextmanager
def reworded(phrase: str, instead: str) -> Iterator[None]:
    """For errors whose remedy names something that only QGIS has."""
    try:
        yield
    except InputError as error:
        error.args = (str(error).replace(phrase, instead),)
        raise


class _Triple(NamedTuple):
    values: Array
    east: Array
    north: Array


class Gridded(_Triple):
    """A grid as the named tuple ``values, east, north``. Make one with ``Gridded(values, east, north, crs=None)``.

    ``grid.crs`` is the CRS of its axes, or None. ``tilt(grid)`` uses it and returns a ``Gridded``, whereas
    ``tilt(*grid)`` passes the three arrays alone. ``grid.to_xarray()`` gives a DataArray.
    """

    crs: Any = None  # not a fourth item, so that a grid unpacks into three

    def __new__(cls, values: Array, east: Array, north: Array, crs: Any = None) -> Gridded:
        grid = super().__new__(cls, values, east, north)
        grid.crs = crs
        return grid

    def _replace(self, **changes: Any) -> Gridded:  # type: ignore[override]
        return Gridded(**{**self._asdict(), "crs": self.crs, **changes})

    __replace__ = _replace  # type: ignore[assignment]

    def in_crs(self, crs: Any) -> Gridded:
        return self._replace(crs=crs)

    def to_xarray(self) -> Any:
        xarray = importlib.import_module("xarray")
        attributes = {} if self.crs is None else {"crs": self.crs}
        return xarray.DataArray(self.values, {"y": self.north, "x": self.east}, ("y", "x"), attrs=attributes)
