"""Telling a blunder from a small body, among the stations that their neighbours predict badly.

A blunder leaves the stations around it untouched, whereas a body raises or lowers them too. So each such station
is set aside, and the rest are searched for the flanks of a point mass beneath it. Blunders that are many
or side by side make the ground look rough and bear each other out, so the plain ones are first found all together.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import spatial
from ..basics.progress import SILENT, Progress
from ..basics.robust import TINY, rms
from .kriging_system import KrigingSystem, Residuals, SmallBodies, body_shape
from .patches import from_own_patch
from .ridges import row_lengths
from .suspects import LEAST_STATIONS, STANDS_OUT, Suspects, set_aside
from .variogram import Model, Variogram

PATCH_STATIONS = 200
WITNESSES = 10  # the nearest stations, whose residuals show how rough the ground is
RING = 3  # the mean distance of so many nearest stations is the local spacing
ROUNDS = 3  # one blunder can hide another until it is set aside
LONG_ROW = 5  # stations; blunders hardly ever line up so by chance
NEIGHBOURS = 8  # the nearest stations, which a body under a station would touch
LEAST_UNTOUCHED = 5  # of those, beside a plain blunder; so many lie outside the corner of a block of them

# These are in standard deviations.
HUBER_LIMIT = 2.5  # a lone station pulls on the grid as if it were off by this much,
GROSS = 8.0  # and ever less once it is off by more than this
MARGINAL = 5.0  # a station that is off by less is kept if its neighbours so much as lean its way
SPOILS_FIT = 6.0  # a lone station that is off by more is left out of the variogram's fit
NO_RIDGE = 30.0  # a row of stations that are off by more, with no flanks, is no thin dike,
NO_LONG_RIDGE = 200.0  # or by more than this if the row is long
FAR_OFF = 12.0  # stations that are off by more are set aside together
WILD = 20.0  # a station that is off by more is a blunder even if a few neighbours are as far off
WHOLLY_BORNE_OUT = 100.0  # the flanks must account for all of a residual this large, and in proportion for less
FLANKS_SEEN = 2.0  # flanks that show by this much put a body under a station that stands out,
FLANKS_SURE = 3.0  # and by this much under any that is examined
FLANKS_BEYOND_DOUBT = 13.0  # fainter ones may be only the summit of a broad anomaly

QUIETEST = 0.7  # no ground is taken as quieter than this share of what the variogram says
# Close neighbours say little of the ground around a remote station. Its score is divided by this power of the
# ratio of its residual's variance to theirs.
REMOTENESS_POWER = 0.25
DEPTH_IN_SPACINGS = 0.8  # of the point mass that is sought; its flanks are then a quarter of its peak
BODY_REACH = 2.0  # depths; stations within it get point masses too, so that a body may be of any shape
LEAST_SHARE = 0.25  # of a station's residual, that its neighbours must bear out;
NARROWEST_SHARE = 0.1  # or this, if the flanks are sure: that of a point mass a third of the spacing deep
# Doubtful flanks must bear out more as the score rises, up to the share that a summit can seem to lend a blunder.
SHARE_BY_SCORE = ((8.0, 20.0), (NARROWEST_SHARE, 0.6))
WILD_SHARE = 0.05  # of a wild station's residual; a neighbour that is off by less is untouched

# A variogram that suits most potential fields well enough to find gross blunders.
ROUGH_EXPONENT = 1.9
ROUGH_NUGGET = 0.02  # of the rise at the usual distance between neighbours


@dataclass(frozen=True)
class Screening:
    """What was found at each station."""

    extra_noise: Array  # a variance to add to the nugget; above 0 only where a station is discounted
    residual: Array  # its value less what the others predict; 0 unless it was examined
    score: Array  # the same in standard deviations of the ground around it; 0 unless it is discounted
    bodies: SmallBodies

    @classmethod
    def of_nothing(cls, count: int) -> Screening:
        extra_noise, residual, score = np.zeros((3, count))
        return cls(extra_noise, residual, score, SmallBodies.none(count))

    @property
    def discounted(self) -> Array:
        return self.extra_noise > 0


class _Ground(NamedTuple):
    """What a station is judged against."""

    rest: Residuals  # without it
    distance: Array  # from it to every station, in metres
    witnesses: Array
    depth: float  # of the body that is sought, in metres
    quietest: float


class _Evidence(NamedTuple):
    residual: float
    variance: float  # of the residual, by the variogram
    score: float  # the residual in standard deviations of the ground around it
    alone: bool  # whether it stands out and no neighbour agrees
    over_body: bool
    depth: float  # of that body, in metres


def _nearest(distance: Array, among: Array, count: int) -> Array:
    candidates = np.flatnonzero(among)
    return candidates[np.argsort(distance[candidates])[:count]]


def _body_depth(ring_distances: Array) -> float:
    return max(DEPTH_IN_SPACINGS * float(ring_distances.mean()), TINY)


def _examine(residuals: Residuals, rest: Residuals, distance: Array, station: int, quietest: float) -> _Evidence:
    """``rest`` are the residuals without this station, and ``distance`` is in metres from it to each other."""
    witnesses = _nearest(distance, rest.present, WITNESSES)
    ring = witnesses[:RING]
    depth = _body_depth(distance[ring])

    # The flanks must show without the loudest witness, which may be a blunder too.
    loudest = witnesses[np.argmax(np.abs(rest.scores[witnesses]))]
    echo = 0.0
    if abs(rest.scores[loudest]) > STANDS_OUT * rest.usual_score:
        if loudest in ring:
            echo = rest.misfits[loudest]
        residuals = residuals.without(loudest)
        rest = rest.without(loudest)
        witnesses = witnesses[witnesses != loudest]

    ground = _Ground(rest, distance, witnesses, depth, quietest)
    return _weigh(residuals.misfits[station], residuals.variances[station], ground, echo)


def _weigh(residual: float, variance: float, ground: _Ground, echo: float = 0.0) -> _Evidence:
    """``echo`` is the residual of a close neighbour that stands out too."""
    rest, distance, witnesses, depth, quietest = ground
    usual = rest.usual_score
    roughness = max(usual, rms(rest.scores[witnesses]), quietest)
    remoteness = max(variance / np.median(rest.variances[witnesses]), 1) ** REMOTENESS_POWER
    score = residual / (np.sqrt(variance) * roughness * remoteness)

    peak, deviation = rest.fit(np.sign(residual) * body_shape(distance, depth))
    deviation *= usual
    least_peak = LEAST_SHARE * abs(residual)
    stands_out = abs(score) > STANDS_OUT
    # A blunder may happen to lie on a real anomaly, so the wilder the station, the more its flanks must bear out.
    share = max(NARROWEST_SHARE, abs(score) / WHOLLY_BORNE_OUT)
    if peak < FLANKS_BEYOND_DOUBT * deviation:
        share = max(share, float(np.interp(abs(score), *SHARE_BY_SCORE)))
    flanks_sure = peak > max(share * abs(residual), FLANKS_SURE * deviation)
    flanks_seen = peak > max(least_peak, share * abs(residual), FLANKS_SEEN * deviation)
    over_body = flanks_sure or (flanks_seen and stands_out)
    # One neighbour's word is enough where the ground is too rough to show flanks.
    flanks_possible = peak + FLANKS_SURE * deviation > least_peak
    seconded = flanks_possible and np.sign(residual) * echo > least_peak
    # A smooth variogram undershoots a summit, where ordinary noise then stands out. Flanks that faint cannot show.
    on_summit = abs(score) < MARGINAL and peak > least_peak
    alone = stands_out and not (over_body or seconded or on_summit)
    return _Evidence(residual, variance, score, alone, over_body, depth)


def _extra_noise(evidence: _Evidence) -> float:
    """Huber's weighting, but one that lets go of a gross blunder altogether."""
    size = abs(evidence.score)
    return evidence.variance * (size / HUBER_LIMIT - 1) * (1 + (size / GROSS) ** 2)


