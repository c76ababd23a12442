"""Fitting the vertices of a section's bodies: the search for the plainest outlines that reach the noise.

The outlines start stiff, so that they move and stretch as wholes, and are loosened only while that pays, as in
Occam's inversion (Constable and others, 1987). The equations are in ``shape_fit.py``.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.messages import Warn, some_of
from ..basics.progress import Progress
from ..basics.robust import rms
from ..forward.outlines import all_vertices, weld
from ..forward.polygons import Body
from .outline_penalty import grew_needle, grew_sliver
from .profile_noise import profile_noise
from .shape_fit import ShapeFit, Target

STIFFNESSES = (1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001, 0.0003)
WORTHWHILE = 0.93  # looser outlines, or another start, must bring the misfit below this share of the best
NOISY_WORTHWHILE = 0.88  # the same, if the best is near the noise, which loose outlines would begin to fit
NEEDLE_WORTHWHILE = 0.5  # the same, if they grow a needle
PATIENCE = 2  # so many stiffnesses in a row that do not, though they are slight beside the misfit, end a descent
NEAR_NOISE = 1.3  # a misfit within so many times the noise needs no other start
EXACT = 1e-3  # of the anomaly's RMS; nor does one this small

# A fit has stalled if its misfit is above both of these.
STALLED_NOISES = 2.5
STALLED_SHARE = 0.02  # of the anomaly's RMS; a profile from a grid has errors, but no scatter to show them
# So has one that leaves this share of the anomaly's RMS, unless it is shown to be noise.
POOR_SHARE = 0.2
POOR_NOISES = 1.5  # a misfit within so many times the noise shows that,
ENOUGH_STATIONS = 30  # given so many stations; between fewer, an unfitted anomaly scatters as noise does

# Other starts have each body moved by these shares of the largest shift, and so many times deeper.
SLIDES = (0, -0.1, 0.1, -0.2, 0.2, -0.35, 0.35, -0.5, 0.5, -0.7, 0.7, -0.9, 0.9)
DEEPENINGS = (1, 0.3, 0.55, 1.8)
RESTART_PAIRS = (
    60_000  # of a station and a vertex, over all other starts; a large section gets fewer, to stay quick
)


class _Candidate(NamedTuple):
    unknowns: Array
    misfit: float  # RMS
    noise: float
    has_needle: bool

    def beats(self, other: _Candidate) -> bool:
        if other.has_needle and not self.has_needle:
            return NEEDLE_WORTHWHILE * self.misfit < other.misfit
        if self.has_needle and not other.has_needle:
            return self.misfit < NEEDLE_WORTHWHILE * other.misfit
        share = NOISY_WORTHWHILE if other.misfit <= NEAR_NOISE * other.noise else WORTHWHILE
        return self.misfit < share * other.misfit


def fit_vertices(
    bodies: list[Body], free: list[int], target: Target, max_shift: float | None, progress: Progress, warn: Warn
) -> list[Body]:
    """The welded bodies with their buried vertices moved, by at most ``max_shift`` metres along and up.

    Shared vertices move together. The properties of the bodies numbered in ``free`` are fitted too.
    """
    bodies = weld(bodies)
    problem = ShapeFit(bodies, free, target, max_shift, progress)
    search = _Search(problem, bodies, target.stations.real)
    best = search.descend(problem.as_drawn)
    if not search.is_done(best):
        size = len(target.stations) * len(all_vertices(bodies))
        for start in islice(search.other_starts(), max(RESTART_PAIRS // size, 1)):
            found = search.descend(start)
            if found.beats(best):
                best = found
            if search.is_done(best):
                break
    if not search.is_done(best):
        # Taken as if it were drawn so, the best shape can get past what held it back.
        found = search.descend(best.unknowns)
        if found.beats(best):
            best = found
    fitted = problem.model(best.unknowns)
    is_sparse = len(np.unique(target.stations.real)) < ENOUGH_STATIONS
    if _has_stalled(best, problem.spread, is_sparse):
        warn(_stall_message(best, problem, target.measurement.component.unit, is_sparse))
    needles = [
        f"'{body.name}'"
        for drawn, body in zip(bodies, fitted)
        if grew_needle(drawn, body) or grew_sliver(drawn, body)
    ]
    if needles:
        warn(
            f"The fit drew {some_of(needles)} out into a needle, whose tip the data hardly fix. Check the "
            "contrast, or redraw the outline."
        )
    return fitted


def _has_stalled(best: _Candidate, spread: float, is_sparse: bool) -> bool:
    if best.misfit > POOR_SHARE * spread:
        return is_sparse or best.misfit > POOR_NOISES * best.noise
    return best.misfit > max(STALLED_NOISES * best.noise, STALLED_SHARE * spread)


def _stall_message(best: _Candidate, problem: ShapeFit, unit: str, is_sparse: bool) -> str:
    message = f"The fit stalled at an RMS misfit of {best.misfit:.3g} {unit}"
    if is_sparse:
        share = best.misfit / problem.spread
        message += f", {100 * share:.0f} % of the anomaly's. The stations are too few to tell how much is noise"
    elif best.noise:
        message += f", where the noise is about {best.noise:.2g} {unit}"
    message += ". Check the contrasts and the regional, or add vertices or a body."
    if problem.is_at_largest_shift(best.unknowns):
        message += " Some vertices have moved as far as they may."
    return message


class _Search:
    def __init__(self, problem: ShapeFit, drawn: list[Body], distance: Array) -> None:
        self._problem = problem
        self._drawn = drawn
        self._distance = distance

    def _judge(self, unknowns: Array) -> _Candidate:
        bodies = self._problem.model(unknowns)
        misfit = self._problem.misfit(bodies)
        has_needle = any(map(grew_needle, self._drawn, bodies))
        return _Candidate(unknowns, rms(misfit), profile_noise(self._distance, misfit), has_needle)

    def is_done(self, candidate: _Candidate) -> bool:
        enough = max(NEAR_NOISE * candidate.noise, EXACT * self._problem.spread)
        return candidate.misfit <= enough and not candidate.has_needle

    def descend(self, start: Array) -> _Candidate:
        """The best fit on the way from stiff outlines to loose ones."""
        best = last = self._judge(start)
        idle = 0
        for stiffness in STIFFNESSES:
            last = self._judge(self._problem.solve(stiffness, last.unknowns, start))
            if last.beats(best):
                best = last
                idle = 0
            elif stiffness * self._problem.spread < last.misfit:
                idle += 1
            if idle == PATIENCE:
                break
        return best

    def other_starts(self) -> Iterator[Array]:
        """A body far from its anomaly feels no pull toward it, so each in turn is tried at other places."""
        tried = [self._problem.as_drawn]
        numbers = range(len(self._drawn))
        for mismatch, order in product((self._unlikeness, self._misfit), (numbers, numbers[::-1])):
            start = self._problem.as_drawn
            for number in order:
                places = [self._problem.displaced(start, number, *move) for move in product(SLIDES, DEEPENINGS)]
                start = min([start, *places], key=mismatch)
            if not any(np.array_equal(start, earlier) for earlier in tried):
                tried.append(start)
                yield start

    def _misfit(self, unknowns: Array) -> float:
        bodies = self._problem.model(unknowns)
        return rms(self._problem.misfit(bodies)) if self._problem.is_allowed(bodies, unknowns) else np.inf

    def _unlikeness(self, unknowns: Array) -> float:
        """Minus the correlation with the anomaly, which does not reward a body for hiding at depth."""
        bodies = self._problem.model(unknowns)
        if not self._problem.is_allowed(bodies, unknowns):
            return np.inf
        anomaly = self._problem.anomaly
        calculated = self._problem.misfit(bodies) + anomaly
        return -float(calculated @ anomaly) / (rms(calculated) or 1)
