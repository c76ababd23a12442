"""Dumps of Scintrex CG-5 and CG-6 and ZLS Burris gravimeters, told apart by their content."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn, some_of
from ..text.decoding import read_lines
from ..text.numbers import likely_mark, parse_angle, parse_leniently
from ..text.times import DAY, EPOCH, SPREADSHEET_EPOCH, DateOrder, parse_date, parse_dates, split_clock

NAN = math.nan


@dataclass
class Reading:
    """``value`` is the meter's final one, which holds ``tide`` if ``tide_applied``. Gravity is in mGal."""

    station: str
    clock: float  # seconds since 1970 on the meter's clock
    value: float
    meter: str = ""
    line: str = ""
    deviation: float = NAN
    tilt_x: float = NAN  # arc seconds
    tilt_y: float = NAN
    tide: float = NAN
    tide_applied: bool = False
    instrument_height: float = NAN
    longitude: float = NAN
    latitude: float = NAN
    elevation: float = NAN
    tide_longitude: float = NAN  # the position that the meter was given for its tide
    tide_latitude: float = NAN
    stated_offset: float = NAN  # hours by which the file says its clock is ahead of UTC
    enabled: bool = True


def _number(text: str | None) -> float:
    return _numbers([text or ""])[0]


def _numbers(cells: list[str]) -> list[float]:
    """Meters write no thousands separators, so a comma is a decimal mark unless the row shows otherwise."""
    return list(parse_leniently(cells, likely_mark(cells) or ",").tolist())


def _clock(text: str) -> float:
    rest, seconds, _ = split_clock(text)
    return NAN if rest or seconds is None else seconds


def _tidy_name(text: str) -> str:
    """The CG-5 pads numbers: its 12.0000000 is station 12."""
    match = re.fullmatch(r"(-?\d+)[.,](\d*?)0*([NSEW]?)", text)
    return f"{match[1]}{'.' * bool(match[2])}{match[2]}{match[3]}" if match else text


def _setting(line: str) -> tuple[str, str]:
    key, _, value = line.lstrip("/ \t").partition(":")
    return " ".join(key.lower().split()), value.strip()


