"""Adjusting a gravity survey: which stations can be tied, and which drift, scale and tares the data support."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import csgraph, sparse, special
from ..basics.progress import SILENT, Progress
from .network_fit import Bases, NetworkFit, Tare, Terms
from .occupations import Observations

MAX_DEGREE = 6
MAX_TARES = 10
SMALLEST_TARE = 0.02  # mGal
SIGNIFICANCE = 0.01  # a term is added only if noise alone is no likelier than this to gain as much
LEAST_GAIN = 4  # in misfit for each added unknown; a smaller one lies within the stated errors
ERRATIC = 3  # the unit error above which a curve is tried although no step towards it was significant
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
    tares: list[Tare]  # suspected, whether removed or not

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

    Without ``degree``, drift is linear unless the repeats demand a curve.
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
    fit = _add_significant_terms(network, fit, may_curve=degree is None)
    if degree is None and fit.unit_error > ERRATIC:
        fit = _far_better_curve(network, fit)

    tares = sorted(fit.tares())
    terms = fit.terms if remove_tares else replace(fit.terms, tares=())
    if scaling is Scaling.IF_SIGNIFICANT:
        departs = np.abs(fit.scale - 1) > SCALE_SIGMAS * fit.scale_error()
        terms = replace(terms, scaled=tuple(meter for meter in scalable if departs[meter]))
    fit = network.solve(terms)
    gravity = np.where(connected, fit.gravity, np.nan)
    error = np.where(connected, fit.gravity_error(), np.nan)
    return Adjustment(fit, gravity, error, tares)


def _add_significant_terms(network: _Network, fit: NetworkFit, may_curve: bool) -> NetworkFit:
    """Raise the drift's degree or add a tare, whichever is more significant, until neither is."""
    while fit.freedom > 1:
        trials = []
        degree = max(fit.terms.degrees)
        if may_curve and degree < MAX_DEGREE:
            for rise in (1, 2):  # a symmetric curve gains nothing from one more degree
                curved = network.with_degree(fit, min(degree + rise, MAX_DEGREE))
                trials.append(_Trial(curved, _chance(fit, curved)))
        tare = fit.best_tare()
        if abs(tare.size) >= SMALLEST_TARE and len(fit.terms.tares) < MAX_TARES:
            stepped = network.solve(replace(fit.terms, tares=(*fit.terms.tares, tare.first)))
            candidates = len(network.data)  # it was the best of that many
            trials.append(_Trial(stepped, _chance(fit, stepped) * candidates))
        best = min(trials, key=lambda trial: trial.chance, default=None)
        if best is None or best.chance > SIGNIFICANCE:
            break
        fit = best.fit
    return fit


def _far_better_curve(network: _Network, fit: NetworkFit) -> NetworkFit:
    """For erratic drift: the curve that fits best, if it halves the unit error."""
    curves = [network.with_degree(fit, degree) for degree in range(2, MAX_DEGREE + 1)]
    testable = [curve for curve in curves if curve.freedom > 0]
    best = min(testable, key=lambda curve: curve.unit_error, default=fit)
    return best if best.unit_error < fit.unit_error / 2 else fit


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
