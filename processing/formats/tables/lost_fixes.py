"""Rows at 0, 0, which loggers write while their receiver has no fix."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Warn, some_of
from ..text.column_names import words
from ..text.times import DateOrder, elapsed_seconds, named_time_unit, parse_moments
from .coordinates import METRES_PER_DEGREE
from .table import Table, as_floats

CLOSE_FIXES = 5.0  # s; over longer, a drone or a walker may have turned
# 0, 0 belongs to a survey that comes within its own width of it, that width being held between these, in metres.
LEAST_REACH = 100.0
MOST_REACH = 100_000.0

_TIME_WORDS = {"time", "timestamp", "datetime", "gpstime", "utc", "gmt", "t", "zeit", "hora", "heure"}
_FRACTIONS_OF_A_SECOND = {"ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "ns": 1e-9}


def mend_lost_fixes(table: Table, x: Array, y: Array, in_degrees: bool, warn: Warn) -> tuple[Array, Array]:
    """Positions with 0, 0 interpolated in time or made NaN, unless the survey really lies there."""
    zero = (x == 0) & (y == 0)
    if not zero.any():
        return x, y
    fixed = np.isfinite(x + y) & ~zero
    count = int(zero.sum())
    counted = f"{count:,} of {len(x):,} rows are at 0, 0 (row {some_of((np.flatnonzero(zero) + 1).tolist())})"
    if fixed.any():
        is_a_place = _reaches_origin(x[fixed], y[fixed], METRES_PER_DEGREE if in_degrees else 1.0)
    else:
        is_a_place = not in_degrees
    if is_a_place:
        # A local grid's origin is often its base, and so read many times.
        if count > 1 and (in_degrees or count > fixed.sum()):
            warn(f"{counted}. They are kept there, as the survey reaches it. Remove them if they had no fix.")
        return x, y
    x = np.where(zero, np.nan, x)
    y = np.where(zero, np.nan, y)
    placed = 0
    clock = _clock(table)
    if clock:
        placed = _interpolate(x, y, clock[1], zero, fixed, in_degrees)
    outcomes = []
    if clock and placed:
        outcomes.append(f"{placed:,} were interpolated by '{clock[0]}' between fixes")
    if placed < count:
        outcomes.append(
            f"{count - placed:,} are left blank, having no time between two fixes within {CLOSE_FIXES:g} s"
        )
    warn(f"{counted}, away from the survey, and are taken to have no fix: {'; '.join(outcomes)}.")
    return x, y


def _reaches_origin(x: Array, y: Array, metres_per_unit: float) -> bool:
    if x.min() <= 0 <= x.max() and y.min() <= 0 <= y.max():
        return True
    width = np.hypot(np.ptp(x), np.ptp(y)) * metres_per_unit
    nearest = np.hypot(x, y).min() * metres_per_unit
    return bool(nearest <= np.clip(width, LEAST_REACH, MOST_REACH))


def _clock(table: Table) -> tuple[str, Array] | None:
    """The name and the seconds of the column that tells the most rows' times apart."""
    clocks = [(name, _seconds(table, name)) for name in table.columns if _TIME_WORDS.intersection(words(name))]
    return max(clocks, key=lambda clock: np.unique(clock[1][np.isfinite(clock[1])]).size, default=None)


def _seconds(table: Table, name: str) -> Array:
    """NaN for plain numbers of no stated unit, which cannot show that two fixes are close."""
    column = table.columns[name]
    unknown = np.full(len(column), np.nan)
    if column.dtype == object:
        try:
            days, time_of_day, _ = parse_moments([cell or "" for cell in column], DateOrder.DETECT, name)
        except InputError:
            return unknown
        return np.nan_to_num(days) + time_of_day
    label = f"{name} {table.units.get(name, '')}"
    for word in words(label):
        if word in _FRACTIONS_OF_A_SECOND:
            return as_floats(column) * _FRACTIONS_OF_A_SECOND[word]
    unit = named_time_unit(label)
    return elapsed_seconds(as_floats(column), unit) if unit else unknown


def _interpolate(x: Array, y: Array, seconds: Array, lost: Array, fixed: Array, in_degrees: bool) -> int:
    """Fill in the lost rows that lie between close fixes, both in the file and in time, and count them."""
    fixes = np.flatnonzero(fixed)
    rows = np.flatnonzero(lost)
    following = np.searchsorted(fixes, rows)
    enclosed = (following > 0) & (following < len(fixes))
    rows = rows[enclosed]
    before = fixes[following[enclosed] - 1]
    after = fixes[following[enclosed]]
    elapsed = seconds[rows] - seconds[before]
    gap = seconds[after] - seconds[before]
    close = (elapsed > 0) & (elapsed < gap) & (gap <= CLOSE_FIXES)
    if in_degrees:
        close &= np.abs(x[after] - x[before]) < 180  # else the way between them leads round the globe
    share = elapsed[close] / gap[close]
    for axis in (x, y):
        start = axis[before[close]]
        axis[rows[close]] = start + share * (axis[after[close]] - start)
    return int(close.sum())
