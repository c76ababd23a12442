"""What ties an adjustment to the world: absolute bases and surveyed positions, matched by station name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Journal, some_of
from .network_fit import Bases
from .readings import Readings

LARGEST_BASE = 2e6  # mGal, twice the Earth's gravity: a larger value is in a smaller unit
_AMBIGUOUS = _UNKNOWN = -1


@dataclass(frozen=True)
class Base:
    """A station of known gravity, in mGal. With no standard error it is held fixed."""

    name: str
    gravity: float
    error: float = 0.0
    required: bool = True  # whether the survey must have read it; a catalogue lists many that it has not


def _loose(name: str) -> str:
    """A spreadsheet turns 007 into 7, and a GPS may turn a12 into A12."""
    is_number = re.fullmatch(r"\d+\.?\d*|\.\d+", name, re.ASCII)
    return repr(float(name)) if is_number else name.casefold()


def match_names(stations: list[str], names: list[str]) -> Array:
    """For each name, its place among the stations, or −1. Case and leading zeros count only if they must."""
    exact = {station: place for place, station in enumerate(stations)}
    loose: dict[str, int] = {}
    for station in set(stations).difference(names):
        key = _loose(station)
        loose[key] = _AMBIGUOUS if key in loose else exact[station]
    return np.array([exact.get(name, loose.get(_loose(name), _UNKNOWN)) for name in names], int)


def choose_bases(readings: Readings, known: Sequence[Base] | None, journal: Journal) -> Bases:
    """Those of the ``known`` bases that the survey read. With None, its first station is held at 0 mGal."""
    visited = readings.observations.station[readings.accepted]
    if known is None:
        first = visited[np.argmin(readings.observations.seconds[readings.accepted])]
        journal.warn(f"No absolute base is given, so gravity is relative to station {readings.stations[first]}.")
        return Bases(np.array([first]), np.zeros(1), np.zeros(1))

    place = match_names(readings.stations, [base.name for base in known])
    found = np.isin(place, visited)
    missing = [base for base, was_read in zip(known, found) if not was_read]
    if not found.any() or any(base.required for base in missing):
        names = some_of([base.name for base in missing]) or "station"
        raise InputError(
            f"Base {names} has no accepted reading. The stations are: {some_of(readings.stations, 20)}."
        )
    gravity = np.array([base.gravity for base in known], float)[found]
    error = np.array([base.error for base in known], float)[found]
    largest = np.abs(gravity).max()
    if largest > LARGEST_BASE:
        raise InputError(f"A base's gravity of {largest:.10g} is not in mGal. Convert it from µGal or µm/s².")
    journal.note(f"Tied to base {some_of([readings.stations[each] for each in place[found]], 20)}.")
    return Bases(place[found], gravity, error)


def station_medians(values: Array, station: Array, stations: int) -> Array:
    """The median of each station's fixes, or NaN. ``station`` is the number of each fix's station, or −1."""
    medians = np.full(stations, np.nan)
    known = np.isfinite(values) & (station >= 0)
    for each in np.unique(station[known]):
        medians[each] = np.median(values[known & (station == each)])
    return medians
