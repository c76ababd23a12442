"""Dumps of the Scintrex CG-5."""

from __future__ import annotations

import math
import re
from datetime import timedelta

from ...geophysics.basics.messages import Warn
from ..text.numbers import parse_angle
from ..text.times import DAY, EPOCH, SPREADSHEET_EPOCH, parse_date
from .reading import NAN, NumberedReadings, Reading, header_setting, number_in, numbers_in, time_of_day

# Cells before the time: the station and nine numbers, and perhaps the line before those.
CELLS_WITHOUT_LINE = 10
CELLS_WITH_LINE = 11
NEAR_HEADER_POSITION = 5  # degrees, within which a line and a station may be latitude and longitude
LAST_DAY_NUMBER = 80_000


def is_cg5(start: str) -> bool:
    return bool(re.search(r"CG-5|GRAV\.-|\d:\d\d:\d\d\s+\d{5}\.\d{5}", start))


def _tidy_name(text: str) -> str:
    """The CG-5 pads numbers: its 12.0000000 is station 12."""
    match = re.fullmatch(r"(-?\d+)[.,](\d*?)0*([NSEW]?)", text)
    if match is None:
        return text
    whole, decimals, letter = match.groups()
    return f"{whole}.{decimals}{letter}" if decimals else f"{whole}{letter}"


class Cg5Reader:
    """Rows end in the same columns whatever the firmware, so they are read outward from the time."""

    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._settings: dict[str, str] = {}
        self._columns = ""
        self._note = ""
        self._line = ""
        self._day = -math.inf
        self._undated = False

    def read(self, lines: list[str]) -> NumberedReadings:
        for number, line in enumerate(map(str.strip, lines), 1):
            cells = line.lstrip("#").split()
            enabled = not line.startswith("#")
            if line.startswith("/"):
                self._read_header(line)
            elif cells and cells[0].lower() == "line":
                self._line = _tidy_name(cells[-1])
            elif cells and (enabled or len(cells) > CELLS_WITHOUT_LINE):
                yield number, self._reading(cells, enabled)
        if self._undated:
            self._warn(
                "The dump has no date column, so dates come from its day counter and its header. Check them."
            )

    def _read_header(self, line: str) -> None:
        key, value = header_setting(line)
        if "GRAV." in line.upper() and "--" in line:
            self._columns = line.upper()
        elif key == "note":
            if value:
                self._note = value.split()[0]
        else:
            self._settings[key] = value
            if key == "date":
                self._day = parse_date(value.replace(" ", ""), day_first=True) or -math.inf

    def _header_angle(self, key: str) -> float:
        angle = parse_angle(self._settings.get(key, ""))
        return angle[0] if angle else NAN

    def _reading(self, cells: list[str], enabled: bool) -> Reading | None:
        at = next((place for place, cell in enumerate(cells) if ":" in cell), 0)
        if at not in (CELLS_WITHOUT_LINE, CELLS_WITH_LINE) or len(cells) < at + 2:
            return None
        station, *measured, _duration, _rejected = cells[at - CELLS_WITHOUT_LINE : at]
        elevation, value, deviation, tilt_x, tilt_y, _temperature, tide = numbers_in(measured)
        date = "".join(cells[at + 3 :])  # after the day number and the terrain correction
        day = parse_date(date, day_first=True) if date else self._count_day(cells[at + 1])
        if day is None:
            return None
        hours_west = number_in(self._settings.get("gmt diff."))
        reading = Reading(
            station=_tidy_name(station),
            clock=day + time_of_day(cells[at]),
            value=value,
            meter=self._settings.get("instrument s/n", ""),
            line=_tidy_name(cells[0]) if at == CELLS_WITH_LINE else self._line,
            deviation=deviation,
            tilt_x=tilt_x,
            tilt_y=tilt_y,
            tide=tide,
            tide_applied=self._settings.get("tide correction", "YES").upper().startswith("Y"),
            elevation=elevation or NAN,
            tide_longitude=self._header_angle("long"),
            tide_latitude=self._header_angle("lat"),
            stated_offset=0.0 - hours_west,  # a subtraction never gives −0
            enabled=enabled,
        )
        if at == CELLS_WITH_LINE:
            self._take_position(reading, number_in(cells[0]), number_in(cells[1]))
        return reading

    def _take_position(self, reading: Reading, north: float, east: float) -> None:
        """The first two cells may be latitude and longitude. The last note then names the station."""
        if self._columns:
            is_position = "LAT" in self._columns
        else:
            offsets = (north - reading.tide_latitude, east - reading.tide_longitude)
            near = all(abs(offset) < NEAR_HEADER_POSITION for offset in offsets)
            has_decimals = bool(north % 1 or east % 1)
            is_position = has_decimals and (near or bool(self._note))
        if is_position:
            reading.latitude = reading.tide_latitude = north
            reading.longitude = reading.tide_longitude = east
            reading.station = self._note or f"{north:.5f} {east:.5f}"
            reading.line = ""

    def _count_day(self, text: str) -> float | None:
        """The date of a day number. The firmware numbers days as a spreadsheet would those of the month before."""
        count = number_in(text)
        if "--DATE" in self._columns or not (math.isfinite(self._day) and 0 <= count < LAST_DAY_NUMBER):
            return None
        self._undated = True
        plain = (math.floor(count) - SPREADSHEET_EPOCH) * DAY
        for lag in (0, 29, 30, 31, 32):
            day = plain + lag * DAY
            moment = EPOCH + timedelta(seconds=day)
            days_of_month_before = (moment - timedelta(days=moment.day)).day
            if lag in (0, days_of_month_before + 1) and self._day <= day:
                self._day = day
                return day
        return None
