"""The error of a line through stations whose residuals resemble their neighbours', as geology makes them.

The residuals are taken as a smooth field plus noise. Many such covariances are weighed by their restricted
likelihood (Patterson and Thompson, 1971), and the slope's variance is averaged over them.

They never weight the line itself. That would lean on the differences between close stations, which on a smooth
hill are mostly errors of height, and those follow the free-air gradient.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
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
SAMPLE = 240  # stations that choose the covariance, at a cost that grows with their cube
MOST_PLACES = 500  # between which all pairs are summed; more stations are gathered into cells
CELL_GROWTH = 1.3  # of those cells' size, until they are few enough
SLOPE_LEEWAY = 2  # standard errors by which the true slope may differ from the line's


@dataclass(frozen=True)
class LineError:
    variance: float  # of the slope
    noise: float  # the variance of the residuals' uncorrelated part


@dataclass(frozen=True)
class _Candidate:
    """One shape and range of the field, with unit variance. The arrays run over its independent modes."""

    powers: Array
    cause: Array
    residual: Array
    slope_variance: float  # that this field gives to the line


def line_error(
    places: Array, trend: Array, cause: Array, residual: Array, influence: Array, progress: Progress = SILENT
) -> LineError:
    """For a line against ``cause`` that was fitted with the columns of ``trend`` and left this ``residual``.

    ``places`` are east + i × north in metres. The slope is the sum of the values times their ``influence``.
    """
    # A sparse sample shows the broad anomalies, which matter most; close stations would drown them in detail.
    sample = np.random.default_rng(0).permutation(len(places))[:SAMPLE]
    contrasts = linalg.null_space(trend[sample].T, rcond=1e-9)  # combinations of stations that no trend affects
    pair = contrasts.T @ np.column_stack([cause, residual])[sample]
    if not pair.any(axis=0).all():
        return LineError(0.0, 0.0)
    sample_distance = _distances(places[sample])
    cells, cell_influence = gather(places, influence)
    cell_distance = _distances(cells)

    candidates: list[_Candidate] = []
    fields = list(product(SHAPES, _ranges(places[sample])))
    for shape, reach in fields:
        progress(len(candidates) / len(fields))
        # Noise adds the same to each eigenvalue, so one decomposition serves for all nuggets.
        powers, modes = np.linalg.eigh(contrasts.T @ shape(sample_distance / reach) @ contrasts)
        slope_variance = cell_influence @ shape(cell_distance / reach) @ cell_influence
        mode_cause, mode_residual = (modes.T @ pair).T
        candidates.append(_Candidate(powers, mode_cause, mode_residual, max(float(slope_variance), 0)))

    # The line has absorbed the geology that matches the cause, so a second pass lets the slope give that back.
    # Without a limit it would run to the free-air gradient, and the whole hill would count as geology.
    noise_gain = float(influence @ influence)
    first = _average(candidates, noise_gain, leeway=0)
    return _average(candidates, noise_gain, leeway=SLOPE_LEEWAY * np.sqrt(first.variance))


def _average(candidates: list[_Candidate], noise_gain: float, leeway: float) -> LineError:
    """Over all fields and nuggets. Noise of unit variance gives the slope a variance of ``noise_gain``."""
    log_likelihoods, variances, noises = [], [], []
    for each in candidates:
        freedom = len(each.powers) - 1
        weights = 1 / (each.powers + NUGGETS[:, None])
        information = np.maximum(weights @ each.cause**2, 1e-300)
        shift = np.clip(weights @ (each.cause * each.residual) / information, -leeway, leeway)
        left = each.residual - shift[:, None] * each.cause
        misfit = np.maximum(np.sum(weights * left**2, axis=1), 1e-300)
        log_likelihoods.append((np.log(weights).sum(axis=1) - np.log(information) - freedom * np.log(misfit)) / 2)
        field_variance = misfit / freedom
        variances.append(field_variance * (each.slope_variance + NUGGETS * noise_gain))
        noises.append(field_variance * NUGGETS)
    likelihood = np.exp(np.array(log_likelihoods) - np.max(log_likelihoods))
    variance = np.average(variances, weights=likelihood)
    return LineError(float(variance), float(np.average(noises, weights=likelihood)))


def gather(places: Array, influence: Array) -> tuple[Array, Array]:
    """At most MOST_PLACES places, each with the summed influence of the stations around it."""
    if len(places) <= MOST_PLACES:
        return places, influence
    points = _points(places)
    points -= points.min(axis=0)
    size = max(points.max(), 1) / MOST_PLACES
    while True:
        column, row = (points // size).astype(int).T
        _, cell, count = np.unique(row * (MOST_PLACES + 1) + column, return_inverse=True, return_counts=True)
        if len(count) <= MOST_PLACES:
            break
        size *= CELL_GROWTH
    centres = (np.bincount(cell, places.real) + 1j * np.bincount(cell, places.imag)) / count
    return centres, np.bincount(cell, influence)


def _points(places: Array) -> Array:
    return np.column_stack([places.real, places.imag])


def _distances(places: Array) -> Array:
    return np.abs(places[:, None] - places)


def _ranges(places: Array) -> Array:
    points = _points(np.unique(places))
    if len(points) == 1:
        return np.ones(1)
    spacing = np.median(spatial.cKDTree(points).query(points, 2)[0][:, 1])
    width = np.hypot(*np.ptp(points, axis=0))
    return np.geomspace(spacing, width, RANGES)
