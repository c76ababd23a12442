"""Variogram models, and fitting them by restricted maximum likelihood."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from typing import Any

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import optimize, spatial, special
from ..basics.progress import SILENT, Progress

BLOCK_POINTS, BLOCKS, ONE_BLOCK = 48, 60, 250
CLOSE_FIT = 0.025  # in log-likelihood for each value
ANISOTROPY_GAIN = 8.0  # in log-likelihood; blocks overlap, so the textbook 3 would be too eager
_TABLE_STEPS, _TABLE_END = 4096, 12.0


class Model(Enum):
    SPHERICAL = "Spherical"
    EXPONENTIAL = "Exponential"
    GAUSSIAN = "Gaussian"
    MATERN = "Matérn"
    POWER = "Power"


@dataclass(frozen=True)
class Variogram:
    """``nugget + sill × f(distance / range)``, where f reaches about 0.95 at 1, or is a power.

    ``shape`` is the Matérn smoothness or the power's exponent. The range holds along ``bearing``, in degrees
    from grid north, and is ``ratio`` times shorter across it.
    """

    model: Model
    sill: float = 1.0
    range: float = 1.0
    nugget: float = 0.0
    shape: float = 1.0
    ratio: float = 1.0
    bearing: float = 0.0

    def stretched(self, positions: Array) -> Array:
        """Positions in which the variogram is the same in all directions and its range is 1."""
        sin, cos = np.sin(np.radians(self.bearing)), np.cos(np.radians(self.bearing))
        return positions @ (np.array([[sin, cos * self.ratio], [cos, -sin * self.ratio]]) / self.range)

    def rise(self, lag: Array) -> Array:
        """f at distances between stretched positions."""
        if self.model is Model.SPHERICAL:
            lag = np.minimum(lag, 1)
            return lag * (1.5 - 0.5 * lag * lag)
        if self.model is Model.EXPONENTIAL:
            return -np.expm1(-3 * lag)
        if self.model is Model.GAUSSIAN:
            return -np.expm1(-3 * lag * lag)
        if self.model is Model.POWER:
            return lag**self.shape
        return _matern(lag, self.shape)


@lru_cache(maxsize=4)
def _matern_table(smoothness: float) -> Array:
    """Cubics between even steps of the square root of the lag: Bessel functions are too slow to call."""
    root = np.linspace(0, np.sqrt(_TABLE_END), _TABLE_STEPS + 1)[1:]
    x, factor = root**2 * np.sqrt(12 * smoothness), 2 ** (1 - smoothness) / special.gamma(smoothness)
    value = np.r_[0, 1 - factor * x**smoothness * special.kv(smoothness, x)]
    slope = np.r_[0, factor * x**smoothness * special.kv(smoothness - 1, x) * 2 * x / root * root[0]]
    step = np.diff(value)
    return np.array(
        [slope[1:] + slope[:-1] - 2 * step, 3 * step - slope[1:] - 2 * slope[:-1], slope[:-1], value[:-1]]
    )


def _matern(lag: Array, smoothness: float) -> Array:
    place = np.minimum(np.sqrt(lag) * (_TABLE_STEPS / np.sqrt(_TABLE_END)), _TABLE_STEPS - 1)
    index = place.astype(np.intp)
    place -= index
    first, *others = _matern_table(smoothness)
    value = first.take(index)
    for coefficients in others:
        value *= place
        value += coefficients.take(index)
    return value


def least_nugget(largest_rise: float) -> float:
    """The nugget, as a share of the sill, that keeps a smooth model's system solvable."""
    return 1e-10 * largest_rise + 1e-13