class _Cg5:
    """Rows end in the same columns whatever the firmware, so they are read outward from the time."""

    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._settings: dict[str, str] = {}
        self._columns = self._note = self._line = ""
        self._day = -math.inf
        self._undated = False

    def read(self, lines: list[str]) -> Iterator[tuple[int, Reading | None]]:
        for number, line in enumerate((line.strip() for line in lines), 1):
            cells = line.lstrip("#").split()
            if line.startswith("/"):
                self._read_header(line)
            elif cells and cells[0].lower() == "line":
                self._line = _tidy_name(cells[-1])
            elif cells and (line[0] != "#" or len(cells) > 10):
                yield number, self._reading(cells, enabled=line[0] != "#")
        if self._undated:
            self._warn(
                "The dump has no date column, so dates come from its day counter and its header. Check them."
            )

    def _read_header(self, line: str) -> None:
        key, value = _setting(line)
        if "GRAV." in line.upper() and "--" in line:
            self._columns = line.upper()
        elif key == "note":
            self._note = (value.split() or [self._note])[0]
        else:
            self._settings[key] = value
            if key == "date":
                self._day = parse_date(value.replace(" ", ""), True) or -math.inf

    def _reading(self, cells: list[str], enabled: bool) -> Reading | None:
        at = next((place for place, cell in enumerate(cells) if ":" in cell), 0)
        if not 10 <= at <= 11 or len(cells) < at + 2:
            return None
        elevation, value, deviation, tilt_x, tilt_y, _, tide = _numbers(cells[at - 9 : at - 2])
        day = parse_date("".join(cells[at + 3 :]), True) if len(cells) > at + 3 else self._count_day(cells[at + 1])
        if day is None:
            return None
        angles = [parse_angle(self._settings.get(key, "")) for key in ("long", "lat")]
        longitude, latitude = (angle[0] if angle else NAN for angle in angles)
        reading = Reading(
            _tidy_name(cells[at - 10]),
            day + _clock(cells[at]),
            value,
            self._settings.get("instrument s/n", ""),
            _tidy_name(cells[0]) if at == 11 else self._line,
            deviation,
            tilt_x,
            tilt_y,
            tide,
            self._settings.get("tide correction", "YES").upper().startswith("Y"),
            elevation=elevation or NAN,
            tide_longitude=longitude,
            tide_latitude=latitude,
            stated_offset=-_number(self._settings.get("gmt diff.")) + 0.0,  # the meter counts west as positive
            enabled=enabled,
        )
        north, east = _number(cells[0]), _number(cells[1])
        near = abs(north - latitude) < 5 and abs(east - longitude) < 5
        if at == 11 and (
            "LAT" in self._columns if self._columns else (near or self._note) and (north % 1 or east % 1)
        ):
            reading.latitude, reading.longitude = reading.tide_latitude, reading.tide_longitude = north, east
            reading.station, reading.line = self._note or f"{north:.5f} {east:.5f}", ""
        return reading

    def _count_day(self, text: str) -> float | None:
        """The date of a day number. The firmware numbers days as a spreadsheet would those of the month before."""
        count = _number(text)
        if "--DATE" in self._columns or not (math.isfinite(self._day) and 0 <= count < 80_000):
            return None
        self._undated = True
        plain = (math.floor(count) - SPREADSHEET_EPOCH) * DAY
        for lag in (0, 29, 30, 31, 32):
            moment = EPOCH + timedelta(seconds=plain + lag * DAY)
            month_before = (moment - timedelta(days=moment.day)).day
            if lag in (0, month_before + 1) and self._day <= plain + lag * DAY:
                self._day = plain + lag * DAY
                return self._day
        return None


_CG6_COLUMNS = (
    "station date time corrgrav line stddev stderr rawgrav x y sensortemp tidecorr tiltcorr tempcorr driftcorr "
    "measurdur instrheight latuser lonuser elevuser latgps longps elevgps corrections[drift-temp-na-tide-tilt]"
)


def _split(line: str, columns: int) -> list[str]:
    for separator in "\t;,":
        if line.count(separator) >= columns * 3 // 4:
            return [cell.strip() for cell in next(csv.reader([line[:10_000]], delimiter=separator))]
    return line.split()


def _read_cg6(lines: list[str]) -> Iterator[tuple[int, Reading | None]]:
    names, meter, rows = _CG6_COLUMNS.split(), "", []
    for number, line in enumerate(lines, 1):
        if "corrgrav" in line.lower():
            names = _split(line.lower().lstrip("/ "), 8)
        elif line.lstrip().startswith("/"):
            key, text = _setting(line)
            meter = text.strip("\t,; ").lstrip("0") if key == "instrument serial number" else meter
        elif line.strip("\t,; "):
            cells = _split(line.lstrip("#"), len(names))
            rows.append(
                (number, meter, line[0] != "#", dict(zip(names, cells)) if len(cells) >= len(names) else {})
            )
    days = parse_dates([row.get("date", "") for *_, row in rows], DateOrder.DETECT, "Date")
    for (number, meter, enabled, row), day in zip(rows, days):
        value = dict(zip(row, _numbers(list(row.values())))).get
        flags_name = next((name for name in row if name.startswith("corrections[")), "")
        order = flags_name[12:-1].split("-")
        flags = dict(zip(order, row[flags_name].zfill(len(order)))) if flags_name else {}
        source = "gps" if math.isfinite(value("latgps", NAN)) and value("latgps") else "user"
        yield (
            number,
            Reading(
                row.get("station", ""),
                day + _clock(row.get("time", "")),
                value("corrgrav", NAN),
                meter,
                row.get("line", ""),
                value("stddev", NAN),
                value("x", NAN),
                value("y", NAN),
                value("tidecorr", NAN),
                flags.get("tide", "1") == "1",
                value("instrheight", NAN),
                value(f"lon{source}", NAN),
                value(f"lat{source}", NAN),
                value(f"elev{source}", NAN),
                value("lonuser", NAN),
                value("latuser", NAN),
                stated_offset=0.0,  # the CG-6 records UTC
                enabled=enabled,
            ),
        )


