"""Several tares at once. Each hides the others, so the best single step may gain little, and lie at neither."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..basics.progress import Progress
from .network_fit import NetworkFit

SMALLEST_TARE = 0.02  # mGal
FIRST_GUESSES = 6  # stretches that are tried for the first of two tares
CANCELLED = 0.5  # two steps whose sum is less than this share of either one bring the meter back


def with_tare(fit: NetworkFit, first: int) -> NetworkFit:
    """The fit with one more tare, before this occupation."""
    return fit.with_terms(replace(fit.terms, tares=(*fit.terms.tares, first)))


def with_two_tares(fit: NetworkFit, progress: Progress) -> NetworkFit | None:
    """The fit with the best two further tares, or None if there are no two that matter."""
    best = None
    least_misfit = np.inf
    for guess in fit.steps().ranked(FIRST_GUESSES):
        progress(0.5)
        stepped = with_tare(fit, guess.first)
        steps = stepped.steps()
        misfit = stepped.misfit - steps.gain.max()
        if steps.seen.any() and misfit < least_misfit:
            least_misfit = misfit
            best = stepped, steps.best().first
    if best is None:
        return None
    pair = with_tare(*best)
    return pair if all(abs(tare.size) >= SMALLEST_TARE for tare in pair.tares()[-2:]) else None


def is_one_wrong_reading(pair: NetworkFit) -> bool:
    """Whether the last two tares only step up to one repeat and down again."""
    one, other = pair.tares()[-2:]
    stretch = pair.steps().stretch
    adjacent = abs(stretch[one.first] - stretch[other.first]) == 1
    return bool(adjacent and abs(one.size + other.size) < CANCELLED * abs(one.size))
