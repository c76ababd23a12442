"""Gravimeter dumps to one table of readings."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...formats.instruments.gravimeters import Reading, read_gravimeter
from ...formats.tables.table import Columns, text_column
from ...formats.text.times import DAY, iso_text
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...geophysics.reduction.tide import offsets_that_fit
from ...layers.crs import Crs
from ...layers.provenance import Quantity
from ...layers.vector_writer import Points
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer
from ..framework.run import Run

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


class ImportGravimeter(Algorithm):
    MORE_FILES = "MORE_FILES"
    UTC_OFFSET = "UTC_OFFSET"
    NAME_BY_LINE = "NAME_BY_LINE"

    ID = "importgravimeter"
    TITLE = "Import gravimeter file"
    GROUP = groups.IMPORT
    TAGS = "scintrex, cg-5, cg5, cg-6, cg6, burris, zls, dump, readings, gravity"
    HELP = """Reads dumps of Scintrex CG-5 and CG-6 and ZLS Burris meters into one table, a row for each
        reading, ready for <i>Adjust gravity network</i>.

        <b>reading</b> is the meter's final value in mGal. It includes the meter's <b>tide</b> where
        <b>tide_done</b> is 1. Readings that were disabled have <b>enabled</b> = 0; set it to 0 yourself to
        drop others.

        Times are converted to UTC. The offset comes from the file and is checked against the meter's tide
        column; the log says what was found. That column shows how the meter was set, so it cannot reveal a
        clock that was simply wrong."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addFile(self.INPUT, "Meter file", "The model is recognised from the content.")
        files = QgsProcessing.SourceType.TypeFile
        self.add(
            QgsProcessingParameterMultipleLayers(self.MORE_FILES, "More files", files, optional=True),
            "Other days or meters. Readings that two dumps share are kept once.",
        )
        self.addNumber(
            self.UTC_OFFSET,
            "Meter's clock ahead of UTC (hours)",
            "3 in Kenya, −7 in Arizona. If empty, from the file and its tide column.",
            least=-14,
            most=14,
        )
        self.addSwitch(
            self.NAME_BY_LINE,
            "Name stations by line and station",
            "For surveys that use the same station numbers on every line.",
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Gravimeter readings", "With a point where the meter recorded one.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            names = [self.parameterAsFile(parameters, self.INPUT, context)]
            names += (
                self.parameterAsFileList(parameters, self.MORE_FILES, context) if run.has(self.MORE_FILES) else []
            )
            given = run.optional(self.UTC_OFFSET)
            unique: dict[tuple[str, str, float, float], tuple[Reading, str]] = {}
            count = 0
            for done, path in enumerate(map(Path, names)):
                run.progress(0.8 * done / len(names))
                model, readings = read_gravimeter(path, run.warn)
                run.log(f"{path.name}: {len(readings):,} readings of a {model}.")
                count += len(readings)
                _to_utc(run, path.name, readings, given)
                _drop_fixed_position(run, path.name, readings)
                for each in readings:
                    unique.setdefault((each.meter, each.station, each.clock, each.value), (each, path.name))
            if len(unique) < count:
                run.warn(f"{count - len(unique):,} readings occur twice and are kept once.")
            readings = [reading for reading, _ in unique.values()]
            if run.switch(self.NAME_BY_LINE):
                for reading in readings:
                    reading.station = "_".join(filter(None, [reading.line, reading.station]))
            _check_names(run, readings)
            columns = {**_columns(readings), "file": text_column(name for _, name in unique.values())}
            points = Points(_values(readings, "longitude"), _values(readings, "latitude"))
            look = Look(Quantity("Gravimeter readings", "mGal"), fields={"reading": Quantity("Reading", "mGal")})
            write_layer(run, self.OUTPUT, columns, points, Crs("EPSG:4326"), look)
        return run.results


def _values(readings: list[Reading], attribute: str) -> Array:
    return np.array([getattr(reading, attribute) for reading in readings])


def _columns(readings: list[Reading]) -> Columns:
    return {
        "station": text_column(reading.station for reading in readings),
        "time_utc": text_column(iso_text(reading.clock) for reading in readings),
        "reading": _values(readings, "value"),
        "meter": text_column(reading.meter for reading in readings),
        "line": text_column(reading.line for reading in readings),
        **{field: _values(readings, attribute) for field, attribute in NUMBER_FIELDS.items()},
        "tide_done": _values(readings, "tide_applied"),
        "enabled": _values(readings, "enabled"),
    }


def _to_utc(run: Run, name: str, readings: list[Reading], given: float | None) -> None:
    by_header = defaultdict(list)
    for reading in readings:
        by_header[str(reading.stated_offset)].append(reading)
    for part in by_header.values():
        fitting = offsets_that_fit(
            *(_values(part, a) for a in ("tide_longitude", "tide_latitude", "clock", "tide"))
        )
        offset = _settle_offset(run, name, given, part[0].stated_offset, fitting)
        for reading in part:
            reading.clock -= 3600 * offset


def _settle_offset(run: Run, name: str, given: float | None, stated: float, fitting: list[float]) -> float:
    claimed = stated if given is None else given
    origin = "the file states" if given is None else "given"
    if claimed in fitting:
        run.log(f"{name}: the time zone is UTC{claimed:+g}, as {origin}; the meter's tide column confirms it.")
        return claimed
    if given is not None:
        if fitting:
            run.warn(
                f"{name}: the time zone is taken as UTC{given:+g}, but the meter computed its tide for "
                f"UTC{fitting[0]:+g}. If the meter was set wrongly, have the adjustment replace its tide."
            )
        return given
    if fitting and np.ptp(fitting) <= 0.5:
        offset = min(fitting, key=lambda hours: hours % 1 != 0)
        if np.isfinite(stated):
            run.warn(
                f"{name}: the file states UTC{stated:+g}, but its tide column fits UTC{offset:+g}, which is used."
            )
        else:
            run.log(f"{name}: the time zone is UTC{offset:+g}, found from the meter's tide column.")
        return offset
    if np.isfinite(stated):
        run.warn(
            f"{name}: the time zone is UTC{stated:+g}, as the file states; its tide column does not confirm it."
        )
        return stated
    run.warn(
        f"{name} states no time zone and its tide column settles none, so its times are taken as UTC. If the "
        "clock kept local time, give the UTC offset, or a computed tide will be wrong."
    )
    return 0.0


def _drop_fixed_position(run: Run, name: str, readings: list[Reading]) -> None:
    positions = {(r.longitude, r.latitude) for r in readings if np.isfinite(r.longitude)}
    if len(positions) == 1 and len({reading.station for reading in readings}) > 1:
        run.log(f"{name} gives all stations one position, which is kept only for the tide.")
        for reading in readings:
            reading.longitude = reading.latitude = reading.elevation = np.nan


def _check_names(run: Run, readings: list[Reading]) -> None:
    """One name with very different readings on two lines of one day is likely two stations."""
    seen: dict[tuple[str, str, float], dict[str, float]] = defaultdict(dict)
    for reading in readings:
        seen[reading.station, reading.meter, reading.clock // DAY][reading.line] = reading.value
    doubtful = sorted({key[0] for key, lines in seen.items() if np.ptp(list(lines.values())) > 0.3})
    if doubtful:
        run.warn(
            f"Station {some_of(doubtful)} reads differently on different lines. If each line has its own "
            "numbers, name the stations by line and station, under Advanced."
        )
