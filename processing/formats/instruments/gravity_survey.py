"""The dumps of a survey, from any days and meters, as one table of readings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Journal, some_of
from ...geophysics.basics.progress import SILENT, Progress
from ..tables.table import Columns, text_column
from ..text.times import DAY, iso_text
from .gravimeters import read_gravimeter
from .reading import Reading, values_of
from .time_zone import to_utc

MOST_CHANGE = 0.3  # mGal; a name whose readings of one day differ by more between lines is doubted
# The attribute of a reading that each field holds.
NUMBER_FIELDS = {
    "sd": "deviation",
    "tilt_x": "tilt_x",
    "tilt_y": "tilt_y",
    "tide": "tide",
    "tide_lon": "tide_longitude",
    "tide_lat": "tide_latitude",
    "inst_h": "instrument_height",
    "elevation": "elevation",
}


@dataclass(frozen=True)
class SurveyReadings:
    """A row for each reading. Positions are degrees on WGS 84, with NaN where the meter recorded none."""

    columns: Columns
    longitude: Array
    latitude: Array


def read_survey(
    paths: Sequence[Path],
    utc_offset: float | None,
    name_by_line: bool,
    journal: Journal,
    progress: Progress = SILENT,
) -> SurveyReadings:
    """The readings in mGal, with times in UTC. Those that two dumps share are kept once.

    ``utc_offset`` is the hours by which the meters' clocks are ahead; None to find it from each file.
    """
    readings: list[Reading] = []
    files: list[str] = []
    seen = set()
    repeats = 0
    for done, path in enumerate(paths):
        progress(done / len(paths))
        for reading in _read_dump(path, utc_offset, journal):
            identity = (reading.meter, reading.station, reading.clock, reading.value)
            if identity in seen:
                repeats += 1
                continue
            seen.add(identity)
            readings.append(reading)
            files.append(path.name)
    if repeats:
        journal.warn(f"{repeats:,} readings occur twice and are kept once.")
    if name_by_line:
        for reading in readings:
            if reading.line:
                reading.station = f"{reading.line}_{reading.station}"
    _check_names(readings, journal)
    columns = _columns(readings, files)
    return SurveyReadings(columns, values_of(readings, "longitude"), values_of(readings, "latitude"))


def _read_dump(path: Path, utc_offset: float | None, journal: Journal) -> list[Reading]:
    model, readings = read_gravimeter(path, journal.warn)
    journal.log(f"{path.name}: {len(readings):,} readings of a {model}.")
    to_utc(path.name, readings, utc_offset, journal)
    _drop_fixed_position(path.name, readings, journal)
    return readings


def _drop_fixed_position(name: str, readings: list[Reading], journal: Journal) -> None:
    positions = {(each.longitude, each.latitude) for each in readings if np.isfinite(each.longitude)}
    stations = {reading.station for reading in readings}
    if len(positions) == 1 and len(stations) > 1:
        journal.log(f"{name} gives all stations one position, which is kept only for the tide.")
        for reading in readings:
            reading.longitude = reading.latitude = reading.elevation = np.nan


def _check_names(readings: list[Reading], journal: Journal) -> None:
    """One name with very different readings on two lines of one day is likely two stations."""
    last_by_line: dict[tuple[str, str, float], dict[str, float]] = defaultdict(dict)
    for reading in readings:
        last_by_line[reading.station, reading.meter, reading.clock // DAY][reading.line] = reading.value
    doubtful = set()
    for (station, _, _), lines in last_by_line.items():
        if np.ptp(list(lines.values())) > MOST_CHANGE:
            doubtful.add(station)
    if doubtful:
        journal.warn(
            f"Station {some_of(sorted(doubtful))} reads differently on different lines. If each line has its own "
            "numbers, name the stations by line and station, under Advanced."
        )


def _columns(readings: list[Reading], files: list[str]) -> Columns:
    return {
        "station": text_column(reading.station for reading in readings),
        "time_utc": text_column(iso_text(reading.clock) for reading in readings),
        "reading": values_of(readings, "value"),
        "meter": text_column(reading.meter for reading in readings),
        "line": text_column(reading.line for reading in readings),
        **{field: values_of(readings, attribute) for field, attribute in NUMBER_FIELDS.items()},
        "tide_done": values_of(readings, "tide_applied"),
        "enabled": values_of(readings, "enabled"),
        "file": text_column(files),
    }
