"""Setting aside all the stations that stand out, so that none of them can hide another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..basics.grid import Array
from .kriging_system import Residuals

STANDS_OUT = 3.5  # standard deviations; normal errors go beyond this at one station in 2,000
LEAST_STATIONS = 10  # fewer cannot tell what an ordinary residual is
MOST_SUSPECT = 1 / 3  # of the stations


class Suspects(NamedTuple):
    """Blunders, but also small bodies with their flanks, and stations on rough ground."""

    stations: Array  # their indices
    rest: Residuals  # of the others, among themselves
    misfits: Array  # for every station: its value less what the rest predict
    variances: Array  # of those, by the variogram


def _worst_first(residuals: Residuals) -> tuple[Array, Array]:
    """Take out the worst station until none stands out. The usual score falls as they go, and bares the next.

    Returns the stations, and each one's score when it went, in units of the usual score at the end.
    """
    count = len(residuals.scores)
    stations = []
    scores = []
    for _ in range(min(int(MOST_SUSPECT * count), count - LEAST_STATIONS)):
        worst = int(np.argmax(np.abs(residuals.scores)))
        score = abs(residuals.scores[worst])
        rest = residuals.without(worst)
        if score <= STANDS_OUT * rest.usual_score:
            break
        stations.append(worst)
        scores.append(score)
        residuals = rest
    return np.array(stations, int), np.array(scores) / residuals.usual_score


def set_aside(residuals: Residuals, limit: float) -> Suspects:
    """Leave no station that is off by more than ``limit`` standard deviations."""
    stations, scores = _worst_first(residuals)
    # Those after the last that is far off go back: without them, a real anomaly would be a hole in the survey.
    far_off = np.flatnonzero(scores > limit)
    if not far_off.size:
        return Suspects(far_off, residuals, residuals.misfits, residuals.variances)
    stations = stations[: far_off[-1] + 1]
    rest = residuals
    for station in stations:
        rest = rest.without(station)
    misfits = rest.misfits.copy()
    variances = rest.variances.copy()
    misfits[stations], variances[stations] = residuals.held_out(stations)
    return Suspects(stations, rest, misfits, variances)
