"""The inversion's dual problem for one β, solved by L-BFGS.

With the smoothness in S the norm is diagonal, so the dual has one unknown λ for each datum, and the model's
departure from the reference is x = clip(v Sᵀ Gᵀ λ). Data and residuals are counted in standard errors.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import fft
from ..basics.progress import Progress
from ..forward.sensitivity import Sensitivity

# L-BFGS remembers as many steps as hold this many values, within the limits: the more, the fewer the data.
REMEMBERED_VALUES = 1_000_000
MIN_REMEMBERED = 40
MAX_REMEMBERED = 300

MAX_SECANTS = 6
FLAT_SLOPE = 0.05  # of the slope at a line's start; the search along it ends on a gentler one
MAX_STRETCH = 20  # how many times longer one secant may make a step


@dataclass(frozen=True)
class Prior:
    """What is expected of the model, whose unit the reference and the bounds share."""

    variance: Array  # of each cell, up to a factor; 0 in the air
    reference: Array | float = 0.0
    lower: float = -np.inf
    upper: float = np.inf
    smoothing: int = 1  # passes of (1, 2, 1) along each axis
    compact: bool = False


class _Step(NamedTuple):
    move: Array  # of the multipliers
    change: Array  # of the gradient


class _Trial(NamedTuple):
    length: float
    slope: float


def blur(values: Array, passes: int, axes: tuple[int, ...] = (0, 1, 2)) -> Array:
    """The operator S. It is symmetric, and an average, so that it keeps values within their bounds."""
    for _ in range(passes):
        for axis in axes:
            source = values.swapaxes(0, axis)
            result = source * 2
            result[1:] += source[:-1]
            result[:-1] += source[1:]
            result[0] += source[0]
            result[-1] += source[-1]
            result *= 0.25
            values = result.swapaxes(0, axis)
    return values


def _data_dot_in_double(first: Array, second: Array) -> float:
    """For vectors with a value for each datum: they are short, and L-BFGS divides by their products."""
    return float(np.einsum("i,i", first, second, dtype=float))


def _model_dot_in_single(first: Array, second: Array) -> float:
    """For models, which are kept in single precision: widening them would convert every cell at every step."""
    return float(np.einsum("i,i", first.ravel(), second.ravel()))


class Dual:
    """The state of the solution, which carries over from one β to the next. ``budget`` counts down iterations."""

    def __init__(
        self, operator: Sensitivity, data: Array, errors: Array, prior: Prior, budget: int, progress: Progress
    ) -> None:
        self._operator = operator
        self._errors = errors
        self._prior = prior
        self._progress = progress
        self.budget = budget
        self._rock = prior.variance > 0
        self._reference = (np.clip(prior.reference, prior.lower, prior.upper) * self._rock).astype(np.float32)
        self._data = (data - operator.forward(self._reference)) / errors
        self._bounded = bool(np.isfinite(prior.lower) or np.isfinite(prior.upper))
        if self._bounded:
            self._least_departure = (prior.lower - self._reference).astype(np.float32)
            self._most_departure = (prior.upper - self._reference).astype(np.float32)
        self._multipliers = np.zeros(len(data))  # λ
        self._drive = np.zeros(prior.variance.shape, np.float32)  # Sᵀ Gᵀ λ
        self._remembered = int(np.clip(REMEMBERED_VALUES // len(data), MIN_REMEMBERED, MAX_REMEMBERED))
        #: The misfit after each iteration.
        self.history: list[float] = []
        self.set_variance(prior.variance)

    def set_variance(self, variance: Array) -> None:
        """Change v, which makes the remembered steps useless."""
        self._variance = variance
        self._steps: list[_Step] = []
        self._power = None if self._operator.nodes is None else self._data_power()
        self._update_residual()

    @property
    def misfit(self) -> float:
        """The mean square of the residuals."""
        return float(np.mean(self._residual**2))

    @property
    def norm(self) -> float:
        """Σ x² / v."""
        departure = self._departure(self._drive)[self._rock]
        return float(np.sum(departure**2 / self._variance[self._rock], dtype=float))

    def change(self) -> Array:
        """S x: the model less the reference."""
        return blur(self._departure(self._drive), self._prior.smoothing) * self._rock

    def model(self) -> Array:
        """Within the bounds, and 0 in the air."""
        bounded = np.clip(self._reference + self.change(), self._prior.lower, self._prior.upper)
        return np.where(self._rock, bounded, 0)

    def first_beta(self) -> float:
        """Large enough that the first model explains little."""
        pull = self._pull(self._data)
        beta = _model_dot_in_single(pull, self._variance * pull) / _data_dot_in_double(self._data, self._data)
        return max(beta, 1e-30)

    def solve(self, beta: float, tolerance: float) -> None:
        """Iterate until the gradient's RMS is ``tolerance`` of the residuals' (or of 1), or the budget ends."""
        while self.budget > 0:
            gradient = beta * self._multipliers - self._residual
            if np.mean(gradient**2) <= tolerance**2 * max(self.misfit, 1):
                return
            self.budget -= 1
            self._show_progress()
            direction = self._direction(gradient, beta)
            direction /= np.abs(direction).max()
            pull = self._pull(direction)
            length = self._step_length(direction, pull, _data_dot_in_double(gradient, direction), beta)
            self._multipliers += length * direction
            self._drive += np.float32(length) * pull
            before = self._residual
            self._update_residual()
            self.history.append(self.misfit)
            change = before - self._residual
            if _data_dot_in_double(direction, change) * length >= 0:  # L-BFGS needs the curvature positive
                self._steps = self._steps[-self._remembered :]
                self._steps.append(_Step(length * direction, change))

    def _show_progress(self) -> None:
        """By how far the misfit has fallen, on a logarithmic scale."""
        first_misfit = np.mean(self._data**2)
        self._progress(1 - np.log(max(self.misfit, 1) + 1) / np.log(first_misfit + 2))

    def _departure(self, drive: Array) -> Array:
        departure = self._variance * drive
        if self._bounded:
            np.maximum(departure, self._least_departure, out=departure)
            np.minimum(departure, self._most_departure, out=departure)
        return departure

    def _update_residual(self) -> None:
        self._residual = self._data - self._operator.forward(self.change()) / self._errors

    def _pull(self, direction: Array) -> Array:
        """Sᵀ Gᵀ of a change in the multipliers."""
        return blur(self._operator.adjoint(direction / self._errors) * self._rock, self._prior.smoothing)

    def _data_power(self) -> Array:
        """The spectrum that the prior gives gridded data, with which the dual is nearly diagonal."""
        passes = self._prior.smoothing
        rows, columns = self._operator.padded
        middle_level = self._operator.spectra[len(self._operator.spectra) // 2]
        layer_power = np.abs(blur(middle_level, passes, axes=(0,))) ** 2
        # One pass of the blur multiplies a wave in plan by the square of this.
        cosines = np.cos(np.pi * fft.fftfreq(rows))[:, None] * np.cos(np.pi * fft.rfftfreq(columns))
        return np.einsum("l,lij->ij", self._variance.mean(axis=(1, 2)), layer_power) * cosines ** (4 * passes)

    def _precondition(self, gradient: Array, beta: float) -> Array:
        nodes = self._operator.nodes
        if self._power is None or nodes is None:
            return gradient
        grid = np.zeros(self._operator.padded)
        grid[nodes] = gradient * self._errors
        spectrum = fft.rfft2(grid) / (self._power + beta * np.median(self._errors) ** 2)
        return fft.irfft2(spectrum, grid.shape)[nodes] * self._errors

    def _direction(self, gradient: Array, beta: float) -> Array:
        """L-BFGS. Steps are kept without β's part of their curvature, so they stay true when it changes."""
        steps = [_Step(move, change + beta * move) for move, change in self._steps]
        direction = -gradient
        shares = []
        for move, change in reversed(steps):
            share = _data_dot_in_double(move, direction) / _data_dot_in_double(move, change)
            direction = direction - share * change
            shares.append(share)
        direction = self._precondition(direction, beta)
        if steps:
            move, change = steps[-1]
            preconditioned = self._precondition(change, beta)
            scale = _data_dot_in_double(move, change) / _data_dot_in_double(change, preconditioned)
            direction = direction * scale
        for (move, change), share in zip(steps, reversed(shares)):
            taken = _data_dot_in_double(change, direction) / _data_dot_in_double(move, change)
            direction = direction + (share - taken) * move
        return direction

    def _step_length(self, direction: Array, pull: Array, slope: float, beta: float) -> float:
        """The minimum along a line, found without any further transform."""
        beta_curvature = beta * _data_dot_in_double(direction, direction)
        length = -slope / (beta_curvature + _model_dot_in_single(pull, self._variance * pull))
        if not self._bounded:
            return length
        # Bounds only flatten the curve, so this length falls short; secants take it on.
        start = self._departure(self._drive)
        short = _Trial(0.0, slope)
        beyond: _Trial | None = None
        for _ in range(MAX_SECANTS):
            moved = self._departure(self._drive + np.float32(length) * pull) - start
            here = _Trial(length, slope + beta_curvature * length + _model_dot_in_single(pull, moved))
            if abs(here.slope) < FLAT_SLOPE * -slope:
                break
            other = short if here.slope > 0 or beyond is None else beyond
            if here.slope < 0:
                short = here
            else:
                beyond = here
            rise = (here.slope - other.slope) or 1e-300
            length = min(length - here.slope * (length - other.length) / rise, MAX_STRETCH * length)
        return length
