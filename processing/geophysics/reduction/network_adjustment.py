"""Adjusting a gravity survey: which stations can be tied, and which drift, scale and tares the data support."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import csgraph, sparse, special
from ..basics.progress import SILENT, Progress
from .network_fit import Bases, NetworkFit, Tare, Terms
from .occupations import Observations
from .tare_doubt import TareDoubt, error_with_tares, tare_doubts
from .tare_search import SMALLEST_TARE, is_one_wrong_reading, with_tare, with_two_tares

MAX_DEGREE = 6
MAX_TARES = 10
SIGNIFICANCE = 0.01  # a term is added only if noise alone is no likelier than this to gain as much
LEAST_GAIN = 4  # in misfit for each added unknown; a smaller one lies within the stated errors
ERRATIC = 3  # the unit error above which a curve is tried although no step towards it was significant
FAR_BETTER = 2  # the factor by which a term that is not significant must lower the unit error to count
SCALE_SIGMAS = 3  # standard errors by which a meter's scale must differ from 1 to be corrected


class Scaling(Enum):
    IF_SIGNIFICANT = "Solve where the data demand it"
    FIXED = "Trust the calibration"
    SOLVE = "Solve"


@dataclass(frozen=True)
class Adjustment:
    fit: NetworkFit
    gravity: Array  # mGal; NaN for a station that is not connected to a base
    error: Array
    suspected: list[TareDoubt]  # tares, whether removed or not
    unproven: list[TareDoubt]  # tares that would explain the repeats, which are too few to prove them
    unchecked: Array  # the loops whose repeats all go to fix their drift, so that no tare could show

    @property
    def tares(self) -> list[Tare]:
        return [doubt.tare for doubt in self.suspected]

    @property
    def visits(self) -> Array:
        """How many occupations of each station were used."""
        return np.bincount(self.fit.occupations.station, minlength=len(self.gravity))

    def station_columns(self) -> dict[str, Array]:
        return {"gravity": self.gravity, "sigma": self.error, "visits": self.visits}

    def occupation_columns(self) -> dict[str, Array]:
        """In mGal, for each of ``fit.occupations``."""
        data = self.fit.occupations
        drift = [self.fit.drift(loop, data.seconds[data.loop == loop]) for loop in np.unique(data.loop)]
        return {
            "reading": data.value,
            "sigma": data.error,
            "drift": np.concatenate(drift),
            "residual": self.fit.residual,
        }


@dataclass(frozen=True)
class _Network:
    data: Observations
    bases: Bases
    stations: int
    progress: Progress

    def solve(self, terms: Terms) -> NetworkFit:
        """With each loop's degree lowered as far as its repeats require."""
        while True:
            self.progress(0.5)
            fit = NetworkFit(self.data, self.bases, self.stations, terms)
            loose = fit.unresolved_loops()
            if not loose:
                return fit
            degrees = list(terms.degrees)
            highest = max(degrees[loop] for loop in loose)
            for loop in loose:
                if degrees[loop] == highest:
                    degrees[loop] -= 1
            terms = replace(terms, degrees=tuple(degrees))

    def with_degree(self, fit: NetworkFit, degree: int) -> NetworkFit:
        return self.solve(replace(fit.terms, degrees=(degree,) * len(fit.terms.degrees)))


@dataclass(frozen=True)
class _Trial:
    fit: NetworkFit
    chance: float  # that noise alone would gain as much


