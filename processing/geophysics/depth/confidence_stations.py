"""The stations that the draws honour, and their errors."""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Lattice, Stations
from ..basics.lazy import spatial
from ..basics.messages import Journal, Warn, some_of
from ..basics.progress import SILENT, Progress
from ..basics.robust import robust_spread
from ..gridding.blocks import average_blocks
from ..gridding.screening import without_gross_blunders

LEAST_STATIONS = 15
CONTEXT = 0.5  # of the grid's size: stations farther beyond its edge are left out
SAME_PLACE = 0.05  # of a cell
WITNESSES = 8  # neighbours
GROSS = 6  # times the usual departure of a station from them
AVERAGED_FROM = 5000  # stations; more are averaged over whole cells


def station_errors(count: int, stated: Array | None, usual: float | None, warn: Warn) -> Array | None:
    """A standard error for each station: its own, or else the usual one. None if there is neither."""
    if stated is None:
        return None if usual is None else np.full(count, usual)
    is_known = np.isfinite(stated) & (stated >= 0)
    if usual is None and not is_known.all():
        if not is_known.any():
            raise InputError("No station has an error of 0 or more. Check the errors, or leave them out.")
        usual = float(np.median(stated[is_known]))
        lacking = np.count_nonzero(~is_known)
        warn(f"Stations with a blank or negative error: {lacking:,}. They get the others' median, {usual:g}.")
    return np.where(is_known, stated, usual or 0.0)


def prepare_stations(
    stations: Stations, errors: Array | None, lattice: Lattice, journal: Journal, progress: Progress = SILENT
) -> tuple[Stations, Array]:
    """Those that bear on the lattice, without repeats or gross blunders, and the stated variance of each."""
    variance = np.zeros(len(stations)) if errors is None else errors**2
    row, column = lattice.position(stations.east, stations.north)
    beyond = np.max([-row, row - lattice.rows, -column, column - lattice.columns], axis=0)
    table = np.column_stack([stations.positions, stations.values, variance])[
        beyond <= CONTEXT * max(lattice.shape)
    ]
    count = len(table)
    if count:
        # Readings so close share most of their error: their mean keeps it, and their likeness does not measure it.
        # They are sorted first, so that the order of the rows cannot change the draws.
        size = lattice.cell if count > AVERAGED_FROM else SAME_PLACE * lattice.cell
        table = average_blocks(table[np.lexsort(table.T)], size)
    if len(table) < count:
        journal.log(f"{count:,} points were averaged where they lie close together, into {len(table):,}.")
    if len(table) < LEAST_STATIONS:
        raise InputError(
            f"At least {LEAST_STATIONS} stations in or near the extent are needed to tell how the field varies, "
            f"and there are {len(table)}."
        )
    east, north, values, variance = table.T
    if np.ptp(values) == 0:
        raise InputError("Every station has the same value, so the tilt is not defined. Check the field.")
    averaged = Stations(east, north, values)
    is_sound = _is_sound(averaged, journal.warn, progress)
    return averaged.take(is_sound), variance[is_sound]


def _is_sound(stations: Stations, warn: Warn, progress: Progress) -> Array:
    """One gross blunder would make the whole field seem rough, and leave all of the map in doubt."""
    sound = without_gross_blunders(stations, progress)
    is_sound = np.isin(stations.east + 1j * stations.north, sound.east + 1j * sound.north)
    if is_sound.all() or len(sound) < LEAST_STATIONS or np.ptp(sound.values) == 0:
        return np.ones(len(stations), bool)
    # That search can pick mere noise in very quiet ground, so a blunder must stand out from the whole survey too.
    _, nearest = spatial.cKDTree(sound.positions).query(stations.positions, WITNESSES)
    departure = stations.values - np.median(sound.values[nearest], axis=1)
    is_sound |= np.abs(departure) < GROSS * robust_spread(departure)
    if is_sound.all():
        return is_sound
    values = some_of([f"{value:.7g}" for value in stations.values[~is_sound]])
    warn(
        f"Stations that stand far out, alone, are left out as blunders: {np.sum(~is_sound):,}, with the values "
        f"{values}. If one is over a small body, that body is missing here. Grid by kriging can map such stations."
    )
    return is_sound
