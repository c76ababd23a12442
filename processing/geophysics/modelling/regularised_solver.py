"""Regularised 3D inversion.

The model is the reference plus a blurred departure, m = m₀ + S x. It minimises the squared normalised misfit
plus β Σ x² / v within bounds, where the prior variance v grows with depth (Li and Oldenburg, 1996, 1998).
The dual of that problem is solved for falling β, until the misfit reaches the errors.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.progress import SILENT, Progress
from ..forward.sensitivity import Sensitivity
from .inversion_dual import Dual, Prior

MAX_ITERATIONS = 1000
TARGET_BAND = 0.04  # of the normalised misfit about 1
MAX_ROUNDS = 25  # values of β that are tried
FIRST_COOLING = 3  # the search starts so far below a β that explains little
MAX_COOLING = 6  # the largest factor by which β changes in a round

# Each β is solved roughly, and then finely only if the misfit is near its target.
ROUGH_TOLERANCE = 0.2
FINE_TOLERANCE = 0.04
NEAR_TARGET = 2

# The slope of log misfit against log β: what is assumed until it can be measured, and its limits.
ASSUMED_SLOPE = 0.5
MIN_SLOPE = 0.03
MAX_SLOPE = 2

# The misfit has stalled if, over so many rounds, log β fell by more than this and log misfit by less than that.
STALLED_ROUNDS = 3
STALLED_BETA_FALL = 4
STALLED_MISFIT_FALL = 0.02

COMPACT_ROUNDS = 6
COMPACT_POWER = 1.5  # a cell's variance follows this power of its departure
COMPACT_FLOOR = 0.002  # the share of its variance that a cell keeps if it has not departed


class CurvePoint(NamedTuple):
    """A point of the Tikhonov curve."""

    beta: float
    misfit: float
    norm: float


@dataclass
class Outcome:
    model: Array  # 0 in the air
    predicted: Array
    misfit: float  # the mean of the squared residuals over their errors
    curve: list[CurvePoint] = field(default_factory=list)
    history: list[float] = field(default_factory=list)  # the misfit at each iteration
    failure: str = ""  # why the target was missed, if it was


class _Search(NamedTuple):
    beta: float
    curve: list[CurvePoint]
    failure: str = ""


def depth_variance(depth: Array, rock: Array, thickness: Array, offset: float, exponent: float) -> Array:
    """The prior variance of each cell, at most 1, from its depth below the ground and the layers' thickness.

    It lets a deep cell vary as much as its field is weak, or all the mass would gather at the surface.
    ``offset`` is added to the depths. All lengths are metres.
    """
    variance = np.where(rock, (np.maximum(depth, 0) + offset) ** exponent / thickness[:, None, None], 0)
    return (variance / variance.max()).astype(np.float32)


def invert(
    operator: Sensitivity,
    data: Array,
    errors: Array,
    prior: Prior,
    max_iterations: int = MAX_ITERATIONS,
    progress: Progress = SILENT,
) -> Outcome:
    """The model of least norm that fits the data to their standard errors, both in the operator's unit."""
    dual = Dual(operator, data, errors, prior, max_iterations, progress)
    if dual.misfit <= 1:
        curve = []
        failure = "the reference model already fits the data within their errors"
    else:
        search = _reach_target(dual, dual.first_beta() / FIRST_COOLING)
        curve = search.curve
        if prior.compact and not search.failure:
            search = _make_compact(dual, prior, search)
        failure = search.failure
    model = dual.model()
    predicted = operator.forward(model)
    misfit = float(np.mean(((data - predicted) / errors) ** 2))
    return Outcome(model, predicted, misfit, curve, dual.history, failure)


def _make_compact(dual: Dual, prior: Prior, search: _Search) -> _Search:
    """Cells that have departed may depart further, and the rest are drawn back (Last and Kubik, 1983)."""
    for _ in range(COMPACT_ROUNDS):
        size = np.abs(dual.change())
        factor = (size / size.max()) ** COMPACT_POWER + COMPACT_FLOOR
        norm_before = dual.norm
        dual.set_variance(prior.variance * factor.astype(np.float32))
        search = _reach_target(dual, search.beta * dual.norm / norm_before)
    return search


def _reach_target(dual: Dual, beta: float) -> _Search:
    """Move β until the misfit is 1."""
    curve = []
    for _ in range(MAX_ROUNDS):
        dual.solve(beta, ROUGH_TOLERANCE)
        if dual.misfit < NEAR_TARGET:
            dual.solve(beta, FINE_TOLERANCE)
        curve.append(CurvePoint(beta, dual.misfit, dual.norm))
        if abs(dual.misfit - 1) <= TARGET_BAND:
            return _Search(beta, curve)
        if dual.budget <= 0:
            return _Search(beta, curve, "it ran out of iterations")
        if _has_stalled(curve):
            break
        beta *= _cooling(curve)
    return _Search(beta, curve, "the misfit stalled")


def _has_stalled(curve: list[CurvePoint]) -> bool:
    last = curve[-1]
    if len(curve) <= STALLED_ROUNDS or last.misfit <= 1:
        return False
    earlier = curve[-1 - STALLED_ROUNDS]
    beta_fall = np.log(earlier.beta) - np.log(last.beta)
    misfit_fall = np.log(earlier.misfit) - np.log(last.misfit)
    return bool(beta_fall > STALLED_BETA_FALL and misfit_fall < STALLED_MISFIT_FALL)


def _cooling(curve: list[CurvePoint]) -> float:
    """The factor on β that would bring the misfit to 1, by a secant through the logarithms."""
    step = -np.log(curve[-1].misfit) / np.clip(_last_slope(curve), MIN_SLOPE, MAX_SLOPE)
    return float(np.exp(np.clip(step, -np.log(MAX_COOLING), np.log(MAX_COOLING))))


def _last_slope(curve: list[CurvePoint]) -> float:
    if len(curve) < 2:
        return ASSUMED_SLOPE
    previous, last = curve[-2:]
    beta_change = np.log(last.beta) - np.log(previous.beta)
    misfit_change = np.log(last.misfit) - np.log(previous.misfit)
    if not beta_change or np.isnan(misfit_change):
        return ASSUMED_SLOPE
    return float(misfit_change / beta_change)