def adjust_network(
    occupations: Observations,
    bases: Bases,
    stations: int,
    degree: int | None = None,
    scaling: Scaling = Scaling.IF_SIGNIFICANT,
    remove_tares: bool = False,
    progress: Progress = SILENT,
) -> Adjustment:
    """The gravity in mGal of so many ``stations``, with its standard error.

    Without ``degree``, drift is linear unless the repeats demand a curve. The error allows for tares, whether they
    are removed, left in, or only possible.
    """
    connected = _connected(occupations, bases, stations)
    data = occupations.take(connected[occupations.station])
    loops, renumbered = np.unique(data.loop, return_inverse=True)
    data = replace(data, loop=renumbered)
    network = _Network(data, bases, stations, progress)

    scalable = () if scaling is Scaling.FIXED else _scalable_meters(data, bases)
    if scaling is Scaling.SOLVE and not scalable:
        raise InputError("Solving for the meter's scale needs two bases of different gravity, or two meters.")
    first_degree = 1 if degree is None else degree
    fit = network.solve(Terms((first_degree,) * len(loops), scalable))
    unchecked = _unchecked_loops(fit)
    proven = _add_significant_terms(network, fit, may_curve=degree is None)
    fit = proven
    if degree is None and proven.unit_error > ERRATIC:
        fit = _far_better_curve(network, proven)

    terms = fit.terms if remove_tares else replace(fit.terms, tares=())
    if scaling is Scaling.IF_SIGNIFICANT:
        departs = np.abs(fit.scale - 1) > SCALE_SIGMAS * fit.scale_error()
        terms = replace(terms, scaled=tuple(meter for meter in scalable if departs[meter]))
    final = network.solve(terms)

    stepped = network.solve(replace(terms, tares=fit.terms.tares)) if fit.terms.tares else final
    suspected = tare_doubts(stepped, progress)
    error = np.maximum(final.gravity_error(), error_with_tares(final.gravity, stepped, suspected))
    if fit is not proven:
        error = np.hypot(error, _error_of_lucky_curve(proven, fit))

    rival = _with_unproven_tares(network, fit, first_degree)
    unproven = []
    if rival is not None:
        doubts = tare_doubts(rival, progress)
        error = np.maximum(error, error_with_tares(final.gravity, rival, doubts))
        unproven = [doubt for doubt in doubts if doubt.tare.first not in fit.terms.tares]
    gravity = np.where(connected, final.gravity, np.nan)
    return Adjustment(final, gravity, np.where(connected, error, np.nan), suspected, unproven, unchecked)


def _add_significant_terms(network: _Network, fit: NetworkFit, may_curve: bool) -> NetworkFit:
    """Raise the drift's degree or add tares, whichever is more significant, until neither is."""
    while fit.freedom > 1:
        trials = []
        degree = max(fit.terms.degrees)
        if may_curve and degree < MAX_DEGREE:
            for rise in (1, 2):  # a symmetric curve gains nothing from one more degree
                curved = network.with_degree(fit, min(degree + rise, MAX_DEGREE))
                trials.append(_Trial(curved, _chance(fit, curved)))
        steps = fit.steps()
        tare = steps.best()
        if abs(tare.size) >= SMALLEST_TARE and len(fit.terms.tares) < MAX_TARES:
            stepped = with_tare(fit, tare.first)
            trials.append(_Trial(stepped, _chance(fit, stepped) * steps.choices))  # it was the best of so many
        best = min(trials, key=lambda trial: trial.chance, default=None)
        if best is None or best.chance > SIGNIFICANCE or best.fit.terms.tares == fit.terms.tares:
            # Two tares can pass for a curve, or for noise.
            trials += _trial_of_two_tares(network, fit, steps.choices)
            best = min(trials, key=lambda trial: trial.chance, default=None)
        if best is None or best.chance > SIGNIFICANCE:
            break
        fit = best.fit
    return fit


def _trial_of_two_tares(network: _Network, fit: NetworkFit, choices: int) -> list[_Trial]:
    """One trial, or none if the repeats do not call for it."""
    if fit.unit_error < ERRATIC or fit.freedom < 3 or len(fit.terms.tares) + 2 > MAX_TARES:
        return []
    pair = with_two_tares(fit, network.progress)
    if pair is None or is_one_wrong_reading(pair):
        return []
    pairs = max(choices * (choices - 1) / 2, 1)  # it was the best of so many
    return [_Trial(pair, _chance(fit, pair) * pairs)]


def _unchecked_loops(fit: NetworkFit) -> Array:
    checks = np.bincount(fit.occupations.loop, fit.steps().seen)
    return np.flatnonzero((checks == 0) & (np.array(fit.terms.degrees) > 0))


