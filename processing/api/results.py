"""Results, errors and warnings"""

from __future__ import annotations

import importlib
import logging
import warnings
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


class _Triple(NamedTuple):
    values: Array
    east: Array
    north: Array


class Gridded(_Triple):
    """A grid as the named tuple ``values, east, north``, so that ``tilt(*grid)`` works.

    ``grid.crs`` is the CRS of its axes, or None. ``grid.to_xarray()`` gives a DataArray.
    """

    crs: Any = None

    def in_crs(self, crs: Any) -> Gridded:
        placed = Gridded(*self)
        placed.crs = crs
        return placed

    def to_xarray(self) -> Any:
        xarray = importlib.import_module("xarray")
        attributes = {} if self.crs is None else {"crs": self.crs}
        return xarray.DataArray(self.values, {"y": self.north, "x": self.east}, ("y", "x"), attrs=attributes)
