"""Statistics and least squares that a few bad values cannot spoil."""

from __future__ import annotations

from typing import Any

import numpy as np

from .grid import Array
from .lazy import sparse, sparse_linalg

SPREAD_PER_MEDIAN = 1.4826  # for normal errors
CAUCHY_WIDTH = 2.385  # standard deviations; the fit is then 95 % as efficient as least squares on normal errors
ROUNDS = 30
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
    factor = np.ones_like(values)
    floor = 1e-6 * rms(values) + 1e-30
    squares = design.multiply(design).T
    for _ in range(ROUNDS):
        weighted = design.T @ sparse.diags(weight * factor)
        # The damping fades with an unknown's data, or it would win over data that it had itself made outliers.
        ridge = sparse.diags(damping * (squares @ (weight * factor) + 1e-30) / (squares @ weight + 1e-30))
        solution = np.atleast_1d(sparse_linalg.spsolve((weighted @ design + ridge).tocsc(), weighted @ values))
        misfit = (values - design @ solution) * np.sqrt(weight)
        # Data that fit exactly because nothing else bears on their unknown say nothing of the noise.
        informative = misfit[np.abs(misfit) > 1e-3 * rms(misfit)]
        spread = robust_spread(informative) if informative.size else 0.0
        factor, previous = 1 / (1 + (misfit / (CAUCHY_WIDTH * max(spread, floor))) ** 2), factor
        if np.abs(factor - previous).max() < 1e-3:
            break
    return solution, weight * factor


def grid_noise(values: Array) -> float:
    """The standard deviation of white noise on a grid. A smooth field hardly shows in a fourth difference."""
    some_rows = values[:: values.size // NOISE_SAMPLE_CELLS + 1].astype(float)
    jitter = np.diff(some_rows, 4) / np.linalg.norm([1, -4, 6, -4, 1])
    return robust_spread(jitter[np.isfinite(jitter)]) if np.isfinite(jitter).any() else 0.0