def _far_better_curve(network: _Network, fit: NetworkFit) -> NetworkFit:
    """For erratic drift: the curve that fits best, if it halves the unit error."""
    curves = [network.with_degree(fit, degree) for degree in range(2, MAX_DEGREE + 1)]
    testable = [curve for curve in curves if curve.freedom > 0]
    best = min(testable, key=lambda curve: curve.unit_error, default=fit)
    return best if best.unit_error < fit.unit_error / FAR_BETTER else fit


def _error_of_lucky_curve(proven: NetworkFit, curve: NetworkFit) -> Array:
    """What each station risks if the curve only follows noise, weighed by the chance of that."""
    tried = max(min(MAX_DEGREE - max(proven.terms.degrees), proven.freedom - 1), 1)
    chance = min(_chance(proven, curve) * tried, 1)
    return np.sqrt(chance) * np.hypot(proven.gravity_error(), curve.gravity - proven.gravity)


def _with_unproven_tares(network: _Network, fit: NetworkFit, degree: int) -> NetworkFit | None:
    """Drift of this ``degree`` with the fewest further tares that explain the repeats about as well as ``fit``."""
    plain = network.with_degree(fit, degree)
    # Enough tares explain anything, so a curve that fits is rivalled only by as few unknowns as its own.
    least_freedom = 0 if fit.unit_error > ERRATIC else fit.freedom
    best: NetworkFit | None = None
    for rival in _with_more_and_more_tares(network, plain, least_freedom):
        added = len(rival.terms.tares) - len((best or plain).terms.tares)
        mends = FAR_BETTER**added * rival.unit_error < (best or plain).unit_error
        competes = rival.unit_error < FAR_BETTER * max(fit.unit_error, 1)
        if mends and competes:
            best = rival
            if rival.unit_error < ERRATIC:
                break
    return best


def _with_more_and_more_tares(network: _Network, fit: NetworkFit, least_freedom: int) -> Iterator[NetworkFit]:
    """With one further tare; then, for erratic repeats, with two and three while ``least_freedom`` is left."""
    tare = fit.steps().best()
    if abs(tare.size) < SMALLEST_TARE:
        return
    yield with_tare(fit, tare.first)
    if fit.unit_error < ERRATIC or fit.freedom - 2 < least_freedom:
        return
    pair = with_two_tares(fit, network.progress)
    if pair is None:
        return
    yield pair
    third = pair.steps().best()
    if pair.freedom > least_freedom and abs(third.size) >= SMALLEST_TARE:
        yield with_tare(pair, third.first)


def _chance(simple: NetworkFit, rich: NetworkFit) -> float:
    """The probability that noise alone improves the fit so much (an F test)."""
    gain = simple.misfit - rich.misfit
    added = simple.freedom - rich.freedom
    if added <= 0 or rich.freedom < 1 or gain <= LEAST_GAIN * added:
        return 1.0
    f_ratio = gain / added / max(rich.misfit / rich.freedom, 1e-12)
    return float(special.fdtrc(added, rich.freedom, f_ratio))


def _connected(data: Observations, bases: Bases, stations: int) -> Array:
    """Whether each station was read, in a loop that leads to a base."""
    nodes = stations + int(data.loop.max()) + 1  # the stations, then the loops
    links = sparse.coo_matrix((np.ones(len(data)), (data.station, stations + data.loop)), (nodes, nodes))
    group = csgraph.connected_components(links, directed=False)[1][:stations]
    return np.isin(group, group[bases.station]) & np.isin(np.arange(stations), data.station)


def _scalable_meters(data: Observations, bases: Bases) -> tuple[int, ...]:
    """Those that read two stations. Unless two connected bases differ, the first sets the scale for the others."""
    meters = [int(each) for each in np.unique(data.meter) if len(np.unique(data.station[data.meter == each])) > 1]
    stations = int(data.station.max()) + 1
    for base in range(len(bases.station)):
        alone = Bases(bases.station[base : base + 1], bases.gravity, bases.error)
        reached = _connected(data, alone, stations)[bases.station]
        if np.ptp(bases.gravity[reached]) > 0:
            return tuple(meters)
    return tuple(meters[1:])
