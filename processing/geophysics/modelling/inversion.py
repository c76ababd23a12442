"""Regularised 3D inversion.

The model is the reference plus a blurred departure, m = m₀ + S x. It minimises the squared normalised misfit
plus β Σ x² / v within bounds, where the prior variance v grows with depth (Li and Oldenburg, 1996, 1998).
Putting the smoothness into S leaves a diagonal norm, so the problem has a simple dual with one unknown for each
datum: x = clip(v Sᵀ Gᵀ λ). That is solved by L-BFGS, for falling β, until the misfit reaches the errors.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import fft
from ..basics.progress import SILENT, Progress
from ..forward.sensitivity import Sensitivity

MEMORY = (40, 300)  # steps that L-BFGS remembers: the more, the fewer the data
TARGET_BAND = 0.04  # of the normalised misfit about 1
MAX_ROUNDS = 25
COMPACT_ROUNDS = 6
# Below Li and Oldenburg's 2 and 3, which with the blur put the centroids of buried blocks too deep.
DEPTH_EXPONENTS = {"density": 1.8, "susceptibility": 2.0}


@dataclass(frozen=True)
class Prior:
    variance: Array  # of each cell, up to a factor; 0 in the air
    reference: Array | float = 0.0
    lower: float = -np.inf
    upper: float = np.inf
    smoothing: int = 1  # passes of (1, 2, 1) along each axis
    compact: bool = False


@dataclass
class Outcome:
    model: Array
    predicted: Array
    misfit: float  # the mean of the squared residuals over their errors
    curve: list[tuple[float, float, float]] = field(default_factory=list)  # β, misfit and model norm
    history: list[float] = field(default_factory=list)  # the misfit at each iteration
    failure: str = ""


def depth_variance(depth: Array, rock: Array, thickness: Array, offset: float, exponent: float) -> Array:
    """Lets a deep cell vary as much as its field is weak, or all the mass would gather at the surface."""
    variance = np.where(rock, (np.maximum(depth, 0) + offset) ** exponent / thickness[:, None, None], 0)
    return (variance / variance.max()).astype(np.float32)


def _blur(values: Array, passes: int, axes: tuple[int, ...] = (0, 1, 2)) -> Array:
    """Symmetric, and an average, so that it keeps values within their bounds."""
    for axis in axes * passes:
        source = values.swapaxes(0, axis)
        result = source * 2
        result[1:] += source[:-1]
        result[:-1] += source[1:]
        result[0] += source[0]
        result[-1] += source[-1]
        result *= 0.25
        values = result.swapaxes(0, axis)
    return values


def _dot(first: Array, second: Array) -> float:
    return float(np.einsum("i,i", first.ravel(), second.ravel(), dtype=float if first.ndim == 1 else None))


class _Dual:
    def __init__(
        self, operator: Sensitivity, data: Array, errors: Array, prior: Prior, budget: int, progress: Progress
    ) -> None:
        self._operator, self._errors, self._prior, self._progress, self.budget = (
            operator,
            errors,
            prior,
            progress,
            budget,
        )
        self._rock = prior.variance > 0
        self._reference = (np.clip(prior.reference, prior.lower, prior.upper) * self._rock).astype(np.float32)
        self._data = (data - operator.forward(self._reference)) / errors
        self._bounded = bool(np.isfinite([prior.lower, prior.upper]).any())
        self._limits = [
            (limit - self._reference).astype(np.float32) for limit in (prior.lower, prior.upper)
        ] * self._bounded
        self.multipliers, self._drive = np.zeros(len(data)), np.zeros(prior.variance.shape, np.float32)
        self._memory = int(np.clip(1_000_000 // len(data), *MEMORY))
        self.history: list[float] = []
        self.set_variance(prior.variance)

    def set_variance(self, variance: Array) -> None:
        self.variance = variance
        self._steps: list[tuple[Array, Array]] = []
        self._power = self._data_power() if self._operator.nodes is not None else None
        self._update()

    def _data_power(self) -> Array:
        """The spectrum that the prior gives gridded data, with which the dual is nearly diagonal."""
        spectra, passes, padded = self._operator.spectra, self._prior.smoothing, self._operator.padded
        kernels = np.abs(_blur(spectra[len(spectra) // 2], passes, (0,))) ** 2
        blur = np.cos(np.pi * fft.fftfreq(padded[0]))[:, None] * np.cos(np.pi * fft.rfftfreq(padded[1]))
        return np.einsum("l,lij->ij", self.variance.mean(axis=(1, 2)), kernels) * blur ** (4 * passes)

    def _precondition(self, gradient: Array, beta: float) -> Array:
        if self._power is None or self._operator.nodes is None:
            return gradient
        grid = np.zeros(self._operator.padded)
        grid[self._operator.nodes] = gradient * self._errors
        spectrum = fft.rfft2(grid) / (self._power + beta * np.median(self._errors) ** 2)
        return fft.irfft2(spectrum, grid.shape)[self._operator.nodes] * self._errors

    def _departure(self, drive: Array) -> Array:
        departure = self.variance * drive
        return (
            np.minimum(np.maximum(departure, self._limits[0], out=departure), self._limits[1], out=departure)
            if self._bounded
            else departure
        )

    def change(self) -> Array:
        return _blur(self._departure(self._drive), self._prior.smoothing) * self._rock

    def model(self) -> Array:
        return np.where(
            self._rock, np.clip(self._reference + self.change(), self._prior.lower, self._prior.upper), 0
        )

    def _update(self) -> None:
        self.residual = self._data - self._operator.forward(self.change()) / self._errors

    def _pull(self, direction: Array) -> Array:
        return _blur(self._operator.adjoint(direction / self._errors) * self._rock, self._prior.smoothing)

    @property
    def misfit(self) -> float:
        return float(np.mean(self.residual**2))

    @property
    def norm(self) -> float:
        return float(
            np.sum(self._departure(self._drive)[self._rock] ** 2 / self.variance[self._rock], dtype=float)
        )

    def first_beta(self) -> float:
        """Large enough that the first model explains little."""
        pull = self._pull(self._data)
        return max(_dot(pull, self.variance * pull) / _dot(self._data, self._data), 1e-30)

    def _direction(self, gradient: Array, beta: float) -> Array:
        """L-BFGS. Steps are kept without β's part of their curvature, so they stay true when it changes."""
        pairs = [(step, change + beta * step) for step, change in self._steps]
        direction, shares = -gradient, []
        for step, change in reversed(pairs):
            shares.append(_dot(step, direction) / _dot(step, change))
            direction = direction - shares[-1] * change
        direction = self._precondition(direction, beta)
        if pairs:
            step, change = pairs[-1]
            direction = direction * (_dot(step, change) / _dot(change, self._precondition(change, beta)))
        for (step, change), share in zip(pairs, reversed(shares)):
            direction = direction + (share - _dot(change, direction) / _dot(step, change)) * step
        return direction

    def _step_length(self, direction: Array, pull: Array, slope: float, beta: float) -> float:
        """The minimum along a line, found without any further transform."""
        own = beta * _dot(direction, direction)
        length = -slope / (own + _dot(pull, self.variance * pull))
        if not self._bounded:
            return length
        # Bounds only flatten the curve, so this length falls short; secants take it on.
        start, low, high = self._departure(self._drive), (0.0, slope), None
        for _ in range(6):
            here = (
                slope + own * length + _dot(pull, self._departure(self._drive + np.float32(length) * pull) - start)
            )
            if abs(here) < 0.05 * -slope:
                break
            other = low if here > 0 or high is None else high
            low, high = ((length, here), high) if here < 0 else (low, (length, here))
            length = min(length - here * (length - other[0]) / ((here - other[1]) or 1e-300), 20 * length)
        return length

    def solve(self, beta: float, tolerance: float) -> None:
        while self.budget > 0:
            gradient = beta * self.multipliers - self.residual
            if np.mean(gradient**2) <= tolerance**2 * max(self.misfit, 1):
                return
            self.budget -= 1
            self._progress(1 - np.log(max(self.misfit, 1) + 1) / np.log(np.mean(self._data**2) + 2))
            direction = self._direction(gradient, beta)
            direction /= np.abs(direction).max()
            pull, before = self._pull(direction), self.residual
            length = self._step_length(direction, pull, _dot(gradient, direction), beta)
            self.multipliers += length * direction
            self._drive += np.float32(length) * pull
            self._update()
            self.history.append(self.misfit)
            if _dot(direction, before - self.residual) * length >= 0:
                self._steps = [*self._steps[-self._memory :], (length * direction, before - self.residual)]


