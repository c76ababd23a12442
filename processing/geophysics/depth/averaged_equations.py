"""Euler's equation around a peak, averaged under smooth weights, and its least-squares solutions.

Any weighted sum of the equations still holds exactly, whereas the noise in the derivatives, which makes plain
Euler depths too shallow, averages away. A linear background takes up the neighbours' fields.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array, Grid
from .signal_peaks import Peak, cells_around

MARGIN = 1.3  # cells are read this many half-windows out, for the tails of the outer weights
WEIGHTS_ACROSS = 9
WEIGHT_WIDTH = 0.65  # a weight's standard deviation, over the distance to the next
OVERLAP = 3  # the weights overlap, so that only about one equation in so many is independent
CENTRAL_DOUBT = 0.3  # an equation is divided by this plus its squared distance, in half-windows
ELONGATED = 0.05  # the squared gradient along a source over that across it, below which it counts as a dike
PULL = 0.02  # of the squared gradient across a dike: how hard the position along it is drawn to the peak
RANK_CUTOFF = 1e-13  # of the largest singular value


class Fit(NamedTuple):
    """The source's x, y and z, the background's level and two slopes and, if it is free, the index."""

    values: Array
    errors: Array


@dataclass(frozen=True)
class Equations:
    """Lengths are half-windows from the peak, and the field counts from its value there."""

    design: Array  # a column for each unknown of a ``Fit``
    target: Array
    half: float  # metres
    level: float  # the field at the peak

    def with_free_index(self) -> Fit:
        return _least_squares(self.design, [self.target])[0]

    def with_indices(self, indices: Sequence[float]) -> list[Fit]:
        return _least_squares(self.design[:, :-1], [self.target - index * self.design[:, -1] for index in indices])

    def roundness(self) -> float:
        """The variance of the gradient along the source over that across it: 0 for a dike and 1 for a plug."""
        along, across = np.linalg.eigvalsh(np.cov(self.design[:, :2].T))
        return float(along / across) if across > 0 else 1.0


def averaged_equations(grid: Grid, gradient: Sequence[Array], peak: Peak, half: float) -> Equations:
    """One equation for each Gaussian weight of a square of them, which reaches ``half`` metres from the peak."""
    rows, columns = cells_around(grid, peak.row, peak.column, MARGIN * half)
    x = (grid.east[columns] - grid.east[peak.column]) / half
    y = (grid.north[rows] - grid.north[peak.row]) / half
    level = float(grid.values[peak.row, peak.column])
    field = grid.values[rows, columns].astype(float) - level
    known = np.isfinite(field)
    tx, ty, tz = [half * part[rows, columns].astype(float) for part in gradient]

    centres = np.linspace(-1, 1, WEIGHTS_ACROSS)
    east_weights = _gaussians(x, centres)
    north_weights = _gaussians(y, centres)
    # Distant equations carry more noise, in proportion to their lever, and more of the neighbours' fields.
    trust = 1 / (CENTRAL_DOUBT + np.add.outer(centres**2, centres**2))

    def averaged(term: Array) -> Array:
        return (trust * (north_weights @ np.where(known, term, 0) @ east_weights.T)).ravel()

    background = [known, known * x, known * y[:, None]]
    design = np.column_stack([averaged(term) for term in (tx, ty, tz, *background, -field)])
    return Equations(design, averaged(x * tx + y[:, None] * ty), half, level)


def _gaussians(positions: Array, centres: Array) -> Array:
    """A row of weights for each centre."""
    width = WEIGHT_WIDTH * (centres[1] - centres[0])
    return np.exp(-(((positions - centres[:, None]) / width) ** 2) / 2)


def _least_squares(design: Array, targets: Sequence[Array]) -> list[Fit]:
    normal = design.T @ design
    (along, across), directions = np.linalg.eigh(normal[:2, :2])
    if along < ELONGATED * across:
        # Along a dike nothing fixes the position, so it is drawn gently to the peak.
        strike = directions[:, 0]
        normal[:2, :2] += PULL * across * np.outer(strike, strike)
    size = np.sqrt(np.diag(normal)) + 1e-300  # a column may be all zeros
    scale = np.outer(size, size)
    inverse = np.linalg.pinv(normal / scale, RANK_CUTOFF) / scale
    fits = []
    for target in targets:
        solution = inverse @ (design.T @ target)
        variance = np.sum((target - design @ solution) ** 2) / (len(target) / OVERLAP - len(solution))
        fits.append(Fit(solution, np.sqrt(variance * np.diag(inverse))))
    return fits
