"""Regression on stations whose residuals resemble their neighbours', as unmodelled geology makes them.

The residuals are taken as a smooth field plus noise. Their covariance is chosen by restricted likelihood
(Patterson and Thompson, 1971). Least squares is then valid on what is new at each station: its value less what
the stations before it predict. In a large survey only the nearest of those are asked (Vecchia, 1988).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import linalg, spatial
from ..basics.progress import SILENT, Progress

#: Correlation against distance in ranges: from the rough field of shallow sources to the smooth one of deep ones.
SHAPES: tuple[Callable[[Array], Array], ...] = (
    lambda lag: np.exp(-lag),
    lambda lag: np.exp(-lag * np.sqrt(lag)),
    lambda lag: (1 + lag) * np.exp(-lag),
    lambda lag: 1 / np.sqrt(1 + lag * lag),
)
RANGES = 5  # are tried, from the stations' spacing to the survey's width
NUGGETS = np.logspace(-7, 2, 28)  # the noise's variance over the field's
NUGGET_STEP = 10  # by which the whole survey may raise the nugget of its sample, again and again
EXACT_STATIONS = 240  # so many are solved as one system, whose cost grows with their cube
CLUSTER = 4  # stations in each cluster of a sample, which show the covariance at short distances
NEIGHBOURS = 30  # that predict a station beyond the exact ones
BATCH_SHARE = 0.05  # of the stations before it; a batch must be sparse, since its own do not predict each other
LARGEST_BATCH = 2000  # bounds the memory of its systems
PERFECT_FIT = 1e-9  # of the values' size; smaller residuals are rounding, and have no covariance to find


@dataclass(frozen=True)
class Covariance:
    """Of the residuals, for a field of unit variance."""

    shape: Callable[[Array], Array]
    range: float  # m
    nugget: float

    def among(self, places: Array) -> Array:
        """The matrix for the stations along the last axis, whose places are east + i × north."""
        distance = np.abs(places[..., :, None] - places[..., None, :])
        return self.shape(distance / self.range) + self.nugget * np.eye(places.shape[-1])


@dataclass(frozen=True)
class Decorrelated:
    """Columns whose residuals are independent and equally large, in the unit and the row order of those given."""

    columns: Array
    noise_share: float  # of the residuals' variance; the rest is the field's
    widening: float  # of the slope's standard error, because other covariances fit too


@dataclass(frozen=True)
class _Candidate:
    covariance: Covariance
    log_likelihood: float
    slope: float
    variance: float  # of the slope


@dataclass(frozen=True)
class _Innovations:
    """Each row less its prediction from earlier ones, over the ``spread`` that is expected of that."""

    columns: Array
    spread: Array
    noise_share: float

    def log_likelihood(self, others: int) -> float:
        """Of the first column's regression on the second and on the trend, which follows so many ``others``."""
        causes = np.delete(self.columns, np.r_[0, 2 : 2 + others], axis=1)
        residual = _less_trend(self.columns[:, 0], causes)
        return float(-np.log(self.spread).sum() - len(residual) * np.log(np.linalg.norm(residual)))


def decorrelate(places: Array, trend: Array, given: Array, progress: Progress = SILENT) -> Decorrelated:
    """All ``given`` columns less their ``trend``, for the slope of the first of them against the second.

    ``places`` are east + i × north in metres. There must be two stations more than unknowns.
    """
    detrended = _less_trend(given, trend)
    residual = _less_trend(detrended[:, 0], detrended[:, 1:2])
    if np.linalg.norm(residual) <= PERFECT_FIT * np.linalg.norm(given[:, 0]) or (places == places[0]).all():
        return Decorrelated(detrended, noise_share=1.0, widening=1.0)

    # In a shuffled order the first stations span the survey, and the later ones fill it in.
    order = np.random.default_rng(0).permutation(len(places))
    sample = order[_sample(places[order])]
    candidates = _candidates(places[sample], trend[sample], detrended[sample, 1], detrended[sample, 0], progress)
    best = max(candidates, key=lambda candidate: candidate.log_likelihood)

    columns = np.column_stack([detrended, trend])[order]
    covariance = best.covariance
    found = _innovations(places[order], columns, covariance, progress)
    # A sample may miss the few close stations that disagree, and too small a nugget lets those rule the slope.
    others = given.shape[1] - 2
    while len(sample) < len(places) and covariance.nugget < NUGGETS[-1]:
        covariance = replace(covariance, nugget=NUGGET_STEP * covariance.nugget)
        noisier = _innovations(places[order], columns, covariance, progress.part(1, 1))
        if noisier.log_likelihood(others) <= found.log_likelihood(others):
            break
        found = noisier

    new = np.empty_like(columns)
    new[order] = found.columns * np.median(found.spread)
    own, new_trend = np.hsplit(new, [given.shape[1]])
    return Decorrelated(_less_trend(own, new_trend), found.noise_share, _widening(candidates, best))


