"""Reading times from a table: dates and times of day in any usual spelling, or a count of elapsed time."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingParameterDateTime

from ...formats.text.column_names import words
from ...formats.text.times import (
    TIME_UNITS,
    DateOrder,
    elapsed_seconds,
    named_time_unit,
    parse_date,
    parse_moments,
    serial_moments,
    split_clock,
)
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.reduction.times import Times
from ...layers.vector import Rows, as_text
from ..framework.algorithm import Algorithm
from ..framework.run import Run

TIME_UNIT = "TIME_UNIT"
DATE_ORDER = "DATE_ORDER"

_UNIT_CHOICES = ["From the field's name", *TIME_UNITS]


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
    if date_field:
        days, clock, offset = _date_parts(rows, date_field, order)
    if time_field:
        own_days, own_clock, own_offset = parse_moments(rows.texts(time_field), order, time_field)
        if time_field != date_field and np.isnan(own_days).all() and np.isnan(own_clock).all():
            own_clock = _elapsed(run, rows, time_field)
        if np.isfinite(own_clock).any():
            clock = own_clock
        days = np.where(np.isnan(days), own_days, days)
        offset = np.where(np.isnan(offset), own_offset, offset)
    named_utc = not {"utc", "gmt"}.isdisjoint(words(time_field))
    return Times.from_parts(days, clock, offset, named_utc)


def _date_parts(rows: Rows, field: str, order: DateOrder) -> tuple[Array, Array, Array]:
    """As ``parse_moments``, but a spreadsheet's day numbers are dates too."""
    days, clock, offset = parse_moments(rows.texts(field), order, field)
    if np.isfinite(days).any():
        return days, clock, offset
    unstated = np.full(len(rows), np.nan)
    return serial_moments(rows.numbers(field), field), unstated, unstated


def _elapsed(run: Run, rows: Rows, field: str) -> Array:
    """A field of plain numbers, in seconds."""
    values = rows.numbers(field)
    if np.isnan(values).all():
        raise InputError(f"Field '{field}' holds no times. Write them as 14:30:00 or 2024-01-31 14:30:00.")
    unit = run.option(TIME_UNIT, _UNIT_CHOICES)
    if unit == _UNIT_CHOICES[0]:
        unit = named_time_unit(field)
        if not unit:
            raise InputError(f"The times in '{field}' are plain numbers. Choose their unit, under Advanced.")
        run.chose(TIME_UNIT, unit, f"from the name '{field}'")
    return elapsed_seconds(values, unit)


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
        if not date.isValid():
            date = run.algorithm.parameterAsDate(run.parameters, name, run.context)
        day = parse_date(as_text(date), True)
    if day is None and as_text(value):
        raise InputError(f"'{as_text(value)}' is not a date. Write it as 2024-01-31.")
    return day
