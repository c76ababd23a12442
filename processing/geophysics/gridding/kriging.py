"""Gridding by kriging from start to end: averaging the stations, choosing the variogram, and the grids.

The equations are in ``kriging_equations.py``, the variogram's fit in ``variogram_fitting.py``, the search for
blunders and small bodies in ``screening.py``, and the error's local scale in ``kriging_errors.py``.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Lattice, Stations
from ..basics.lazy import spatial
from ..basics.messages import Chose, Journal, some_of
from ..basics.progress import SILENT, Progress
from ..basics.rounding import significant
from .blocks import COINCIDENT, average_blocks, block_folds, gap_size
from .kriging_equations import krige
from .kriging_errors import local_error
from .screening import Screening, screen, without_gross_blunders
from .station_layout import central, station_spacing
from .variogram import Model, Variogram
from .variogram_fitting import fit_variogram

MIN_STATIONS = 6
AVERAGED_FROM = 20_000  # stations
# Models are compared on this many stations at the survey's middle.
LEAST_COMPARED = 30
MOST_COMPARED = 4000
FOLDS = 5
MAX_EXPONENT = 2
MAX_SMOOTHNESS = 8
NAMED_VALUES = 10  # in a warning

#: The numbers that a user may hold fixed, and the field of ``Variogram`` that each sets.
NUMBERS = {
    "range": "range",
    "sill": "sill",
    "nugget": "nugget",
    "shape": "shape",
    "anisotropy": "ratio",
    "azimuth": "bearing",
}


@dataclass(frozen=True)
class KrigingSettings:
    model: Model | None = None  # None for the best fit
    linear_drift: bool = False
    robust: bool = True  # whether a station that stands out alone counts for less
    numbers: dict[str, float | None] = field(default_factory=dict)  # of ``NUMBERS``; the others are fitted
    convergence: float = 0.0  # the true azimuth of grid north, in degrees


@dataclass(frozen=True)
class Discounted:
    """The stations that count for less, the worst first."""

    index: Array  # among the stations as given
    value: Array
    expected: Array  # what the other stations predict there
    score: Array  # the difference, in standard deviations of the ground around

    def fields(self) -> dict[str, Array]:
        residual = self.value - self.expected
        return {"value": self.value, "expected": self.expected, "residual": residual, "score": self.score}


@dataclass(frozen=True)
class KrigedGrid:
    values: Array
    error: Array | None
    stations: Stations  # as averaged
    variogram: Variogram
    fitted_to: Stations  # those without the gross blunders
    discounted: Discounted


def grid_by_kriging(
    stations: Stations,
    lattice: Lattice,
    blank: Array,
    settings: KrigingSettings,
    with_error: bool,
    journal: Journal,
    chose: Chose,
    progress: Progress = SILENT,
) -> KrigedGrid:
    """The estimate and, if wanted, its standard error, in the values' unit; NaN where ``blank`` is true."""
    averaged = prepare_stations(stations, lattice.cell)
    if len(averaged) < len(stations):
        journal.note(f"{len(stations):,} points that lie close together were averaged into {len(averaged):,}.")
    linear = settings.linear_drift
    given = _given(settings)
    # A variogram that is given and not to be second-guessed gives the textbook's grid and error.
    is_textbook = not settings.robust and {"nugget", "sill"} <= set(given)
    trusts_all = is_textbook or given.get("nugget") == 0
    sound = averaged if trusts_all else without_gross_blunders(averaged, progress.part(0, 0.08))
    variogram = choose_variogram(sound, settings.model, linear, given, progress.part(0.08, 0.2))
    _state_fit(variogram, settings, chose)
    if trusts_all:
        screening = Screening.of_nothing(len(averaged))
    else:
        screening = screen(averaged, variogram, linear, settings.robust, progress.part(0.2, 0.3))
    discounted = _trace_discounted(stations, averaged, screening, lattice.cell)
    _state_screening(screening, journal)
    _warn_of_followed(averaged, sound, screening, journal)

    nodes = lattice.nodes(~blank)
    solving = progress.part(0.3, 0.85 if with_error else 1)
    found = krige(
        averaged, nodes, variogram, linear, with_error, screening.extra_noise, solving, bodies=screening.bodies
    )
    if with_error and not is_textbook:
        scaling = progress.part(0.85, 1)
        found[1] = local_error(found[1], nodes, averaged, variogram, linear, screening, lattice.cell, scaling)
    grids = np.full((len(found), *lattice.shape), np.nan)
    grids[:, ~blank] = found
    return KrigedGrid(grids[0], grids[1] if with_error else None, averaged, variogram, sound, discounted)


def _block_size(stations: Stations, cell: float) -> float:
    return cell / 2 if len(stations) > AVERAGED_FROM else cell / COINCIDENT


