"""The kriging equations of one neighbourhood, its residuals, and small bodies that add to its variogram."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import linalg, spatial
from ..basics.robust import TINY, robust_spread
from .variogram import Variogram, least_nugget

# Stations on one line fix no slope across it; this small diagonal then leaves it level.
SLOPE_DAMPING = 1e-9


def body_shape(distance: Array, depth: Array | float) -> Array:
    """The gravity of a point mass, as a share of its peak."""
    return (1 + (distance / depth) ** 2) ** -1.5


class SmallBodies(NamedTuple):
    """For each station, a point mass of unknown strength beneath it: signal too sharp for the variogram."""

    size: Array  # the standard deviation of its peak, in the values' unit; 0 where there is none
    depth: Array  # metres

    @classmethod
    def none(cls, count: int) -> SmallBodies:
        return cls(np.zeros(count), np.ones(count))

    def fields(self, stations: Array, used: Array, places: Array) -> Array:
        """A column for each body under the ``used`` stations, with a row for each place. Positions are metres."""
        present = used[self.size[used] > 0]
        distance = spatial.distance.cdist(places, stations[present])
        return self.size[present] * body_shape(distance, self.depth[present])


class Residuals:
    """Each station against what all the others predict. One inverse matrix gives them all (Dubrule, 1983)."""

    def __init__(self, precision: Array, values: Array) -> None:
        self._precision = precision  # the inverse of the stations' covariance, blind to the drift
        self._values = values
        self.pull = precision @ values
        self.present = np.diag(precision) > 0  # false for stations that are set aside
        self.variances = 1 / np.where(self.present, np.diag(precision), np.inf)
        self.misfits = self.pull * self.variances
        self.scores = self.pull * np.sqrt(self.variances)  # the misfits in standard deviations

    @cached_property
    def usual_score(self) -> float:
        """The spread of the scores, whatever a few outliers do."""
        return max(robust_spread(self.scores[self.present]), TINY)

    def without(self, station: int) -> Residuals:
        """As if this station had not been measured."""
        share = self._precision[station] * self.variances[station]
        precision = self._precision - np.outer(share, self._precision[station])
        precision[station] = 0
        precision[:, station] = 0
        return Residuals(precision, self._values)

    def held_out(self, stations: Array) -> tuple[Array, Array]:
        """The misfits of these stations, and their variances, when all of them are left out together."""
        covariance = np.linalg.inv(self._precision[np.ix_(stations, stations)])
        # Their own values stay out of the sum, where a huge one would round the others away.
        others = self._values.copy()
        others[stations] = 0
        predicted = -covariance @ (self._precision[stations] @ others)
        return self._values[stations] - predicted, np.maximum(np.diag(covariance), TINY)

    def fit(self, shape: Array) -> tuple[float, float]:
        """The multiple of ``shape`` that best explains the residuals, and its standard deviation."""
        weight = max(float(shape @ self._precision @ shape), TINY)
        return float(shape @ self.pull) / weight, weight**-0.5


class KrigingSystem:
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

    def matrix(self, noise: Array, body_fields: Array | None = None) -> Array:
        """For stations with these noise variances, and with the fields of ``SmallBodies`` at them."""
        count = len(noise)
        drift = self._drift(self._points)
        damping = np.diag([0, SLOPE_DAMPING, SLOPE_DAMPING][: self.drift_terms])
        matrix = np.block([[self._rise, drift], [drift.T, damping]])
        matrix[np.diag_indices(count)] = -noise / self.unit - least_nugget(1)
        if body_fields is not None:
            matrix[:count, :count] -= body_fields @ body_fields.T / self.unit
        return matrix

    def residuals(self, values: Array, noise: Array, body_fields: Array | None = None) -> Residuals:
        """Of the stations' values; the other arguments are those of ``matrix``."""
        count = len(noise)
        inverse = linalg.inv(self.matrix(noise, body_fields), check_finite=False)
        precision = -inverse[:count, :count] / self.unit
        return Residuals(precision, values - np.median(values))

    def sides(self, targets: Array) -> Array:
        """The right-hand side for each target, as a row."""
        rise = self._variogram.rise(spatial.distance.cdist(targets, self._points))
        return np.hstack([rise * (self._variogram.sill / self.unit), self._drift(targets)])
