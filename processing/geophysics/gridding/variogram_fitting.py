"""Fitting a variogram by restricted maximum likelihood."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import optimize, spatial
from ..basics.progress import SILENT, Progress
from .variogram import Model, Variogram, least_nugget

ONE_GROUP = 250  # up to this many stations, the likelihood is that of all together
GROUP_POINTS = 48
GROUPS = 60
GROUP_SHARES = {1: 0.8, 4: 0.12, 32: 0.08}  # of the groups, drawn from one station in so many
MOST_REUSE = 1.5  # the groups that a station is in, on average
IMPOSSIBLE = 1e30  # the cost of a covariance that is not positive definite

CLOSE_FIT = 0.025  # in log-likelihood for each value
ANISOTROPY_GAIN = 8.0  # in log-likelihood; groups overlap, so the textbook 3 would be too eager
ANISOTROPY_STATIONS = 30  # with fewer, none is sought

START_NUGGET = 1e-3  # of the variance
START_RANGE_PARTS = 3  # the range starts at the survey's diagonal over this,
START_GAUSSIAN_RANGE = 6  # but the Gaussian model's at so many distances between neighbours
START_SHAPE = 1.2
START_RATIO = 1.4
START_BEARINGS = (0, 45, 90, 135)
SILL_LIMITS = (1e-6, 1e6)  # times the sill at the start
NUGGET_LIMITS = (1e-12, 1e3)  # likewise
SHORTEST_RANGE = 0.5  # of the distance between neighbours
LONGEST_RANGE = 10  # times the survey's diagonal
SHAPE_LIMITS = {Model.MATERN: (0.3, 4.0), Model.POWER: (0.1, 1.98)}
RATIO_LIMITS = (1.0, 8.0)
BEARING_LIMITS = (-360.0, 540.0)  # a whole turn beyond 0 to 180, so that the search meets no wall
BEARING_UNIT = 45  # degrees for one unit of the search, in which the other numbers are logarithms
FIRST_STRIDES = {"sill": 0.8, "nugget": 2.5, "range": 0.8, "shape": 0.3, "ratio": 0.3, "bearing": 0.8}
# The search ends once the log-likelihood is settled, however loosely that fixes the numbers.
STOPPING = {"xatol": 1e3, "fatol": 0.1, "maxfev": 250}


class _Fit(NamedTuple):
    cost: float  # minus the log-likelihood
    variogram: Variogram


def _groups(positions: Array) -> Array:
    """A row of station indices for each group of neighbours, some thinned so that long lags count too."""
    count = len(positions)
    if count <= ONE_GROUP:
        return np.arange(count)[None]
    rng = np.random.default_rng(0)
    groups = []
    for thinning, share in GROUP_SHARES.items():
        kept = rng.permutation(count)[: max(count // thinning, GROUP_POINTS)]
        wanted = int(np.ceil(min(share * GROUPS, MOST_REUSE * len(kept) / GROUP_POINTS)))
        _, nearest = spatial.cKDTree(positions[kept]).query(positions[kept[:wanted]], GROUP_POINTS)
        groups.append(kept[nearest])
    return np.vstack(groups)


def _contrasts(positions: Array, linear_drift: bool) -> Array:
    """Columns that combine a group's values so that the drift cancels. Only these tell of the variogram."""
    drift = np.ones((len(positions), 1))
    if linear_drift:
        drift = np.hstack([drift, positions])
    basis, _ = np.linalg.qr(drift, "complete")
    return basis[:, drift.shape[1] :]


def whiten(factors: Array, values: Array) -> Array:
    """Each group's values, solved against its lower Cholesky factor by forward substitution, all at once."""
    whitened = np.empty_like(values)
    for row in range(whitened.shape[1]):
        known = np.einsum("gj,gj->g", factors[:, row, :row], whitened[:, :row])
        whitened[:, row] = (values[:, row] - known) / factors[:, row, row]
    return whitened


class _Likelihood:
    """The likelihood of small groups of neighbours, taken as independent of each other."""

    def __init__(self, stations: Stations, linear_drift: bool) -> None:
        positions = stations.positions - stations.positions.mean(axis=0)
        groups = _groups(positions)
        grouped = positions[groups]
        self._first, self._second = np.triu_indices(groups.shape[1], 1)
        self._offsets = grouped[:, self._first] - grouped[:, self._second]
        self._contrasts = np.array([_contrasts(each, linear_drift) for each in grouped])
        self._values = np.einsum("gij,gi->gj", self._contrasts, stations.values[groups] - stations.values.mean())
        self.size = self._values.size
        distances, _ = spatial.cKDTree(grouped[0]).query(grouped[0], 2)
        self.short_lag = float(np.median(distances[:, 1]))
        self.long_lag = float(np.hypot(*np.ptp(positions, axis=0)))

    def __call__(self, variogram: Variogram, scalable: bool) -> _Fit:
        """If ``scalable``, sill and nugget first take their best common factor."""
        try:
            factor = np.linalg.cholesky(self._covariance(variogram))
        except np.linalg.LinAlgError:
            return _Fit(IMPOSSIBLE, variogram)
        whitened = whiten(factor, self._values)
        square = float(np.mean(whitened**2)) + 1e-30
        scale = square if scalable else 1.0
        half_log_determinant = np.log(np.einsum("gii->gi", factor)).sum()
        cost = half_log_determinant + whitened.size * (np.log(scale) + square / scale) / 2
        return _Fit(float(cost), replace(variogram, sill=variogram.sill * scale, nugget=variogram.nugget * scale))

    def _covariance(self, variogram: Variogram) -> Array:
        """Of each group's contrasts."""
        stretched = variogram.stretched(self._offsets)
        rise = variogram.rise(np.sqrt(np.einsum("gij,gij->gi", stretched, stretched)))
        groups, size, free = self._contrasts.shape
        half = np.zeros((groups, size, size))
        half[:, self._first, self._second] = -variogram.sill * rise
        covariance = self._contrasts.transpose(0, 2, 1) @ half @ self._contrasts
        covariance = covariance + covariance.transpose(0, 2, 1)
        covariance += (variogram.nugget + variogram.sill * least_nugget(rise.max())) * np.eye(free)
        return covariance


