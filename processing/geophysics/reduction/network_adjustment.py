"""Adjusting a gravity survey: which stations can be tied, and which drift, scale and tares the data support."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import csgraph, sparse, special
from ..basics.progress import SILENT, Progress
from .network_fit import Bases, NetworkFit, Terms
from .occupations import Observations

MAX_DEGREE = 6
MAX_TARES = 10
SMALLEST_TARE = 0.02  # mGal
SIGNIFICANCE = 0.01


class Scaling(Enum):
    IF_SIGNIFICANT = "Solve where the data demand it"
    FIXED = "Trust the calibration"
    SOLVE = "Solve"


@dataclass(frozen=True)
class Adjustment:
    fit: NetworkFit
    gravity: Array  # NaN for a station that is not connected to a base
    error: Array
    tares: list[tuple[int, float]]  # suspected: the first of ``fit.occupations`` after each, and its size


def adjust_network(
    occupations: Observations,
    bases: Bases,
    stations: int,
    degree: int | None = None,
    scaling: Scaling = Scaling.IF_SIGNIFICANT,
    remove_tares: bool = False,
    progress: Progress = SILENT,
) -> Adjustment:
    """Without ``degree``, drift is linear unless the repeats demand a curve."""
    connected = _connected(occupations, bases, stations)
    data = occupations.take(connected[occupations.station])
    data = replace(data, loop=np.unique(data.loop, return_inverse=True)[1])
    loops = int(data.loop.max()) + 1

    def solve(terms: Terms) -> NetworkFit:
        while True:
            progress(0.5)
            fit = NetworkFit(data, bases, stations, terms)
            loose = fit.unresolved_loops()
            if not loose:
                return fit
            top = max(terms.degrees[loop] for loop in loose)
            lowered = tuple(d - (loop in loose and d == top) for loop, d in enumerate(terms.degrees))
            terms = replace(terms, degrees=lowered)

    scalable = _scalable_meters(data, bases) if scaling is not Scaling.FIXED else ()
    if scaling is Scaling.SOLVE and not scalable:
        raise InputError("Solving for the meter's scale needs two bases of different gravity, or two meters.")
    fit = solve(Terms((1 if degree is None else degree,) * loops, scalable))
    while fit.freedom > 1:
        trials = []
        if degree is None and max(fit.terms.degrees) < MAX_DEGREE:
            for rise in (1, 2):  # a symmetric curve gains nothing from one more degree
                trial = solve(
                    replace(fit.terms, degrees=(min(max(fit.terms.degrees) + rise, MAX_DEGREE),) * loops)
                )
                trials.append((_chance(fit, trial), trial))
        first, _, size = fit.best_tare()
        if abs(size) >= SMALLEST_TARE and len(fit.terms.tares) < MAX_TARES:
            trial = solve(replace(fit.terms, tares=(*fit.terms.tares, first)))
            trials.append((_chance(fit, trial) * len(data), trial))  # it was the best of that many
        chance, best = min(trials, key=lambda trial: trial[0], default=(1.0, fit))
        if chance > SIGNIFICANCE:
            break
        fit = best
    if degree is None and fit.unit_error > 3:
        # The drift is erratic and no step was significant, so take the curve that fits far better, if any.
        curves = [solve(replace(fit.terms, degrees=(each,) * loops)) for each in range(2, MAX_DEGREE + 1)]
        best = min(curves, key=lambda curve: curve.unit_error if curve.freedom > 0 else np.inf)
        fit = best if best.freedom > 0 and best.unit_error < fit.unit_error / 2 else fit
    tares = sorted(zip(fit.terms.tares, fit.tare_sizes().tolist()))
    terms = fit.terms if remove_tares else replace(fit.terms, tares=())
    if scaling is Scaling.IF_SIGNIFICANT:
        departs = np.abs(fit.scale - 1) > 3 * fit.scale_error()
        terms = replace(terms, scaled=tuple(meter for meter in scalable if departs[meter]))
    fit = solve(terms)
    return Adjustment(
        fit, np.where(connected, fit.gravity, np.nan), np.where(connected, fit.gravity_error(), np.nan), tares
    )


def _chance(simple: NetworkFit, rich: NetworkFit) -> float:
    """The probability that noise alone improves the fit so much (an F test)."""
    gain, added = simple.misfit - rich.misfit, simple.freedom - rich.freedom
    if added <= 0 or rich.freedom < 1 or gain <= 4 * added:  # within the stated errors, nothing needs explaining
        return 1.0
    return float(special.fdtrc(added, rich.freedom, gain / added / max(rich.misfit / rich.freedom, 1e-12)))


def _connected(data: Observations, bases: Bases, stations: int) -> Array:
    size = stations + int(data.loop.max()) + 1
    links = sparse.coo_matrix((np.ones(len(data)), (data.station, stations + data.loop)), (size, size))
    group = csgraph.connected_components(links, directed=False)[1][:stations]
    return np.isin(group, group[bases.station]) & np.isin(np.arange(stations), data.station)


def _scalable_meters(data: Observations, bases: Bases) -> tuple[int, ...]:
    """With one base the first meter sets the scale for the others."""
    meters = [int(m) for m in np.unique(data.meter) if len(np.unique(data.station[data.meter == m])) > 1]
    for base in range(len(bases.station)):
        alone = Bases(bases.station[base : base + 1], bases.gravity, bases.error)
        reached = _connected(data, alone, int(data.station.max()) + 1)[bases.station]
        if np.ptp(bases.gravity[reached]) > 0:
            return tuple(meters)
    return tuple(meters[1:])
