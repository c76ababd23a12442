"""Ordinary kriging, and kriging with a linear drift, for a known variogram."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import linalg, spatial
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from .patches import blend_patches
from .variogram import Variogram, least_nugget

NEIGHBOURS = 400  # the most stations in one system
CHUNK_PAIRS = 100_000  # of a target and a station, held at once
# Stations on one line fix no slope across it; this small diagonal then leaves it level.
SLOPE_DAMPING = 1e-9
HUBER_LIMIT = 2.0  # standard deviations
REWEIGHTINGS = 3


class _System:
    """The kriging equations of some stretched positions, in units of the variogram's largest rise among them."""

    def __init__(self, points: Array, variogram: Variogram, linear_drift: bool) -> None:
        self._points = points
        self._variogram = variogram
        self._linear_drift = linear_drift
        self._rise = variogram.rise(spatial.distance.cdist(points, points))
        self.unit = float(self._rise.max()) * variogram.sill
        self._rise /= self._rise.max()
        self.drift_terms = 3 if linear_drift else 1

    def _drift(self, positions: Array) -> Array:
        ones = np.ones((len(positions), 1))
        if not self._linear_drift:
            return ones
        return np.hstack([ones, (positions - self._points.mean(axis=0)) / np.ptp(self._points, axis=0).max()])

    def matrix(self, noise: Array) -> Array:
        """For stations with these noise variances."""
        drift = self._drift(self._points)
        damping = np.diag([0, SLOPE_DAMPING, SLOPE_DAMPING][: self.drift_terms])
        matrix = np.block([[self._rise, drift], [drift.T, damping]])
        matrix[np.diag_indices(len(noise))] = -noise / self.unit - least_nugget(1)
        return matrix

    def sides(self, targets: Array) -> Array:
        """The right-hand side for each target, as a row."""
        rise = self._variogram.rise(spatial.distance.cdist(targets, self._points))
        return np.hstack([rise * (self._variogram.sill / self.unit), self._drift(targets)])


def outlier_noise(
    stations: Stations, variogram: Variogram, linear_drift: bool = False, progress: Progress = SILENT
) -> Array:
    """More noise variance for each station that its neighbours predict much worse than they do each other.

    It is in the square of the values' unit, and 0 for most. This is Huber's weighting of leave-one-out residuals:
    a doubtful station counts for less, but still counts.
    """
    known = variogram.stretched(stations.positions - stations.positions.mean(axis=0))

    def fit(used: Array, served: Array) -> Array:
        system = _System(known[used], variogram, linear_drift)
        values = stations.values[used] - stations.values[used].mean()
        count = len(used)
        extra = np.zeros(count)
        for done in range(REWEIGHTINGS):
            # The inverse gives every leave-one-out residual, and its variance, at once.
            inverse = linalg.inv(system.matrix(variogram.nugget + extra), check_finite=False)[:count, :count]
            residual = inverse @ values / np.diag(inverse)
            variance = np.maximum(-system.unit / np.diag(inverse) - extra, 1e-300)
            if done == 0:
                roughness = float(np.mean(residual**2 / variance)) or 1.0  # here, as against the whole survey
            deviations = np.abs(residual) / np.sqrt(variance * roughness)
            extra = variance * np.maximum(deviations / HUBER_LIMIT - 1, 0)
        return extra[np.minimum(np.searchsorted(used, served), count - 1)]

    return blend_patches(known, known, fit, 1, NEIGHBOURS // 2, progress)[0]


def krige(
    stations: Stations,
    targets: Array,
    variogram: Variogram,
    linear_drift: bool = False,
    with_error: bool = True,
    extra_noise: Array | float = 0.0,
    progress: Progress = SILENT,
) -> Array:
    """The estimate at each target and, if wanted, a second row with its standard error, in the values' unit.

    Targets are rows of metres east and north. ``extra_noise`` is a variance that adds to the nugget at the
    stations. The nugget counts as noise: the estimate smooths it away, and the error is that of a new measurement.
    """
    origin = stations.positions.mean(axis=0)
    known = variogram.stretched(stations.positions - origin)
    wanted = variogram.stretched(targets - origin)
    noise = np.full(len(stations), variogram.nugget) + extra_noise
    rows = 2 if with_error else 1

    def fit(used: Array, served: Array) -> Array:
        system = _System(known[used], variogram, linear_drift)
        level = stations.values[used].mean()
        factors = linalg.lu_factor(system.matrix(noise[used]), check_finite=False)
        weights = linalg.lu_solve(factors, np.pad(stations.values[used] - level, (0, system.drift_terms)))
        result = np.empty((rows, len(served)))
        for part in chunks(len(served), CHUNK_PAIRS // len(used)):
            progress.check()
            sides = system.sides(wanted[served[part]])
            result[0, part] = level + sides @ weights
            if with_error:
                shares = linalg.lu_solve(factors, sides.T, check_finite=False)
                result[1, part] = system.unit * np.einsum("ij,ji->i", sides, shares)
        return result

    result = blend_patches(known, wanted, fit, rows, NEIGHBOURS, progress)
    if with_error:
        result[1] = np.sqrt(np.maximum(result[1], 0) + variogram.nugget)
    return result
