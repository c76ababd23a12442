"""Dumps of the ZLS Burris meter."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from ..text.times import DateOrder, parse_date, parse_dates
from .reading import NumberedReadings, Reading, numbers_in, split_row, time_of_day

_FEWEST_COLUMNS = 14
_VALUES_AFTER_TIME = (10, 11)


@dataclass(frozen=True)
class _Row:
    names: list[str]  # the station, then perhaps the operator and the meter
    date: str
    time: str
    values: list[str]
    enabled: bool


def is_burris(lines: list[str]) -> bool:
    return any(map(_row, lines))


def _row(line: str) -> _Row | None:
    """None if the line is no row of readings."""
    cells = split_row(line.lstrip("#").strip().rstrip(",;"), _FEWEST_COLUMNS)
    at = next((place for place in range(2, len(cells)) if math.isfinite(time_of_day(cells[place]))), None)
    if at is None:
        return None
    row = _Row(cells[: at - 1], cells[at - 1], cells[at], cells[at + 1 :], enabled=not line.startswith("#"))
    dated = any(parse_date(row.date, day_first) is not None for day_first in (True, False))
    return row if dated and len(row.values) in _VALUES_AFTER_TIME else None


def read_burris(lines: list[str]) -> NumberedReadings:
    rows: dict[int, _Row | None] = {}
    for number, line in enumerate(lines, 1):
        row = _row(line)
        holds_time = not line.startswith("#") and re.search(r"\d:\d", line)
        if row or holds_time:
            rows[number] = row
    days = parse_dates([row.date if row else "" for row in rows.values()], DateOrder.DETECT, "date")
    width = max(len(row.values) for row in rows.values() if row)
    for (number, row), day in zip(rows.items(), days):
        if row and len(row.values) == width:
            yield number, _reading(row, day)
        else:
            yield number, None


def _reading(row: _Row, day: float) -> Reading:
    value, _, _, tide, *_, elevation, latitude, longitude = numbers_in(row.values)
    reading = Reading(
        station=" ".join(row.names[:-2] or row.names[:1]),
        clock=day + time_of_day(row.time),
        value=value,
        meter=row.names[-1] if len(row.names) > 1 else "",
        tide=tide,
        elevation=elevation,
        enabled=row.enabled,
    )
    if latitude or longitude:
        reading.longitude = reading.tide_longitude = longitude
        reading.latitude = reading.tide_latitude = latitude
    return reading


def mark_tide(readings: list[Reading]) -> None:
    """The file has no switch for the tide, but holds zeros when it is off."""
    applied = bool(np.nan_to_num([reading.tide for reading in readings]).any())
    for reading in readings:
        reading.tide_applied = applied