def fit_variogram(
    stations: Stations,
    model: Model | None = None,
    linear_drift: bool = False,
    given: dict[str, Any] | None = None,
    gap_error: Callable[[Variogram], float] | None = None,
    progress: Progress = SILENT,
) -> Variogram:
    """The likeliest variogram. ``given`` fixes any of its numbers, by name; without ``model`` all are tried.

    The likelihood mostly sees short lags, at which several models can look alike. Among those and the
    runner-up, the one with the least ``gap_error`` is taken.
    """
    given = given or {}
    likelihood = _Likelihood(stations, linear_drift)
    models = [model] if model else list(Model)
    steps = len(models) + 1
    variance = float(stations.values.var()) or 1.0
    fits = []
    for number, each in enumerate(models):
        reach = _start_range(likelihood, each)
        start = replace(Variogram(each, variance, reach, START_NUGGET * variance, START_SHAPE), **given)
        fits.append(_optimise(likelihood, start, given, directional=False, progress=progress.step(number, steps)))
    fits.sort(key=lambda fit: fit.cost)
    best = fits[0]
    if gap_error and len(fits) > 1:
        close_cost = best.cost + CLOSE_FIT * likelihood.size
        close = fits[:2] + [fit for fit in fits[2:] if fit.cost <= close_cost]
        best = min(close, key=lambda fit: gap_error(fit.variogram))
    if "ratio" not in given and len(stations) >= ANISOTROPY_STATIONS:
        anisotropic = _fit_anisotropy(likelihood, best.variogram, given, progress.step(steps - 1, steps))
        if anisotropic.cost < best.cost - ANISOTROPY_GAIN:
            best = anisotropic
    return replace(best.variogram, bearing=best.variogram.bearing % 180)


def _start_range(likelihood: _Likelihood, model: Model) -> float:
    if model is Model.GAUSSIAN:
        return START_GAUSSIAN_RANGE * likelihood.short_lag
    return likelihood.long_lag / START_RANGE_PARTS


def _fit_anisotropy(
    likelihood: _Likelihood, isotropic: Variogram, given: dict[str, float], progress: Progress
) -> _Fit:
    trials = [replace(isotropic, ratio=START_RATIO, bearing=given.get("bearing", each)) for each in START_BEARINGS]
    start = min(trials, key=lambda trial: likelihood(trial, scalable=True).cost)
    return _optimise(likelihood, start, given, directional=True, progress=progress)


def _limits(
    likelihood: _Likelihood, start: Variogram, given: dict[str, float], directional: bool
) -> dict[str, tuple[float, float]]:
    """The numbers that bear on the model, each with the limits that keep it meaningful."""
    limits = {
        "sill": (start.sill * SILL_LIMITS[0], start.sill * SILL_LIMITS[1]),
        "nugget": (start.sill * NUGGET_LIMITS[0], start.sill * NUGGET_LIMITS[1]),
    }
    if start.model is not Model.POWER:  # whose range only rescales its sill
        limits["range"] = (SHORTEST_RANGE * likelihood.short_lag, LONGEST_RANGE * likelihood.long_lag)
    if start.model.has_shape:
        limits["shape"] = SHAPE_LIMITS[start.model]
    if directional:
        limits["ratio"] = RATIO_LIMITS
    if directional or given.get("ratio", 1) > 1:
        limits["bearing"] = BEARING_LIMITS
    return limits


def _to_search(name: str, value: float) -> float:
    return value / BEARING_UNIT if name == "bearing" else float(np.log(value))


def _from_search(name: str, coordinate: float) -> float:
    return float(BEARING_UNIT * coordinate if name == "bearing" else np.exp(coordinate))


def _optimise(
    likelihood: _Likelihood, start: Variogram, given: dict[str, float], directional: bool, progress: Progress
) -> _Fit:
    """Nelder and Mead's search for the numbers that are not given."""
    limits = _limits(likelihood, start, given, directional)
    scalable = "sill" not in given and not given.get("nugget")
    if scalable:
        del limits["sill"]  # the likelihood finds it in closed form
    names = [name for name in limits if name not in given]
    if not names:
        return likelihood(start, scalable)

    bounds = np.array([[_to_search(name, limit) for limit in limits[name]] for name in names])
    lowest, highest = bounds.T

    def evaluate(point: Array) -> _Fit:
        progress.check()
        within = np.clip(point, lowest, highest)  # scipy before 1.7 ignores the bounds
        numbers: dict[str, Any] = {name: _from_search(name, each) for name, each in zip(names, within)}
        return likelihood(replace(start, **numbers), scalable)

    first = np.clip([_to_search(name, getattr(start, name)) for name in names], lowest, highest)
    strides = np.array([FIRST_STRIDES[name] for name in names])
    inward = np.where(first + strides > highest, -strides, strides)
    options = {"initial_simplex": np.vstack([first, first + np.diag(inward)]), **STOPPING}
    found = optimize.minimize(
        lambda point: evaluate(point).cost, first, method="Nelder-Mead", bounds=bounds, options=options
    )
    return evaluate(found.x)
