"""A caller's times, labels, positions and settings, as the reductions take them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...formats.text.numbers import is_blank
from ...formats.text.times import DateOrder, parse_moments
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array, Stations
from ...geophysics.basics.messages import some_of
from ...geophysics.reduction.table_rows import RowJournal
from ...geophysics.reduction.times import Times
from ..arguments import CallersPoints, columns, numbers, read_points, require_kilograms
from ..arrays import for_each_row, label_text
from ..coordinates import unproject
from ..options import number
from ..results import JOURNAL, reworded


def _name_rows(chosen: Array) -> str:
    indices = np.flatnonzero(chosen).tolist()
    return f"{len(indices):,} of {chosen.size:,} rows (index {some_of(indices)})"


ROW_JOURNAL = RowJournal(JOURNAL, "the data", _name_rows, blank="NaN")


def require_density(name: str, density: float) -> None:
    number(name, density, least=0)
    require_kilograms(density)


def require_latitude(latitude: Array) -> None:
    if (np.abs(latitude) > 90).any():
        raise InputError("Latitude must be in degrees, from −90 to 90.")


def read_numbers(name: str, values: ArrayLike, count: int) -> Array:
    return for_each_row(name, numbers(values), count)


def read_stations(
    values: ArrayLike, east: ArrayLike, north: ArrayLike, crs: Any
) -> tuple[Stations, CallersPoints]:
    """Every row, in metres, and the way back to the caller's coordinates."""
    measured, x, y = columns(values=values, east=east, north=north)
    if not np.isfinite(x + y).any():
        raise InputError("No row has a position. Give east and north as numbers.")
    points = read_points(x, y, crs, (east, north))
    return Stations(points.east, points.north, measured), points


def in_degrees(x: Array, y: Array, crs: Any) -> tuple[Array, Array]:
    """Longitude and latitude, which without a CRS they are already."""
    if crs is not None:
        return unproject(x, y, crs)
    if (np.abs(x) > 360).any() or (np.abs(y) > 90).any():
        raise InputError("Longitude and latitude must be degrees, in that order. For other positions give crs.")
    return x, y


def read_times(name: str, times: Any, named_utc: bool = False) -> Times:
    """From ISO text, datetime, date, time, datetime64 or timedelta64, in the caller's shape. Blanks give NaN."""
    cells = np.asarray(times)
    if cells.dtype.kind == "M":
        seconds = (cells - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        found = Times(seconds, dated=True, universal=named_utc)
    elif cells.dtype.kind == "m":
        found = Times(cells / np.timedelta64(1, "s"), dated=False, universal=named_utc)
    else:
        found = _parse_times(name, cells, named_utc)
    if np.isnan(found.seconds).all():
        raise InputError(f"{name} holds no times. Give text such as '2024-01-31T14:30', datetime or datetime64.")
    return found


def _parse_times(name: str, cells: Array, named_utc: bool) -> Times:
    texts = [label_text(cell) for cell in cells.ravel().tolist()]  # a datetime prints as ISO 8601
    with reworded("Set the date order, or write", "Write"):
        days, clock, offset = parse_moments(texts, DateOrder.DETECT, name)
    times = Times.from_parts(days, clock, offset, named_utc)
    unread = np.isnan(days) & np.isnan(clock)
    garbled = [text for text, failed in zip(texts, unread) if failed and not is_blank(text)]
    if garbled and not unread.all():
        JOURNAL.warn(f"In {name}, {some_of(garbled)} cannot be read as a date or time, and is taken as blank.")
    return Times(np.where(unread, np.nan, times.seconds).reshape(cells.shape), times.dated, times.universal)


def read_row_times(name: str, times: Any, count: int, named_utc: bool = False) -> Times:
    found = read_times(name, times, named_utc)
    return Times(for_each_row(name, found.seconds, count), found.dated, found.universal)


def read_moments(name: str, times: Any) -> Array:
    """Seconds since 1970, of times that must have dates."""
    found = read_times(name, times)
    if not found.dated:
        raise InputError(f"{name} needs a date, as in '2024-01-31T14:30'.")
    return found.seconds
