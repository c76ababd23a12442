"""The parameters and the reading of an adjustment's absolute bases and surveyed positions."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...formats.text.numbers import parse_number
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...geophysics.reduction.bases_and_positions import Base, match_names, station_medians
from ...geophysics.reduction.readings import Readings
from ...layers.crs import Crs, longitude_latitude, on_earth
from ...layers.quantities import ELEVATIONS, MILLIGALS
from ...layers.vector import Rows, read_rows
from ..common.stations import HEIGHT_NAMES, STATION_NAMES
from ..framework.algorithm import TABLE, Algorithm
from ..framework.run import Run

BASE_VALUES = "BASE_VALUES"
BASES = "BASES"
BASE_STATION_FIELD = "BASE_STATION_FIELD"
BASE_GRAVITY_FIELD = "BASE_GRAVITY_FIELD"
BASE_SIGMA_FIELD = "BASE_SIGMA_FIELD"
POSITIONS = "POSITIONS"
POSITION_STATION_FIELD = "POSITION_STATION_FIELD"
POSITION_HEIGHT_FIELD = "POSITION_HEIGHT_FIELD"

# A comma divides two bases only if another name = follows it; otherwise it belongs to a number.
_BETWEEN_BASES = re.compile(r"[;\n]|,(?=[^,=]*=)")
_TYPED_BASE = re.compile(r"(?P<name>.+?)[=:](?P<gravity>[^±+]+)(?:(?:±|\+/?-)(?P<error>.+))?")


@dataclass(frozen=True)
class Positions:
    x: Array
    y: Array
    height: Array
    crs: Crs

    def in_degrees(self) -> tuple[Array, Array] | None:
        """Longitude and latitude, if any station has them."""
        if not on_earth(self.crs) or np.isnan(self.x).all():
            return None
        return longitude_latitude(self.x, self.y, self.crs, "the tide")


def add_control(algorithm: Algorithm) -> None:
    algorithm.addText(BASE_VALUES, "Absolute bases (mGal)", "Such as: A1 = 977712.34; B7 = 977690.12 ± 0.01")
    algorithm.addSource(
        BASES,
        "Table of absolute bases",
        "Instead of, or as well as, typed ones.",
        TABLE,
        optional=True,
        advanced=True,
    )
    by_name = "If empty, found by name."
    add = partial(algorithm.addField, parent=BASES, optional=True, advanced=True)
    add(BASE_STATION_FIELD, "Bases: station field", by_name, likely=STATION_NAMES)
    add(
        BASE_GRAVITY_FIELD,
        "Bases: gravity field (mGal)",
        by_name,
        likely=["gravity", "grav", "g", "absolute"],
        holds=MILLIGALS,
    )
    add(
        BASE_SIGMA_FIELD,
        "Bases: standard error field (mGal)",
        "Without one, the bases are held fixed.",
        likely=["sigma", "sd", "error"],
    )
    algorithm.addSource(
        POSITIONS, "Station positions", "GPS points. If empty, those of the readings.", optional=True
    )
    algorithm.addField(
        POSITION_STATION_FIELD,
        "Positions: station field",
        "If empty, found by name.",
        POSITIONS,
        optional=True,
        advanced=True,
        likely=STATION_NAMES,
    )
    algorithm.addField(
        POSITION_HEIGHT_FIELD,
        "Positions: height field (m)",
        "If empty, found by name, or Z.",
        POSITIONS,
        optional=True,
        advanced=True,
        holds=ELEVATIONS,
        likely=HEIGHT_NAMES,
    )


def read_bases(run: Run) -> list[Base] | None:
    """The typed bases, then those of the table; None if neither is given."""
    bases = typed_bases(run)
    if not run.has(BASES):
        return bases or None
    source = run.source(BASES)
    name_field = run.field(BASE_STATION_FIELD, source, required=True)
    gravity_field = run.field(BASE_GRAVITY_FIELD, source, required=True)
    sigma_field = run.field(BASE_SIGMA_FIELD, source)
    rows = read_rows(source, [name_field, gravity_field, sigma_field])
    errors = np.nan_to_num(rows.numbers(sigma_field)) if sigma_field else np.zeros(len(rows))
    for name, gravity, error in zip(rows.texts(name_field), rows.numbers(gravity_field), errors):
        if np.isfinite(gravity):
            bases.append(Base(name, gravity, error, required=False))
    return bases


def typed_bases(run: Run) -> list[Base]:
    entries = [entry.strip() for entry in _BETWEEN_BASES.split(run.text(BASE_VALUES))]
    return [_parse_base(entry) for entry in entries if entry]


def _parse_base(entry: str) -> Base:
    match = _TYPED_BASE.fullmatch(entry)
    if match:
        gravity = parse_number(match["gravity"])
        error = parse_number(match["error"] or "0")
        if gravity is not None and error is not None:
            return Base(match["name"].strip(), gravity, error)
    raise InputError(f"The base '{entry}' must be written as name = gravity, such as A1 = 977712.34.")


def read_positions(run: Run, rows: Rows, readings: Readings) -> Positions:
    """The median of each station's fixes: those of the layer of positions, or else of the readings' ``rows``."""
    place = readings.observations.station
    height = readings.table.optional("elevation")
    if run.has(POSITIONS):
        source = run.source(POSITIONS)
        name = run.field(POSITION_STATION_FIELD, source, required=True)
        height_field = run.field(POSITION_HEIGHT_FIELD, source)
        rows = read_rows(source, [name, height_field])
        place = match_names(readings.stations, rows.texts(name))
        height = rows.numbers(height_field) if height_field else rows.z
        if (place < 0).all():
            raise InputError(
                f"No name in '{name}' of {source.name} is one of the stations: {some_of(readings.stations)}."
            )
    count = len(readings.stations)
    x = station_medians(rows.x, place, count)
    y = station_medians(rows.y, place, count)
    unplaced = [readings.stations[each] for each in np.flatnonzero(np.isnan(x))]
    if unplaced and (run.has(POSITIONS) or len(unplaced) < count):
        run.warn(f"Station {some_of(unplaced)} has no position, and is kept without geometry.")
    return Positions(x, y, station_medians(height, place, count), rows.source.crs)
