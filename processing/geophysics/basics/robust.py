"""Statistics and least squares that a few bad values cannot spoil."""

from __future__ import annotations

from typing import Any

import numpy as np

from .grid import Array
from .lazy import sparse, sparse_linalg

SPREAD_PER_MEDIAN = 1.4826  # for normal errors
CAUCHY_WIDTH = 2.385  # standard deviations; the fit is then 95 % as efficient as least squares on normal errors
ROUNDS = 30
SETTLED = 1e-3  # reweighting ends when no datum's share of its weight changes by this much
LEAST_SPREAD = 1e-6  # of the values' RMS; misfits of rounding size make no outliers
EXACT_FIT = 1e-3  # of the misfits' RMS; a datum with less is taken as fitted exactly
TINY = 1e-30  # keeps a divisor from being zero
NOISE_SAMPLE_CELLS = 2_000_000


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values, dtype=float))))


def robust_spread(values: Array) -> float:
    """The standard deviation about zero that the median size implies."""
    return SPREAD_PER_MEDIAN * float(np.median(np.abs(values)))


def robust_solve(design: Any, values: Array, weight: Array, damping: Array | float) -> tuple[Array, Array]:
    """Damped least squares, reweighted by Cauchy's function. Returns the solution and the final weights.

    ``damping`` is relative to a datum of weight one.
    """
    trust = np.ones_like(values)  # the share of its weight that each datum keeps
    least_spread = LEAST_SPREAD * rms(values) + TINY
    squares = design.multiply(design).T
    full_support = squares @ weight + TINY  # how much data bear on each unknown
    for _ in range(ROUNDS):
        trusted_weight = weight * trust
        # The damping fades with an unknown's data, or it would win over data that it had itself made outliers.
        trusted_support = squares @ trusted_weight + TINY
        ridge = sparse.diags(damping * trusted_support / full_support)
        weighted = design.T @ sparse.diags(trusted_weight)
        normal_matrix = (weighted @ design + ridge).tocsc()
        solution = np.atleast_1d(sparse_linalg.spsolve(normal_matrix, weighted @ values))

        misfit = (values - design @ solution) * np.sqrt(weight)
        spread = max(_noise_spread(misfit), least_spread)
        previous = trust
        trust = 1 / (1 + (misfit / (CAUCHY_WIDTH * spread)) ** 2)
        if np.abs(trust - previous).max() < SETTLED:
            break
    return solution, weight * trust


def _noise_spread(misfit: Array) -> float:
    """Data that fit exactly, because nothing else bears on their unknown, say nothing of the noise."""
    informative = misfit[np.abs(misfit) > EXACT_FIT * rms(misfit)]
    return robust_spread(informative) if informative.size else 0.0


def grid_noise(values: Array) -> float:
    """The standard deviation of white noise on a grid. A smooth field hardly shows in a fourth difference."""
    some_rows = values[:: values.size // NOISE_SAMPLE_CELLS + 1].astype(float)
    jitter = np.diff(some_rows, 4) / np.linalg.norm([1, -4, 6, -4, 1])
    return robust_spread(jitter[np.isfinite(jitter)]) if np.isfinite(jitter).any() else 0.0