def _reach_target(dual: _Dual, beta: float, curve: list[tuple[float, float, float]]) -> tuple[float, str]:
    """Move β until the misfit is 1. Returns it, and why not if the target was missed."""
    points: list[tuple[float, float]] = []
    for _ in range(MAX_ROUNDS):
        dual.solve(beta, 0.2)
        if dual.misfit < 2:
            dual.solve(beta, 0.04)
        curve.append((beta, dual.misfit, dual.norm))
        points.append((np.log(beta), np.log(dual.misfit)))
        if abs(dual.misfit - 1) <= TARGET_BAND:
            return beta, ""
        if dual.budget <= 0:
            return beta, "it ran out of iterations"
        if (
            len(points) > 3
            and dual.misfit > 1
            and points[-4][0] - points[-1][0] > 4
            and points[-4][1] - points[-1][1] < 0.02
        ):
            return beta, "the misfit stalled"
        (last_beta, last_misfit), (this_beta, this_misfit) = ([(np.nan, np.nan)] + points)[-2:]
        slope = np.nan_to_num((this_misfit - last_misfit) / ((this_beta - last_beta) or np.nan), nan=0.5)
        beta *= float(np.exp(np.clip(-this_misfit / np.clip(slope, 0.03, 2), -np.log(6), np.log(6))))
    return beta, "the misfit stalled"


def invert(
    operator: Sensitivity,
    data: Array,
    errors: Array,
    prior: Prior,
    max_iterations: int = 1000,
    progress: Progress = SILENT,
) -> Outcome:
    dual = _Dual(operator, data, errors, prior, max_iterations, progress)
    curve: list[tuple[float, float, float]] = []
    failure = ""
    if dual.misfit <= 1:
        failure = "the reference model already fits the data within their errors"
    else:
        beta, failure = _reach_target(dual, dual.first_beta() / 3, curve)
        for _ in range(COMPACT_ROUNDS * (prior.compact and not failure)):
            # Cells that have departed may depart further, and the rest are drawn back (Last and Kubik, 1983).
            size = np.abs(dual.change())
            factor = (size / size.max()) ** 1.5 + 0.002
            before = dual.norm
            dual.set_variance(prior.variance * factor.astype(np.float32))
            beta, failure = _reach_target(dual, beta * dual.norm / before, [])
    model = dual.model()
    predicted = operator.forward(model)
    return Outcome(
        model, predicted, float(np.mean(((data - predicted) / errors) ** 2)), curve, dual.history, failure
    )
