"""Colour scales: which value takes which place on a ramp. Layers, legends and figures share them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..geophysics.basics.grid import Array
from ..geophysics.basics.rounding import nearest_round, roundest_between
from . import ramps

SAMPLE = 500_000


@dataclass(frozen=True)
class Scale:
    """Rising round values and their places, from 0 to 1, on ``ramp``."""

    values: list[float]
    places: list[float]
    ramp: ramps.Ramp


def number_text(value: float, unit: str = "") -> str:
    digits = np.format_float_positional(value, precision=10, fractional=False, trim="-")
    if value and not 1e-6 <= abs(value) < 1e9:
        digits = np.format_float_scientific(value, precision=6, trim="-", exp_digits=1)
    digits = "0" if digits == "-0" else digits
    return digits + (unit if unit in ("", "°") else f" {unit}")


def known_sample(values: Array) -> Array:
    stride = int(math.sqrt(values.size / SAMPLE)) + 1
    sample = values[..., ::stride, ::stride] if values.ndim > 1 else values
    if not np.isfinite(sample).any():
        sample = values
    known = sample[np.isfinite(sample)].astype(float)
    return known if known.size else np.zeros(1)


def _evenly(values: list[float], ramp: ramps.Ramp) -> Scale:
    return Scale(values, np.linspace(0, 1, len(values)).tolist(), ramp)


def _multiples(first: int, last: int, step: float) -> list[float]:
    return [float(f"{count * step:.12g}") for count in range(first, last + 1)]


def equalised(values: Array, ramp: ramps.Ramp = ramps.GEOPHYSICAL, stops: int = 12) -> Scale:
    """Each colour covers about the same area, so that weak features show beside strong ones."""
    sample = np.sort(known_sample(values))
    places, slack = np.linspace(0, 1, stops), 0.2 / (stops - 1)
    low, high = (np.quantile(sample, np.clip(places + shift, 0.001, 0.999)) for shift in (-slack, slack))
    reach = 0.02 * (high[-1] - low[0])
    low[0], high[0], low[-1], high[-1] = low[0] - reach, low[0], high[-1], high[-1] + reach
    found: dict[float, list[float]] = {}
    for place, least, most in zip(places, low, high):
        found.setdefault(float(f"{roundest_between(least, most):.9g}"), []).append(float(place))
    if len(found) < 3:
        return linear(values, ramp)
    return Scale(sorted(found), [float(np.mean(found[value])) for value in sorted(found)], ramp)


def linear(values: Array, ramp: ramps.Ramp = ramps.SEQUENTIAL, clip: float = 1.0) -> Scale:
    """Even steps between the ``clip`` percentiles."""
    sample = known_sample(values)
    low, high = np.percentile(sample, [clip, 100 - clip])
    if high - low <= 1e-3 * np.ptp(sample):
        low, high = sample.min(), sample.max()
    if high - low <= 1e-7 * abs(high):
        low, high = low - (abs(low) or 1) / 100, high + (abs(high) or 1) / 100
    step = nearest_round((high - low) / 7)
    return _evenly(_multiples(math.floor(low / step), math.ceil(high / step), step), ramp)


def diverging(values: Array, ramp: ramps.Ramp = ramps.DIVERGING, percentile: float = 98) -> Scale:
    """Even steps either side of zero."""
    size = np.abs(known_sample(values))
    limit = float(np.percentile(size, percentile))
    limit = limit if limit > 1e-3 * size.max() else float(size.max()) or 1.0
    step = nearest_round(limit / 4)
    return _evenly(_multiples(-math.ceil(limit / step), math.ceil(limit / step), step), ramp)


def angles(values: Array, ramp: ramps.Ramp = ramps.DIVERGING) -> Scale:
    """From −90° to 90°, whatever the values."""
    return _evenly(_multiples(-6, 6, 15), ramp)