def prepare_stations(stations: Stations, cell: float) -> Stations:
    """Average duplicates or, in a large survey, all that cells of this many metres could not tell apart."""
    size = _block_size(stations, cell)
    east, north, values = average_blocks(np.column_stack([stations.positions, stations.values]), size).T
    if len(values) < MIN_STATIONS:
        raise InputError(f"Kriging needs at least {MIN_STATIONS} stations. Use minimum curvature for fewer.")
    return Stations(east, north, values)


def choose_variogram(
    stations: Stations,
    model: Model | None = None,
    linear_drift: bool = False,
    given: dict[str, float] | None = None,
    progress: Progress = SILENT,
) -> Variogram:
    """Fit the variogram, letting cross-validation in blocks decide between models that fit about as well."""
    some = stations.take(central(stations, MOST_COMPARED))
    fold = block_folds(some, gap_size(some, station_spacing(some).typical), FOLDS)

    def gap_error(variogram: Variogram) -> float:
        error = 0.0
        for number in np.unique(fold):
            progress.check()
            held = fold == number
            predicted = krige(some.take(~held), some.positions[held], variogram, linear_drift, with_error=False)
            error += float(np.sum((predicted - some.values[held]) ** 2))
        return error

    judge = gap_error if len(some) >= LEAST_COMPARED else None
    return fit_variogram(stations, model, linear_drift, given, judge, progress)


def variogram_numbers(variogram: Variogram, convergence: float) -> dict[str, float]:
    """Those of ``NUMBERS`` that bear on this variogram. The azimuth is clockwise from true north."""
    numbers = {"range": variogram.range, "sill": variogram.sill, "nugget": variogram.nugget}
    if variogram.model.has_shape:
        numbers["shape"] = variogram.shape
    numbers["anisotropy"] = variogram.ratio
    if variogram.ratio > 1:
        numbers["azimuth"] = variogram.azimuth(convergence)
    return numbers


def _given(settings: KrigingSettings) -> dict[str, float]:
    """The fixed numbers as fields of ``Variogram``."""
    given = {NUMBERS[name]: value for name, value in settings.numbers.items() if value is not None}
    if "bearing" in given:
        given["bearing"] -= settings.convergence
    shape_limit = MAX_SMOOTHNESS if settings.model is Model.MATERN else MAX_EXPONENT
    if given.get("shape", 0) >= shape_limit:
        raise InputError(
            f"The power's exponent must be below {MAX_EXPONENT}, and the Matérn smoothness below {MAX_SMOOTHNESS}."
        )
    return given


def _trace_discounted(stations: Stations, averaged: Stations, screening: Screening, cell: float) -> Discounted:
    """Where an average is discounted, the station in it that departs most is named."""
    doubted = np.flatnonzero(screening.discounted)
    doubted = doubted[np.argsort(-np.abs(screening.score[doubted]))]
    expected = averaged.values[doubted] - screening.residual[doubted]
    score = screening.score[doubted]
    index = np.zeros(len(doubted), int)
    tree = spatial.cKDTree(stations.positions, balanced_tree=False)
    for number, place in enumerate(averaged.positions[doubted]):
        near = np.array(tree.query_ball_point(place, _block_size(stations, cell), p=np.inf))
        index[number] = near[np.argmax(np.sign(score[number]) * stations.values[near])]
    return Discounted(index, stations.values[index], expected, score)


def _state_screening(screening: Screening, journal: Journal) -> None:
    over_bodies = np.count_nonzero(screening.bodies.size)
    if over_bodies:
        journal.note(
            f"The grid follows peaks or troughs sharper than the variogram expects, at {over_bodies:,} points."
        )
    lone = np.count_nonzero(screening.discounted)
    if lone:
        journal.note(
            f"Points that stand out alone from their neighbours count for less: {lone:,}. The standard error "
            "there allows for their being right. Check them, or switch the discounting off."
        )


def _warn_of_followed(averaged: Stations, sound: Stations, screening: Screening, journal: Journal) -> None:
    """Name the stations that were taken for blunders before the fit, but not after it."""
    if len(sound) == len(averaged):
        return
    distance, _ = spatial.cKDTree(sound.positions).query(averaged.positions)
    followed = averaged.values[(distance > 0) & ~screening.discounted]
    if followed.size:
        values = some_of([f"{value:.7g}" for value in followed], NAMED_VALUES)
        journal.warn(
            f"Points that look like blunders, but are not discounted: {followed.size:,}, with values {values}. "
            "The grid and its error take them as right, so check them."
        )


def _state_fit(variogram: Variogram, settings: KrigingSettings, chose: Chose) -> None:
    if settings.model is None:
        chose("model", variogram.model.value, "the best fit")
    for name, value in variogram_numbers(variogram, settings.convergence).items():
        if settings.numbers.get(name) is None:
            chose(name, significant(value, 4), "fitted")
