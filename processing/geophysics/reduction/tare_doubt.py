"""What tares do to the errors of stations.

Only repeats show a tare, so it may lie anywhere between two of them. The stations read in that stretch are then
either right, or off by its whole size.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.grid import Array
from ..basics.progress import SILENT, Progress
from .network_fit import NetworkFit, Tare

UNLIKELY = 1e-3  # a place with less than this share of the best one's likelihood is ruled out
PLAUSIBLE = 0.05  # one with more belongs to the stretch that the user is told of


@dataclass(frozen=True)
class TareDoubt:
    """Where a tare may lie, and what that means for each station."""

    tare: Tare
    earliest: int  # of the occupations that may be the first after it
    latest: int
    variance: Array  # mGal², that its unknown place adds to each station
    stations: Array  # those whose error comes mostly from that


def tare_doubts(fit: NetworkFit, progress: Progress = SILENT) -> list[TareDoubt]:
    """For each tare of the fit, in their order in time."""
    doubts = []
    for tare in sorted(fit.tares()):
        progress(0.5)
        doubts.append(_doubt(fit, tare))
    return doubts


def _doubt(fit: NetworkFit, tare: Tare) -> TareDoubt:
    """Try the tare at every place, and weigh the gravity that each gives by how well the repeats then agree."""
    others = tuple(first for first in fit.terms.tares if first != tare.first)
    without = fit.with_terms(replace(fit.terms, tares=others))
    steps = without.steps()
    likelihood = np.exp((steps.gain - steps.gain.max()) / (2 * fit.error_factor**2))
    likelihood[~steps.seen] = 0
    likelihood[tare.first] = max(likelihood[tare.first], 2 * PLAUSIBLE)  # where it was put is never ruled out

    places = np.flatnonzero(likelihood > UNLIKELY)
    gravity = without.gravity[:, None] - without.step_response(places) * steps.size[places]
    shift = gravity - gravity[:, places == tare.first]
    variance = np.average(shift**2, axis=1, weights=likelihood[places])

    loop = fit.occupations.loop
    stretch = np.flatnonzero((likelihood > PLAUSIBLE) & (loop == loop[tare.first]))
    stations = np.flatnonzero(variance > fit.gravity_error() ** 2)
    return TareDoubt(tare, int(stretch[0]), int(stretch[-1]), variance, stations)


def error_with_tares(gravity: Array, fit: NetworkFit, doubts: list[TareDoubt]) -> Array:
    """The RMS error in mGal of the stations' ``gravity``, if the tares of ``fit`` are real."""
    variance = fit.gravity_error() ** 2 + (gravity - fit.gravity) ** 2
    for doubt in doubts:
        variance += doubt.variance
    return np.sqrt(variance)