def _burris_cells(line: str) -> tuple[list[str], int]:
    """The cells of a Burris row and the place of its time, which is 0 if it is no such row."""
    cells = _split(line.lstrip("#").strip().rstrip(",;"), 14)
    at = next((place for place, cell in enumerate(cells) if place > 1 and math.isfinite(_clock(cell))), 0)
    dated = at and any(parse_date(cells[at - 1], first) is not None for first in (True, False))
    return cells, at if dated and len(cells) - at - 1 in (10, 11) else 0


def _read_burris(lines: list[str]) -> Iterator[tuple[int, Reading | None]]:
    rows = [(n, line, *_burris_cells(line)) for n, line in enumerate(lines, 1) if line.strip("\t,; ")]
    rows = [row for row in rows if row[3] or (row[1][0] != "#" and re.search(r"\d:\d", row[1]))]
    days = parse_dates([cells[at - 1] if at else "" for _, _, cells, at in rows], DateOrder.DETECT, "date")
    width = max(len(cells) - at for _, _, cells, at in rows if at)
    for (number, line, cells, at), day in zip(rows, days):
        if not at or len(cells) - at < width:
            yield number, None
            continue
        value, _, _, tide, *_, elevation, latitude, longitude = _numbers(cells[at + 1 :])
        placed = {
            "longitude": longitude,
            "latitude": latitude,
            "tide_longitude": longitude,
            "tide_latitude": latitude,
        }
        reading = Reading(
            " ".join(cells[: max(at - 3, 1)]), day + _clock(cells[at]), value, cells[at - 2] if at > 2 else ""
        )
        reading.tide, reading.elevation, reading.enabled = tide, elevation, line[0] != "#"
        vars(reading).update(placed if latitude or longitude else {})
        yield number, reading


def read_gravimeter(path: Path, warn: Warn) -> tuple[str, list[Reading]]:
    """The meter's model and its readings."""
    lines = read_lines(path, warn)
    start = "\n".join(lines[:300])
    readers: list[tuple[str, object, Callable[[list[str]], Iterator[tuple[int, Reading | None]]]]] = [
        ("CG-6", re.search(r"(?i)CG-6|CorrGrav|\t[01]{5}$", start, re.MULTILINE), _read_cg6),
        ("Burris", any(_burris_cells(line)[1] for line in lines[:300]), _read_burris),
        ("CG-5", re.search(r"CG-5|GRAV\.-|\d:\d\d:\d\d\s+\d{5}\.\d{5}", start), _Cg5(warn).read),
    ]
    model, read = next(((model, read) for model, matches, read in readers if matches), ("", None))
    if read is None:
        raise InputError(
            f"{path.name} is not a Scintrex CG-5 or CG-6 or a ZLS Burris dump. Adjust gravity network also "
            "takes any table of station, time and reading."
        )
    readings, unread = [], []
    for number, reading in read(lines):
        if reading and reading.station and math.isfinite(reading.clock + reading.value):
            readings.append(reading)
        else:
            unread.append(number)
    if not readings:
        cause = f" Line {some_of(unread)} could not be read." if unread else ""
        raise InputError(f"{path.name} looks like a {model} dump, but holds no readings.{cause}")
    if unread:
        warn(f"{path.name}: line {some_of(unread)} is damaged or cut short, and was left out.")
    if model == "Burris":  # which has no switch in its file, but writes zeros when the tide is off
        applied = bool(np.nan_to_num([reading.tide for reading in readings]).any())
        for reading in readings:
            reading.tide_applied = applied
    return model, readings