class _Likelihood:
    """The likelihood of small groups of neighbours, some thinned so that long lags count too."""

    def __init__(self, stations: Stations, linear_drift: bool) -> None:
        rng, count = np.random.default_rng(0), len(stations)
        positions = stations.positions - stations.positions.mean(axis=0)
        groups = [np.arange(count)]
        if count > ONE_BLOCK:
            groups = []
            for thinning, share in ((1, 0.8), (4, 0.12), (32, 0.08)):
                kept = rng.permutation(count)[: max(count // thinning, BLOCK_POINTS)]
                centres = kept[: int(np.ceil(min(share * BLOCKS, 1.5 * len(kept) / BLOCK_POINTS)))]
                groups += list(kept[spatial.cKDTree(positions[kept]).query(positions[centres], BLOCK_POINTS)[1]])
        self._positions = positions[np.array(groups)]
        self._pairs = np.triu_indices(self._positions.shape[1], 1)
        self._offsets = self._positions[:, self._pairs[0]] - self._positions[:, self._pairs[1]]
        drift = np.ones((*self._positions.shape[:2], 1))
        drift = np.concatenate([drift, self._positions], axis=2) if linear_drift else drift
        # Only combinations that the drift cannot see say anything of the variogram.
        self._contrasts = np.array([np.linalg.qr(each, "complete")[0][:, drift.shape[2] :] for each in drift])
        self._values = np.einsum(
            "gij,gi->gj", self._contrasts, stations.values[np.array(groups)] - stations.values.mean()
        )
        self.size = self._values.size
        self.near = float(np.median(spatial.cKDTree(self._positions[0]).query(self._positions[0], 2)[0][:, 1]))
        self.far = float(np.hypot(*np.ptp(positions, axis=0)))

    def __call__(self, variogram: Variogram, scalable: bool) -> tuple[float, Variogram]:
        """Minus the log-likelihood; if ``scalable``, after sill and nugget take their best common factor."""
        stretched = variogram.stretched(self._offsets)
        rise = variogram.rise(np.sqrt(np.einsum("gij,gij->gi", stretched, stretched)))
        groups, size, free = self._contrasts.shape
        half = np.zeros((groups, size, size))
        half[:, self._pairs[0], self._pairs[1]] = -variogram.sill * rise
        covariance = self._contrasts.transpose(0, 2, 1) @ half @ self._contrasts
        covariance = covariance + covariance.transpose(0, 2, 1)
        covariance += (variogram.nugget + variogram.sill * least_nugget(rise.max())) * np.eye(free)
        try:
            factor = np.linalg.cholesky(covariance)
        except np.linalg.LinAlgError:
            return 1e30, variogram
        whitened = np.empty_like(self._values)
        for row in range(free):
            known = np.einsum("gj,gj->g", factor[:, row, :row], whitened[:, :row])
            whitened[:, row] = (self._values[:, row] - known) / factor[:, row, row]
        square = float(np.mean(whitened**2)) + 1e-30
        scale = square if scalable else 1.0
        cost = np.log(np.einsum("gii->gi", factor)).sum() + whitened.size * (np.log(scale) + square / scale) / 2
        return float(cost), replace(variogram, sill=variogram.sill * scale, nugget=variogram.nugget * scale)


def fit_variogram(
    stations: Stations,
    model: Model | None = None,
    linear_drift: bool = False,
    given: dict[str, Any] | None = None,
    gap_error: Callable[[Variogram], float] | None = None,
    progress: Progress = SILENT,
) -> Variogram:
    """The likeliest variogram. ``given`` fixes any of its numbers; without ``model`` all are tried.

    The likelihood mostly sees short lags, at which several models can look alike. Among those and the
    runner-up, the one with the least ``gap_error`` is taken.
    """
    given, likelihood = given or {}, _Likelihood(stations, linear_drift)
    models = [model] if model else list(Model)
    variance = float(stations.values.var()) or 1.0
    fits = []
    for number, each in enumerate(models):
        reach = likelihood.far / 3 if each is not Model.GAUSSIAN else 6 * likelihood.near
        start = Variogram(each, variance, reach, 1e-3 * variance, 1.2)
        fits.append(
            _optimise(likelihood, replace(start, **given), given, False, progress.step(number, len(models) + 1))
        )
    fits.sort(key=lambda fit: fit[0])
    close = fits[:2] + [fit for fit in fits[2:] if fit[0] <= fits[0][0] + CLOSE_FIT * likelihood.size]
    cost, best = min(close, key=lambda fit: gap_error(fit[1])) if gap_error and len(close) > 1 else fits[0]
    if "ratio" not in given and len(stations) >= 30:
        trials = [replace(best, ratio=1.4, bearing=given.get("bearing", each)) for each in (0, 45, 90, 135)]
        start = min(trials, key=lambda trial: likelihood(trial, True)[0])
        other_cost, other = _optimise(likelihood, start, given, True, progress.step(len(models), len(models) + 1))
        best = other if other_cost < cost - ANISOTROPY_GAIN else best
    return replace(best, bearing=best.bearing % 180)


def _optimise(
    likelihood: _Likelihood, start: Variogram, given: dict[str, float], directional: bool, progress: Progress
) -> tuple[float, Variogram]:
    """Search in logarithms, within limits that keep each number meaningful."""
    limits = {"sill": (start.sill * 1e-6, start.sill * 1e6), "nugget": (start.sill * 1e-12, start.sill * 1e3)}
    if start.model is not Model.POWER:  # whose range only rescales its sill
        limits["range"] = (likelihood.near / 2, 10 * likelihood.far)
    if start.model in (Model.MATERN, Model.POWER):
        limits["shape"] = (0.3, 4.0) if start.model is Model.MATERN else (0.1, 1.98)
    if directional:
        limits["ratio"] = (1.0, 8.0)
    if directional or given.get("ratio", 1) > 1:
        limits["bearing"] = (np.exp(-8), np.exp(12))
    scalable = "sill" not in given and not given.get("nugget")
    names = [name for name in limits if name not in given and not (name == "sill" and scalable)]
    if not names:
        return likelihood(start, scalable)

    def evaluate(point: Array) -> tuple[float, Variogram]:
        progress(0)
        numbers: dict[str, Any] = {
            name: float(45 * x if name == "bearing" else np.exp(x)) for name, x in zip(names, point)
        }
        return likelihood(replace(start, **numbers), scalable)

    bounds = np.log([limits[name] for name in names])
    guess = [start.bearing / 45 if name == "bearing" else np.log(getattr(start, name)) for name in names]
    first = np.clip(guess, bounds[:, 0], bounds[:, 1])
    strides = np.array([{"nugget": 2.5, "shape": 0.3, "ratio": 0.3}.get(name, 0.8) for name in names])
    simplex = np.vstack([first, first + np.diag(np.where(first + strides > bounds[:, 1], -strides, strides))])
    options = {"initial_simplex": simplex, "xatol": 1e3, "fatol": 0.1, "maxfev": 250}
    return evaluate(
        optimize.minimize(lambda p: evaluate(p)[0], first, method="Nelder-Mead", bounds=bounds, options=options).x
    )


def empirical_variogram(stations: Stations, variogram: Variogram, bins: int = 18) -> tuple[Array, Array]:
    """Mean lag, in metres along the variogram's bearing, and semivariance in bins that widen with the lag."""
    rng, count = np.random.default_rng(0), len(stations)
    positions = variogram.stretched(stations.positions) * variogram.range
    some = rng.permutation(count)[:4000]
    near = spatial.cKDTree(positions).query(positions[some], min(count, 13))[1][:, 1:]
    first = np.r_[np.repeat(some, near.shape[1]), rng.integers(count, size=200_000)]
    second = np.r_[near.ravel(), rng.integers(count, size=200_000)]
    first, second = np.unique(np.sort([first, second], axis=0), axis=1)
    lag = np.linalg.norm(positions[first] - positions[second], axis=1)
    place = np.digitize(lag, np.geomspace(np.percentile(lag[lag > 0], 0.5), lag.max() / 2, bins))
    pairs = np.bincount(place, lag > 0, bins + 1)[:bins]
    halves = (stations.values[first] - stations.values[second]) ** 2 / 2
    lags, semivariance = (
        np.bincount(place, part, bins + 1)[:bins][pairs > 4] / pairs[pairs > 4] for part in (lag, halves)
    )
    return lags, semivariance
