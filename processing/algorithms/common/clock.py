"""Reading times from a table: dates and times of day in any usual spelling, or a count of elapsed time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingParameterDateTime

from ...formats.text.column_names import words
from ...formats.text.times import DAY, SPREADSHEET_EPOCH, DateOrder, parse_date, parse_moments, split_clock
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...layers.vector import Rows, as_text
from ..framework.algorithm import Algorithm
from ..framework.run import Run

TIME_UNIT = "TIME_UNIT"
DATE_ORDER = "DATE_ORDER"

_UNITS = {"Seconds": 1.0, "Minutes": 60.0, "Hours": 3600.0, "Days": DAY}
_PACKED = "hhmmss"
_UNIT_CHOICES = ["From the field's name", *_UNITS, _PACKED]
_UNIT_WORDS = {"s": "Seconds", "sec": "Seconds", "secs": "Seconds", "min": "Minutes", "mins": "Minutes"}
_UNIT_WORDS |= {"h": "Hours", "hr": "Hours", "hour": "Hours"} | {unit.lower(): unit for unit in [*_UNITS, _PACKED]}


@dataclass(frozen=True)
class Times:
    seconds: Array  # since 1970 if ``dated``, and in UTC if ``universal``
    dated: bool
    universal: bool


def add_clock_options(algorithm: Algorithm) -> None:
    algorithm.addChoice(
        TIME_UNIT,
        "Unit of a numeric time",
        "For a time field of plain numbers: since midnight if there is a date, else since any moment.",
        _UNIT_CHOICES,
        advanced=True,
    )
    add_date_order(algorithm)


def add_date_order(algorithm: Algorithm) -> None:
    algorithm.addChoice(
        DATE_ORDER,
        "Date order",
        "Needed only when every date could be read both ways, as 01/02/2024 can.",
        [order.value for order in DateOrder],
        advanced=True,
    )


def read_times(run: Run, rows: Rows, time_field: str, date_field: str) -> Times:
    """Either field may be empty, and either may hold both date and time."""
    order = run.option(DATE_ORDER, list(DateOrder))
    days, clock, offset = np.full((3, len(rows)), np.nan)
    for field in filter(None, (date_field, time_field)):
        parts = parse_moments(rows.texts(field), order, field)
        if field == date_field and np.isnan(parts[0]).all():
            serial = rows.numbers(field)
            parts = (
                np.where(np.abs(serial - 40_000) < 20_000, (serial - SPREADSHEET_EPOCH) * DAY, np.nan),
                clock,
                offset,
            )
            if np.isnan(parts[0]).all():
                raise InputError(f"Field '{field}' holds no dates. Write them as 2024-01-31.")
        elif field == time_field and np.isnan(parts[0]).all() and np.isnan(parts[1]).all():
            parts = days, _elapsed(run, rows, field), offset
        if field == time_field and np.isfinite(parts[1]).any():
            clock = parts[1]
        days, clock, offset = (np.where(np.isnan(old), new, old) for old, new in zip((days, clock, offset), parts))
    dated = bool(np.isfinite(days).any())
    seconds = (days if dated else 0) + (clock if np.isfinite(clock).any() else 0) - np.nan_to_num(offset)
    universal = bool(np.isfinite(offset).any() or {"utc", "gmt"}.intersection(words(time_field)))
    return Times(seconds, dated, universal)


def _elapsed(run: Run, rows: Rows, field: str) -> Array:
    values = rows.numbers(field)
    if np.isnan(values).all():
        raise InputError(f"Field '{field}' holds no times. Write them as 14:30:00 or 2024-01-31 14:30:00.")
    unit = run.option(TIME_UNIT, _UNIT_CHOICES)
    if unit == _UNIT_CHOICES[0]:
        unit = next((_UNIT_WORDS[word] for word in words(field) if word in _UNIT_WORDS), "")
        if not unit:
            raise InputError(f"The times in '{field}' are plain numbers. Choose their unit, under Advanced.")
        run.chose(TIME_UNIT, unit, f"from the name '{field}'")
    if unit == _PACKED:
        return values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100
    return values * _UNITS[unit]


def add_date(algorithm: Algorithm, name: str, label: str, help_: str) -> None:
    kind = QgsProcessingParameterDateTime.Type.Date
    algorithm.add(QgsProcessingParameterDateTime(name, label, kind, optional=True), help_)


def read_date(run: Run, name: str) -> float | None:
    """Midnight of a date parameter, in seconds since 1970."""
    if not run.has(name):
        return None
    value = run.parameters[name]
    day = parse_date(split_clock(value)[0], True) if isinstance(value, str) else None
    if day is None:
        date = run.algorithm.parameterAsDateTime(run.parameters, name, run.context).date()
        date = date if date.isValid() else run.algorithm.parameterAsDate(run.parameters, name, run.context)
        day = parse_date(as_text(date), True)
    if day is None and as_text(value):
        raise InputError(f"'{as_text(value)}' is not a date. Write it as 2024-01-31.")
    return day
