"""Making kriging's standard error true of each place.

The equations give an error that depends only on where the stations lie. Real ground is rough here and quiet there,
and a station that the grid does not follow may be right after all.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import spatial
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from .kriging_system import KrigingSystem, SmallBodies
from .patches import from_own_patch
from .screening import PATCH_STATIONS, RING, Screening
from .suspects import STANDS_OUT
from .variogram import Variogram

ROUGHNESS_STATIONS = 36  # the nearest, whose residuals scale the error; with their taper they count as about 12
VARIOGRAM_WEIGHT = 3.0  # the variogram's own scale counts as so many stations; it must exceed 2
LEAST_DOUBT_CELLS = 2.0  # the doubt about a station reaches at least so far, so that it shows on the grid
SHAPE_DOUBT = 0.3  # of a small body's peak: the error between the stations over it,
SHAPE_REACH = 2.5  # which ends so many depths from it,
SEEN_WITHIN = 0.5  # and fades within so many of a station
CHUNK_TARGETS = 20_000


class _Trees(NamedTuple):
    stations: Any
    targets: Any

    def around(self, station: int, reach: float) -> tuple[Array, Array]:
        """The targets within ``reach`` of a station, and a weight for each that falls from 1 to 0."""
        centre = self.stations.data[station]
        near = np.array(self.targets.query_ball_point(centre, reach), int)
        return near, _taper(np.linalg.norm(self.targets.data[near] - centre, axis=1) / reach)


def _taper(share: Array) -> Array:
    return (1 - share**2) ** 2


def local_error(
    error: Array,
    targets: Array,
    stations: Stations,
    variogram: Variogram,
    linear_drift: bool,
    screening: Screening,
    cell: float,
    progress: Progress = SILENT,
) -> Array:
    """The standard error at the targets, from the ``error`` that the equations give. Lengths are metres."""
    score, miss = _residuals(stations, variogram, linear_drift, screening, progress.step(0, 2))
    trusted = ~screening.discounted
    roughness = _roughness(stations.positions[trusted], score[trusted], targets, progress.step(1, 2))
    overruled = screening.discounted | (np.abs(miss) > STANDS_OUT * np.sqrt(variogram.nugget))
    variance = roughness * error**2
    if len(targets):
        trees = _Trees(spatial.cKDTree(stations.positions), spatial.cKDTree(targets, balanced_tree=False))
        variance += _overruled_doubt(trees, np.where(overruled, np.abs(miss), 0), cell) ** 2
        variance += _shape_doubt(trees, screening.bodies) ** 2
    return np.sqrt(variance)


def _residuals(
    stations: Stations, variogram: Variogram, linear_drift: bool, screening: Screening, progress: Progress
) -> Array:
    """Two rows: each station's score when it is left out, and its value less the estimate made with it."""
    positions = stations.positions
    known = variogram.stretched(positions - positions.mean(axis=0))
    noise = variogram.nugget + screening.extra_noise

    def fit(used: Array, own: Array) -> Array:
        system = KrigingSystem(known[used], variogram, linear_drift)
        body_fields = screening.bodies.fields(positions, used, positions[used])
        residuals = system.residuals(stations.values[used], noise[used], body_fields)
        return np.array([residuals.scores, noise[used] * residuals.pull])[:, np.searchsorted(used, own)]

    return from_own_patch(known, fit, 2, PATCH_STATIONS, progress)


def _roughness(positions: Array, score: Array, targets: Array, progress: Progress) -> Array:
    """The mean square of the scores around each target: about 1 where the variogram is right."""
    tree = spatial.cKDTree(positions)
    count = min(ROUGHNESS_STATIONS, len(positions))
    roughness = np.empty(len(targets))
    for part in chunks(len(targets), CHUNK_TARGETS):
        progress(part.start / len(targets))
        distance, nearest = tree.query(targets[part], count)
        # The farthest has no weight, so the error does not jump where another takes its place.
        weight = _taper(distance / distance[:, -1:])
        total = np.sum(weight * score[nearest] ** 2, axis=1)
        freedom = weight.sum(axis=1) + VARIOGRAM_WEIGHT
        # The variance of Student's t, since the scale is itself known from only a few stations.
        roughness[part] = (total + VARIOGRAM_WEIGHT) / (freedom - 2)
    return roughness


def _overruled_doubt(trees: _Trees, miss: Array, cell: float) -> Array:
    """How wrong the grid is if the stations that it misses are right: by ``miss`` there, and not at the next."""
    doubt = np.zeros(trees.targets.n)
    for station in np.flatnonzero(miss):
        distances, _ = trees.stations.query(trees.stations.data[station], RING + 1)
        reach = max(distances[1:].mean(), LEAST_DOUBT_CELLS * cell)
        near, taper = trees.around(station, reach)
        doubt[near] = np.maximum(doubt[near], miss[station] * taper)
    return doubt


def _shape_doubt(trees: _Trees, bodies: SmallBodies) -> Array:
    """Between the stations over a small body, whose true peak and edges they do not fix."""
    doubt = np.zeros(trees.targets.n)
    for station in np.flatnonzero(bodies.size):
        depth = bodies.depth[station]
        near, taper = trees.around(station, SHAPE_REACH * depth)
        gap, _ = trees.stations.query(trees.targets.data[near])
        unseen = np.tanh(gap / (SEEN_WITHIN * depth))
        doubt[near] = np.maximum(doubt[near], SHAPE_DOUBT * bodies.size[station] * taper * unseen)
    return doubt
