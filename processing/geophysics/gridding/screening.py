"""Telling a blunder from a small body, among the stations that their neighbours predict badly.

A blunder leaves the stations around it untouched, whereas a body raises or lowers them too. So each such station
is set aside, and the rest are searched for the flanks of a point mass beneath it.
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
from .ridges import in_rows
from .variogram import Model, Variogram

PATCH_STATIONS = 200
LEAST_STATIONS = 10  # fewer cannot tell what an ordinary residual is
WITNESSES = 10  # the nearest stations, whose residuals show how rough the ground is
RING = 3  # the mean distance of so many nearest stations is the local spacing
ROUNDS = 3  # one blunder can hide another until it is set aside

# These are in standard deviations.
STANDS_OUT = 3.5  # normal errors go beyond this at one station in 2,000
HUBER_LIMIT = 2.5  # a lone station pulls on the grid as if it were off by this much,
GROSS = 8.0  # and ever less once it is off by more than this
SPOILS_FIT = 6.0  # a lone station that is off by more is left out of the variogram's fit
NO_RIDGE = 30.0  # a row of stations that are off by more, with no flanks, is no thin dike
WHOLLY_BORNE_OUT = 100.0  # the flanks must account for all of a residual this large, and in proportion for less
FLANKS_SEEN = 2.0  # flanks that show by this much put a body under a station that stands out,
FLANKS_SURE = 3.0  # and by this much under any that is examined

QUIETEST = 0.7  # no ground is taken as quieter than this share of what the variogram says
# Close neighbours say little of the ground around a remote station. Its score is divided by this power of the
# ratio of its residual's variance to theirs.
REMOTENESS_POWER = 0.25
DEPTH_IN_SPACINGS = 0.8  # of the point mass that is sought; its flanks are then a quarter of its peak
BODY_REACH = 2.0  # depths; stations within it get point masses too, so that a body may be of any shape
LEAST_SHARE = 0.25  # of a station's residual, that its neighbours must bear out;
NARROWEST_SHARE = 0.1  # or this, if the flanks are sure: that of a point mass a third of the spacing deep

# A variogram that suits most potential fields well enough to find gross blunders.
ROUGH_EXPONENT = 1.5
ROUGH_NUGGET = 0.3  # of the rise at the usual distance between neighbours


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


class _Evidence(NamedTuple):
    residual: float
    variance: float  # of the residual, by the variogram
    score: float  # the residual in standard deviations of the ground around it
    alone: bool  # whether it stands out and no neighbour agrees
    over_body: bool
    depth: float  # of that body, in metres


def _examine(residuals: Residuals, rest: Residuals, distance: Array, station: int, quietest: float) -> _Evidence:
    """``rest`` are the residuals without this station, and ``distance`` is in metres from it to each other."""
    others = np.flatnonzero(rest.present)
    witnesses = others[np.argsort(distance[others])[:WITNESSES]]
    ring = witnesses[:RING]
    depth = max(DEPTH_IN_SPACINGS * float(distance[ring].mean()), TINY)

    # The flanks must show without the loudest witness, which may be a blunder too.
    loudest = witnesses[np.argmax(np.abs(rest.scores[witnesses]))]
    echo = 0.0
    if abs(rest.scores[loudest]) > STANDS_OUT * rest.usual_score:
        if loudest in ring:
            echo = rest.misfits[loudest]
        residuals = residuals.without(loudest)
        rest = rest.without(loudest)
        witnesses = witnesses[witnesses != loudest]

    residual = residuals.misfits[station]
    variance = residuals.variances[station]
    usual = rest.usual_score
    roughness = max(usual, rms(rest.scores[witnesses]), quietest)
    remoteness = max(variance / np.median(rest.variances[witnesses]), 1) ** REMOTENESS_POWER
    score = residuals.scores[station] / (roughness * remoteness)

    peak, deviation = rest.fit(np.sign(residual) * body_shape(distance, depth))
    deviation *= usual
    least_peak = LEAST_SHARE * abs(residual)
    stands_out = abs(score) > STANDS_OUT
    # A blunder may happen to lie on a real anomaly, so the wilder the station, the more its flanks must bear out.
    share = max(NARROWEST_SHARE, abs(score) / WHOLLY_BORNE_OUT)
    flanks_sure = peak > max(share * abs(residual), FLANKS_SURE * deviation)
    flanks_seen = peak > max(least_peak, share * abs(residual), FLANKS_SEEN * deviation)
    over_body = flanks_sure or (flanks_seen and stands_out)
    # One neighbour's word is enough where the ground is too rough to show flanks.
    flanks_possible = peak + FLANKS_SURE * deviation > least_peak
    seconded = flanks_possible and np.sign(residual) * echo > least_peak
    alone = stands_out and not over_body and not seconded
    return _Evidence(residual, variance, score, alone, over_body, depth)


def _extra_noise(evidence: _Evidence) -> float:
    """Huber's weighting, but one that lets go of a gross blunder altogether."""
    size = abs(evidence.score)
    return evidence.variance * (size / HUBER_LIMIT - 1) * (1 + (size / GROSS) ** 2)


def _screen_patch(residuals: Residuals, positions: Array, discount: bool, quietest: float) -> Screening:
    """Examine the stations that stand out, the worst first, since a blunder makes its neighbours look bad too."""
    found = Screening.of_nothing(len(positions))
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
            found.residual[station] = evidence.residual
            found.bodies.depth[station] = evidence.depth
            if evidence.alone and discount:
                found.extra_noise[station] = _extra_noise(evidence)
                found.score[station] = evidence.score
                residuals = rest
            elif evidence.alone or evidence.over_body:
                covered = residuals.present & (distance < BODY_REACH * evidence.depth)
                _add_body(found.bodies, covered, distance, evidence)
                settled |= covered
        if np.count_nonzero(found.discounted) == discounted_before:
            break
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
    ridge = (
        in_rows(positions, residual, depth / DEPTH_IN_SPACINGS) & (extra_noise > 0) & (np.abs(score) < NO_RIDGE)
    )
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