def _is_plain(evidence: _Evidence, beside: Array, quiet: Array) -> bool:
    """Whether a station is a blunder whatever the other suspects are, given its neighbours' misfits.

    ``quiet`` tells which of those are not far off themselves, as even the faint flanks of a strong body are.
    """
    if not evidence.alone or abs(evidence.score) < GROSS:
        return False
    shares = beside / evidence.residual
    seconded = shares.max() > LEAST_SHARE
    if seconded and abs(evidence.score) < WILD:
        return False
    untouched = quiet & (np.abs(shares) < (WILD_SHARE if seconded else NARROWEST_SHARE))
    return bool(np.count_nonzero(untouched) >= LEAST_UNTOUCHED)


def _plain_blunders(suspects: Suspects, positions: Array, quietest: float) -> dict[int, _Evidence]:
    """The suspects that stand far out from untouched ground. A cluster of them is taken from its rim inward."""
    plain: dict[int, _Evidence] = {}
    standing = np.ones(len(positions), bool)
    rest = suspects.rest
    scores = suspects.misfits / np.sqrt(suspects.variances)
    quiet = np.abs(scores) <= GROSS * rest.usual_score
    waiting = [each for each in suspects.stations if not quiet[each]]
    while waiting:
        for station in waiting:
            distance = np.linalg.norm(positions - positions[station], axis=1)
            distance_to_others = np.where(np.arange(len(positions)) == station, np.inf, distance)
            neighbours = _nearest(distance_to_others, standing, NEIGHBOURS)
            witnesses = _nearest(distance, rest.present, WITNESSES)
            ground = _Ground(rest, distance, witnesses, _body_depth(distance[neighbours[:RING]]), quietest)
            evidence = _weigh(suspects.misfits[station], suspects.variances[station], ground)
            if _is_plain(evidence, suspects.misfits[neighbours], quiet[neighbours]):
                plain[station] = evidence
                standing[station] = False
        if standing[waiting].all():
            break
        waiting = [each for each in waiting if standing[each]]
    return plain


