"""Ordinary kriging, and kriging with a linear drift."""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Stations
from ..basics.lazy import linalg, spatial
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from .patches import blend_patches
from .station_layout import average_blocks, block_folds, central, station_spacing
from .variogram import Model, Variogram, fit_variogram, least_nugget

NEIGHBOURS = 400
AVERAGED_FROM = 20_000  # stations
HUBER_LIMIT = 2.0  # standard deviations
CROSS_VALIDATED = 4000
MIN_STATIONS = 6


def prepare_stations(stations: Stations, cell: float) -> Stations:
    """Average duplicates or, in a large survey, all that the grid could not tell apart."""
    size = cell / 2 if len(stations) > AVERAGED_FROM else cell / 1000
    merged = Stations(*average_blocks(np.column_stack([stations.positions, stations.values]), size).T)
    if len(merged) < MIN_STATIONS:
        raise InputError(f"Kriging needs at least {MIN_STATIONS} stations. Use minimum curvature for fewer.")
    return merged


class _System:
    """The kriging equations of some stretched positions, in units of the variogram's largest rise among them."""

    def __init__(self, points: Array, variogram: Variogram, linear_drift: bool) -> None:
        self._points, self._variogram, self._linear = points, variogram, linear_drift
        self._rise = variogram.rise(spatial.distance.cdist(points, points))
        self.unit = float(self._rise.max()) * variogram.sill
        self._rise /= self._rise.max()

    def _drift(self, positions: Array) -> Array:
        ones = np.ones((len(positions), 1))
        if not self._linear:
            return ones
        return np.hstack([ones, (positions - self._points.mean(axis=0)) / np.ptp(self._points, axis=0).max()])

    def matrix(self, noise: Array) -> Array:
        terms = self._drift(self._points)
        # Stations on one line fix no slope across it; the small diagonal then leaves it level.
        matrix = np.block([[self._rise, terms], [terms.T, 1e-9 * np.diag([0, 1, 1][: terms.shape[1]])]])
        matrix[np.diag_indices(len(noise))] = -noise / self.unit - least_nugget(1)
        return matrix

    def sides(self, targets: Array) -> Array:
        rise = self._variogram.rise(spatial.distance.cdist(targets, self._points))
        return np.hstack([rise * (self._variogram.sill / self.unit), self._drift(targets)])


def outlier_noise(
    stations: Stations, variogram: Variogram, linear_drift: bool = False, progress: Progress = SILENT
) -> Array:
    """More noise variance for each station that its neighbours predict much worse than they do each other.

    This is Huber's weighting of leave-one-out residuals: a doubtful station counts for less, but still counts.
    """
    known = variogram.stretched(stations.positions - stations.positions.mean(axis=0))

    def fit(used: Array, served: Array) -> Array:
        system, count = _System(known[used], variogram, linear_drift), len(used)
        extra, typical = np.zeros(count), 0.0
        for _ in range(3):
            inverse = linalg.inv(system.matrix(variogram.nugget + extra), check_finite=False)[:count, :count]
            residual = inverse @ (stations.values[used] - stations.values[used].mean()) / np.diag(inverse)
            variance = np.maximum(-system.unit / np.diag(inverse) - extra, 1e-300)
            typical = typical or float(np.mean(residual**2 / variance)) or 1.0
            extra = variance * np.maximum(np.abs(residual) / np.sqrt(variance * typical) / HUBER_LIMIT - 1, 0)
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
    """The estimate at each target and, if wanted, a second row with its standard error.

    The nugget counts as noise: the estimate smooths it away, and the error is that of a new measurement.
    """
    origin = stations.positions.mean(axis=0)
    known, wanted = (variogram.stretched(each - origin) for each in (stations.positions, targets))
    noise = np.full(len(stations), variogram.nugget) + extra_noise

    def fit(used: Array, served: Array) -> Array:
        system, level = _System(known[used], variogram, linear_drift), stations.values[used].mean()
        factors = linalg.lu_factor(system.matrix(noise[used]), check_finite=False)
        weights = linalg.lu_solve(factors, np.pad(stations.values[used] - level, (0, 3 if linear_drift else 1)))
        result = np.empty((1 + with_error, len(served)))
        for part in chunks(len(served), 100_000 // len(used)):
            progress.check()
            sides = system.sides(wanted[served[part]])
            result[0, part] = level + sides @ weights
            if with_error:
                shares = linalg.lu_solve(factors, sides.T, check_finite=False)
                result[1, part] = system.unit * np.einsum("ij,ji->i", sides, shares)
        return result

    result = blend_patches(known, wanted, fit, 1 + with_error, NEIGHBOURS, progress)
    result[1:] = np.sqrt(np.maximum(result[1:], 0) + variogram.nugget)
    return result


def choose_variogram(
    stations: Stations,
    model: Model | None = None,
    linear_drift: bool = False,
    given: dict[str, float] | None = None,
    progress: Progress = SILENT,
) -> Variogram:
    """Fit the variogram, letting cross-validation in blocks decide between models that fit about as well."""
    some = stations.take(central(stations, CROSS_VALIDATED))
    fold = block_folds(some, min(3 * station_spacing(some).typical, np.ptp(some.positions, axis=0).max() / 5), 5)

    def gap_error(variogram: Variogram) -> float:
        error = 0.0
        for held in (fold == number for number in np.unique(fold)):
            progress.check()
            predicted = krige(some.take(~held), some.positions[held], variogram, linear_drift, with_error=False)
            error += float(np.sum((predicted - some.values[held]) ** 2))
        return error

    return fit_variogram(stations, model, linear_drift, given, gap_error if len(some) >= 30 else None, progress)
