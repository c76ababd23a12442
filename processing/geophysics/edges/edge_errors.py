"""The standard errors of edge maps, carried over from those of the three first derivatives."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.progress import SILENT, Progress
from ..filters.derivatives import DOWN, EAST, NORTH
from ..filters.expected_error import Claim, expected_errors
from ..filters.wavenumber import Spectrum

GRIDS_IN_MEMORY = 10
UNKNOWN_TILT = 60.0  # degrees: about the RMS difference between two unrelated tilts


@dataclass(frozen=True)
class GradientErrors:
    """The squares of the horizontal and the downward gradient, and their variances."""

    slope: Array
    down: Array
    slope_variance: Array
    down_variance: Array

    @classmethod
    def of(cls, grid: Grid, padding: float | None, progress: Progress = SILENT) -> GradientErrors:
        axes = (EAST, NORTH, DOWN)
        errors = expected_errors(grid, [Claim(axis) for axis in axes], padding, progress.part(0, 0.8))
        spectrum = Spectrum(grid, padding, progress.part(0.8, 0.9))
        east, north, down = (spectrum.apply(axis) ** 2 for axis in axes)
        slope_variance = _weighted(east, errors[0] ** 2, north, errors[1] ** 2)
        return cls(east + north, down, slope_variance, errors[2] ** 2)

    def horizontal_gradient(self) -> Array:
        return np.sqrt(self.slope_variance)

    def analytic_signal(self) -> Array:
        return np.sqrt(_weighted(self.slope, self.slope_variance, self.down, self.down_variance))

    def tilt(self) -> Array:
        """In degrees. Only an error across the gradient turns it."""
        across = _weighted(self.slope, self.down_variance, self.down, self.slope_variance)
        with np.errstate(divide="ignore", invalid="ignore"):
            turn = np.degrees(np.sqrt(across / (self.slope + self.down)))
        return np.where(np.isnan(self.down), np.nan, np.fmin(turn, UNKNOWN_TILT))


def _weighted(weight: Array, first: Array, other_weight: Array, other: Array) -> Array:
    """The mean of two variances. Where neither has weight, they count alike."""
    total = weight + other_weight
    share = np.divide(weight, total, out=np.full_like(total, 0.5), where=total > 0)
    return share * first + (1 - share) * other