def _record(found: Screening, station: int, evidence: _Evidence, discount: bool) -> None:
    found.residual[station] = evidence.residual
    found.bodies.depth[station] = evidence.depth
    if evidence.alone and discount:
        found.extra_noise[station] = _extra_noise(evidence)
        found.score[station] = evidence.score


def _screen_patch(residuals: Residuals, positions: Array, discount: bool, quietest: float) -> Screening:
    """Examine the stations that stand out, the worst first, since a blunder makes its neighbours look bad too."""
    found = Screening.of_nothing(len(positions))
    plain = _plain_blunders(set_aside(residuals, FAR_OFF), positions, quietest)
    for station, evidence in plain.items():
        _record(found, station, evidence, discount)
        residuals = residuals.without(station)
    for _ in range(ROUNDS):
        found.bodies.size[:] = 0
        settled = found.discounted
        discounted_before = np.count_nonzero(settled)
        while np.count_nonzero(residuals.present) >= LEAST_STATIONS:
            open_scores = np.where(settled, 0, np.abs(residuals.scores))
            station = int(np.argmax(open_scores))
            rest = residuals.without(station)
            if open_scores[station] <= STANDS_OUT * rest.usual_score:
                break
            settled[station] = True
            distance = np.linalg.norm(positions - positions[station], axis=1)
            evidence = _examine(residuals, rest, distance, station, quietest)
            _record(found, station, evidence, discount)
            if evidence.alone and discount:
                residuals = rest
            elif evidence.alone or evidence.over_body:
                covered = residuals.present & (distance < BODY_REACH * evidence.depth)
                _add_body(found.bodies, covered, distance, evidence)
                settled |= covered
        if np.count_nonzero(found.discounted) == discounted_before:
            break
    if not discount:
        for station, evidence in plain.items():
            distance = np.linalg.norm(positions - positions[station], axis=1)
            _add_body(found.bodies, distance < BODY_REACH * evidence.depth, distance, evidence)
    return found


def _add_body(bodies: SmallBodies, covered: Array, distance: Array, evidence: _Evidence) -> None:
    size = abs(evidence.residual) * body_shape(distance, evidence.depth)
    larger = covered & (size > bodies.size)
    bodies.size[larger] = size[larger]
    bodies.depth[larger] = evidence.depth


def screen(
    stations: Stations,
    variogram: Variogram,
    linear_drift: bool = False,
    discount: bool = True,
    progress: Progress = SILENT,
    quietest: float = QUIETEST,
) -> Screening:
    """Find the blunders and the small bodies. Unless ``discount``, a lone station is taken for a body as well."""
    positions = stations.positions - stations.positions.mean(axis=0)
    known = variogram.stretched(positions)

    def fit(used: Array, own: Array) -> Array:
        system = KrigingSystem(known[used], variogram, linear_drift)
        residuals = system.residuals(stations.values[used], np.full(len(used), variogram.nugget))
        found = _screen_patch(residuals, positions[used], discount, quietest)
        table = np.array([found.extra_noise, found.residual, found.score, *found.bodies])
        return table[:, np.searchsorted(used, own)]

    extra_noise, residual, score, size, depth = from_own_patch(known, fit, 5, PATCH_STATIONS, progress)
    row_length = row_lengths(positions, residual, depth / DEPTH_IN_SPACINGS)
    highest_ridge = np.where(row_length >= LONG_ROW, NO_LONG_RIDGE, NO_RIDGE)
    ridge = (row_length > 1) & (extra_noise > 0) & (np.abs(score) < highest_ridge)
    size[ridge] = np.abs(residual[ridge])
    extra_noise[ridge] = 0
    score[ridge] = 0
    return Screening(extra_noise, residual, score, SmallBodies(size, depth))


def without_gross_blunders(stations: Stations, progress: Progress = SILENT) -> Stations:
    """The stations to fit a variogram to. One mistyped value would inflate the nugget, and blur the grid."""
    distances, _ = spatial.cKDTree(stations.positions).query(stations.positions, 2)
    spacing = float(np.median(distances[:, 1])) or 1.0
    rough = Variogram(Model.POWER, 1.0, spacing, ROUGH_NUGGET, ROUGH_EXPONENT)
    # This variogram's scale is arbitrary, so only the residuals around a station can judge it.
    found = screen(stations, rough, progress=progress, quietest=0.0)
    return stations.take(np.abs(found.score) <= SPOILS_FIT)
