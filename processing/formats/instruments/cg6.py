"""Dumps of the Scintrex CG-6."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ..text.times import DateOrder, parse_dates
from .reading import NAN, NumberedReadings, Reading, header_setting, numbers_in, split_row, time_of_day

# For a dump that has lost its header.
_USUAL_COLUMNS = (
    "station date time corrgrav line stddev stderr rawgrav x y sensortemp tidecorr tiltcorr tempcorr driftcorr "
    "measurdur instrheight latuser lonuser elevuser latgps longps elevgps corrections[drift-temp-na-tide-tilt]"
)
_FEWEST_COLUMNS = 8
_FLAGS = "corrections["


@dataclass(frozen=True)
class _Row:
    number: int
    meter: str
    enabled: bool
    cells: dict[str, str]  # by column; empty if the row is cut short


def is_cg6(start: str) -> bool:
    return bool(re.search(r"(?i)CG-6|CorrGrav|\t[01]{5}$", start, re.MULTILINE))


def read_cg6(lines: list[str]) -> NumberedReadings:
    rows = list(_rows(lines))
    days = parse_dates([row.cells.get("date", "") for row in rows], DateOrder.DETECT, "Date")
    for row, day in zip(rows, days):
        yield row.number, _reading(row, day)


def _rows(lines: list[str]) -> Iterator[_Row]:
    names = _USUAL_COLUMNS.split()
    meter = ""
    for number, line in enumerate(lines, 1):
        if "corrgrav" in line.lower():
            names = split_row(line.lower().lstrip("/ "), _FEWEST_COLUMNS)
        elif line.lstrip().startswith("/"):
            key, text = header_setting(line)
            if key == "instrument serial number":
                meter = text.strip("\t,; ").lstrip("0")
        elif line.strip("\t,; "):
            cells = split_row(line.lstrip("#"), len(names))
            named = dict(zip(names, cells)) if len(cells) >= len(names) else {}
            yield _Row(number, meter, not line.startswith("#"), named)


def _reading(row: _Row, day: float) -> Reading:
    cells = row.cells
    values = defaultdict(lambda: NAN, zip(cells, numbers_in(list(cells.values()))))
    has_fix = math.isfinite(values["latgps"]) and values["latgps"] != 0
    source = "gps" if has_fix else "user"
    return Reading(
        station=cells.get("station", ""),
        clock=day + time_of_day(cells.get("time", "")),
        value=values["corrgrav"],
        meter=row.meter,
        line=cells.get("line", ""),
        deviation=values["stddev"],
        tilt_x=values["x"],
        tilt_y=values["y"],
        tide=values["tidecorr"],
        tide_applied=_tide_applied(cells),
        instrument_height=values["instrheight"],
        longitude=values[f"lon{source}"],
        latitude=values[f"lat{source}"],
        elevation=values[f"elev{source}"],
        tide_longitude=values["lonuser"],
        tide_latitude=values["latuser"],
        stated_offset=0.0,  # the CG-6 records UTC
        enabled=row.enabled,
    )


def _tide_applied(cells: dict[str, str]) -> bool:
    """One column has a digit for each correction that its title lists, less any leading zeros."""
    for title, digits in cells.items():
        if title.startswith(_FLAGS):
            corrections = title[len(_FLAGS) : -1].split("-")
            flags = dict(zip(corrections, digits.zfill(len(corrections))))
            return flags.get("tide", "1") == "1"
    return True