def _less_trend(columns: Array, trend: Array) -> Array:
    return columns - trend @ np.linalg.lstsq(trend, columns, rcond=1e-9)[0]


def _points(places: Array) -> Array:
    return np.column_stack([places.real, places.imag])


def _sample(shuffled: Array) -> Array:
    """The rows that choose the covariance: half of them scattered, and half in clusters."""
    if len(shuffled) <= EXACT_STATIONS:
        return np.arange(len(shuffled))
    scattered = EXACT_STATIONS // 2
    points = _points(shuffled)
    centres = points[: scattered // (CLUSTER - 1)]
    clusters = spatial.cKDTree(points).query(centres, CLUSTER)[1]
    return np.union1d(np.arange(scattered), clusters)


def _ranges(places: Array) -> Array:
    points = _points(np.unique(places))
    if len(points) == 1:
        return np.ones(1)
    spacing = np.median(spatial.cKDTree(points).query(points, 2)[0][:, 1])
    width = np.hypot(*np.ptp(points, axis=0))
    return np.geomspace(spacing, width, RANGES)


def _candidates(places: Array, trend: Array, cause: Array, values: Array, progress: Progress) -> list[_Candidate]:
    """The regression under each covariance that is tried."""
    contrasts = linalg.null_space(trend.T, rcond=1e-9)  # the combinations of stations that no trend affects
    freedom = contrasts.shape[1] - 1
    pair = contrasts.T @ np.column_stack([cause, values])
    candidates = []
    for shape, reach in product(SHAPES, _ranges(places)):
        progress(0)
        field = contrasts.T @ Covariance(shape, reach, 0).among(places) @ contrasts
        # Noise adds the same to each eigenvalue, so one decomposition serves for all nuggets.
        powers, modes = np.linalg.eigh(field)
        x, y = (modes.T @ pair).T
        weights = 1 / (powers + NUGGETS[:, None])
        information = np.maximum(weights @ x**2, 1e-300)
        slope = weights @ (x * y) / information
        misfit = np.maximum(np.sum(weights * (y - slope[:, None] * x) ** 2, axis=1), 1e-300)
        log_likelihood = (np.log(weights).sum(axis=1) - np.log(information) - freedom * np.log(misfit)) / 2
        variance = misfit / freedom / information
        for nugget, *fit in zip(NUGGETS, log_likelihood, slope, variance):
            candidates.append(_Candidate(Covariance(shape, reach, nugget), *fit))
    return candidates


def _widening(candidates: list[_Candidate], best: _Candidate) -> float:
    """The RMS error of the best candidate's slope over all that are likely, relative to its own standard error."""
    likelihood = np.exp([each.log_likelihood - best.log_likelihood for each in candidates])
    square_error = [each.variance + (each.slope - best.slope) ** 2 for each in candidates]
    return float(np.sqrt(np.average(square_error, weights=likelihood) / best.variance))


def _innovations(places: Array, columns: Array, covariance: Covariance, progress: Progress) -> _Innovations:
    count = len(places)
    done = min(count, EXACT_STATIONS)
    new = np.empty_like(columns)
    spread = np.empty(count)
    noise_gain = np.empty(count)  # the variance that noise of unit variance gives to each row of ``new``

    factor = np.linalg.cholesky(covariance.among(places[:done]))
    whitening = linalg.solve_triangular(factor, np.eye(done), lower=True)
    new[:done] = whitening @ columns[:done]
    spread[:done] = np.diag(factor)
    noise_gain[:done] = np.sum(whitening**2, axis=1)

    points = _points(places)
    while done < count:
        progress(done / count)
        size = min(int(BATCH_SHARE * done), LARGEST_BATCH, count - done)
        batch = np.arange(done, done + size)
        near = spatial.cKDTree(points[:done], balanced_tree=False).query(points[batch], NEIGHBOURS)[1]
        group = np.column_stack([near, batch])
        # The last row of a group's inverse covariance takes the others' prediction from its last station.
        last = np.zeros((size, NEIGHBOURS + 1, 1))
        last[:, -1] = 1
        precision = np.linalg.solve(covariance.among(places[group]), last)[..., 0]
        spread[batch] = precision[:, -1] ** -0.5
        weights = precision * spread[batch, None]
        new[batch] = np.einsum("sn,snc->sc", weights, columns[group])
        noise_gain[batch] = np.sum(weights**2, axis=1)
        done += size
    return _Innovations(new, spread, covariance.nugget * float(noise_gain.mean()))
