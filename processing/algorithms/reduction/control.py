"""What ties an adjustment to the world: absolute bases and surveyed positions, matched by station name."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...formats.text.numbers import parse_number
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...geophysics.reduction.network_fit import Bases
from ...layers.crs import Crs
from ...layers.quantities import ELEVATIONS, MILLIGALS
from ...layers.vector import read_rows
from ..common.stations import HEIGHT_NAMES, STATION_NAMES
from ..framework.algorithm import TABLE, Algorithm
from ..framework.run import Run
from .readings import Readings

BASE_VALUES = "BASE_VALUES"
BASES = "BASES"
BASE_STATION_FIELD = "BASE_STATION_FIELD"
BASE_GRAVITY_FIELD = "BASE_GRAVITY_FIELD"
BASE_SIGMA_FIELD = "BASE_SIGMA_FIELD"
POSITIONS = "POSITIONS"
POSITION_STATION_FIELD = "POSITION_STATION_FIELD"
POSITION_HEIGHT_FIELD = "POSITION_HEIGHT_FIELD"


@dataclass(frozen=True)
class Positions:
    x: Array
    y: Array
    height: Array
    crs: Crs


def add_control(algorithm: Algorithm) -> None:
    algorithm.addText(BASE_VALUES, "Absolute bases (mGal)", "Such as: A1 = 977712.34; B7 = 977690.12 ± 0.01")
    algorithm.addSource(
        BASES, "Table of absolute bases", "Instead of, or as well as, typed ones.", TABLE, True, True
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
        True,
        True,
        likely=STATION_NAMES,
    )
    algorithm.addField(
        POSITION_HEIGHT_FIELD,
        "Positions: height field (m)",
        "If empty, found by name, or Z.",
        POSITIONS,
        True,
        True,
        holds=ELEVATIONS,
        likely=HEIGHT_NAMES,
    )


def _loose(name: str) -> str:
    """A spreadsheet turns 007 into 7, and a GPS may turn a12 into A12."""
    number = parse_number(name) if re.fullmatch(r"[\d.]+", name) else None
    return name.casefold() if number is None else repr(number)


def match_names(stations: list[str], names: list[str]) -> Array:
    """For each name, its place among the stations, or −1. Case and leading zeros count only if they must."""
    exact = {station: place for place, station in enumerate(stations)}
    loose: dict[str, int] = {}
    for station in set(stations).difference(names):
        loose[_loose(station)] = -1 if _loose(station) in loose else exact[station]
    return np.array([exact.get(name, loose.get(_loose(name), -1)) for name in names], int)


def read_bases(run: Run, readings: Readings) -> tuple[Bases, bool]:
    """The bases that were read in the survey, and whether they are absolute."""
    given = typed_bases(run)
    typed = len(given)
    if run.has(BASES):
        source = run.source(BASES)
        name = run.field(BASE_STATION_FIELD, source, required=True)
        value = run.field(BASE_GRAVITY_FIELD, source, required=True)
        sigma = run.field(BASE_SIGMA_FIELD, source)
        rows = read_rows(source, [name, value, sigma])
        errors = np.nan_to_num(rows.numbers(sigma)) if sigma else np.zeros(len(rows))
        given += [base for base in zip(rows.texts(name), rows.numbers(value), errors) if np.isfinite(base[1])]
    visited = readings.observations.station[readings.accepted]
    if not given and not run.has(BASES):
        first = visited[np.argmin(readings.observations.seconds[readings.accepted])]
        run.warn(f"No absolute base is given, so gravity is relative to station {readings.stations[first]}.")
        return Bases(np.array([first]), np.zeros(1), np.zeros(1)), False
    place = match_names(readings.stations, [base[0] for base in given])
    found = np.isin(place, visited)
    if not found.any() or not found[:typed].all():
        missing = [base[0] for base, read in zip(given, found) if not read]
        raise InputError(
            f"Base {some_of(missing) or 'station'} has no accepted reading. The stations are: "
            f"{some_of(readings.stations, 20)}."
        )
    gravity, error = (np.array([base[part] for base in given], float)[found] for part in (1, 2))
    if np.abs(gravity).max() > 2e6:
        raise InputError(
            f"A base's gravity of {np.abs(gravity).max():.10g} is not in mGal. Convert it from µGal or µm/s²."
        )
    run.note(f"Tied to base {some_of([readings.stations[each] for each in place[found]], 20)}.")
    return Bases(place[found], gravity, error), True


def typed_bases(run: Run) -> list[tuple[str, float, float]]:
    """Each one's name, gravity and standard error."""
    text = run.text(BASE_VALUES)
    bases = []
    for entry in filter(str.strip, re.split(r"[;\n]|,(?=[^,=]*=)", text)):
        match = re.fullmatch(r"(.+?)[=:]([^±+]+)(?:(?:±|\+/?-)(.+))?", entry.strip())
        values = [parse_number(part or "0") for part in match.groups()[1:]] if match else [None, None]
        if match is None or values[0] is None or values[1] is None:
            raise InputError(
                f"The base '{entry.strip()}' must be written as name = gravity, such as A1 = 977712.34."
            )
        bases.append((match[1].strip(), values[0], values[1]))
    return bases


def read_positions(run: Run, readings: Readings) -> Positions:
    """The median of each station's fixes."""
    rows, place, height = readings.rows, readings.observations.station, readings.optional("elevation")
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
    medians = np.full((3, len(readings.stations)), np.nan)
    for axis, values in zip(medians, (rows.x, rows.y, height)):
        known = np.isfinite(values)
        for station in np.unique(place[known & (place >= 0)]):
            axis[station] = np.median(values[known & (place == station)])
    unplaced = [name for name, x in zip(readings.stations, medians[0]) if np.isnan(x)]
    if unplaced and (run.has(POSITIONS) or len(unplaced) < len(readings.stations)):
        run.warn(f"Station {some_of(unplaced)} has no position, and is kept without geometry.")
    return Positions(medians[0], medians[1], medians[2], rows.source.crs)
