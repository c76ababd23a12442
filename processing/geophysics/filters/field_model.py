"""A statistical model of a potential field, fitted to a grid's own power spectrum.

Sources of all sizes give a power law, their least depth d damps it by exp(−2 k d), and noise adds a floor.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import fft, ndimage, optimize

#: A factor for waves exp(+i k·x) of each east and north wavenumber, in rad/m.
Response = Callable[[Array, Array], Array]
#: The share of the power that a magnetic field's direction leaves to waves of each east and north wavenumber.
Directivity = Callable[[Array, Array], Array]

# Crowded geology lies within these. A few compact bodies of one depth have weaker long waves, down to the last.
EXPONENTS = (2.5, 4.5)
COMPACT_EXPONENT = -2.0
USUAL_EXPONENT = 3.0
DEEPEST_CELLS = 20.0  # a spectrum that falls faster leaves too few rings to fit
RIM_WEIGHT = 0.1  # the rim is where the taper is less than this
LEAST_RIM_SHARE = 1e-4
# Across the grid; the plane and the taper take most of a longer wave. Not round, so that no wave ties with it.
LEAST_WAVES = 1.1903
RINGS_PER_E = 6  # rings for each factor e of wavenumber
MODEL_MISFIT = 0.05  # the variance of ln(power) that no such simple model explains, however many waves a ring has
LEAST_NOISE = 1e-12  # of the greatest power, so that covariances can be factorised in double precision


@dataclass(frozen=True)
class FieldModel:
    """Power is a spectral density, in the field's unit squared times m². Wavenumbers are in rad/m."""

    strength: float  # the logarithm of the power law's factor
    exponent: float
    depth: float  # m
    noise: float
    corner: float  # the wavenumber below which the power levels off
    directivity: Directivity | None = None

    def signal_power(self, kx: Array, ky: Array) -> Array:
        """The power of the field without its noise."""
        squared = kx * kx + ky * ky
        power = np.exp(self.strength - 2 * self.depth * np.sqrt(squared))
        power = power * (squared + self.corner**2) ** (-self.exponent / 2)
        return power if self.directivity is None else power * self.directivity(kx, ky)

    def power(self, kx: Array, ky: Array) -> Array:
        signal = self.signal_power(kx, ky)
        return signal + max(self.noise, LEAST_NOISE * float(signal.max()))

    def rougher(self, nyquist: float) -> FieldModel:
        """With more power in short waves: first from shallower sources, and then from more noise."""
        at_nyquist = float(replace(self, directivity=None).signal_power(np.array(nyquist), np.array(0.0)))
        if self.depth * nyquist > 1 and at_nyquist > 0.01 * self.noise:
            return replace(self, depth=self.depth / 3, noise=3 * self.noise)
        return replace(self, depth=self.depth / 3, noise=30 * max(self.noise, at_nyquist))


def fit_field_model(
    residual: Grid, reach: float, directivity: Directivity | None = None, least_exponent: float = EXPONENTS[0]
) -> FieldModel:
    """From a grid without its best plane. Waves longer than ``reach`` times its size are taken as no stronger."""
    known = np.isfinite(residual.values)
    rows, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    size = max((np.ptp(rows) + 1) * residual.dy, (np.ptp(columns) + 1) * residual.dx)
    wavenumber, power, count = _ring_power(residual, 2 * np.pi / size)
    cell = max(residual.dx, residual.dy)
    scaled, weight = wavenumber * cell, 1 / np.sqrt(2 / count + MODEL_MISFIT)
    logarithm = np.log(power + np.finfo(float).tiny)

    def misfit(unknowns: Array) -> Array:
        strength, exponent, depth, noise = unknowns
        model = np.logaddexp(strength - exponent * np.log(scaled) - 2 * depth * scaled, noise)
        return np.r_[weight * (model - logarithm), exponent - USUAL_EXPONENT]

    start = [logarithm[0] + USUAL_EXPONENT * np.log(scaled[0]), USUAL_EXPONENT, 0.5, logarithm[-1] - 1]
    lower = [-np.inf, least_exponent, 0, logarithm.min() - 5]
    upper = [np.inf, EXPONENTS[1], DEEPEST_CELLS, np.inf]
    strength, exponent, depth, noise = optimize.least_squares(misfit, start, bounds=(lower, upper), ftol=1e-4).x
    return FieldModel(
        float(strength - exponent * np.log(cell)),
        float(exponent),
        float(depth * cell),
        float(np.exp(noise)),
        2 * np.pi / (reach * size),
        None if directivity is None else _with_mean_of_one(directivity),
    )


def rim_share(residual: Grid) -> float:
    """The variance along the data's rim over that in their midst, up to 1. It is small around a lone body."""
    known = np.isfinite(residual.values)
    window = _taper(known)[known]
    values = residual.values[known]
    rim = values[window < RIM_WEIGHT]
    midst = np.average((values - np.average(values, weights=window**2)) ** 2, weights=window**2)
    return float(np.clip(rim.var() / midst, LEAST_RIM_SHARE, 1)) if rim.size and midst else 1.0


def mean_over_ring(directivity: Directivity) -> float:
    angle = np.linspace(0, np.pi, 90, endpoint=False)
    return float(np.mean(directivity(np.cos(angle), np.sin(angle))))


def _with_mean_of_one(directivity: Directivity) -> Directivity:
    """Since the model is fitted to means over rings."""
    mean = mean_over_ring(directivity)
    return lambda kx, ky: np.where((kx == 0) & (ky == 0), 1.0, directivity(kx, ky) / mean)


def _ring_power(residual: Grid, fundamental: float) -> tuple[Array, Array, Array]:
    """Mean wavenumber, mean power and the count of waves in rings of even logarithmic width."""
    known = np.isfinite(residual.values)
    window = _taper(known)
    values = np.where(known, residual.values, 0)
    values = (values - np.average(values, weights=window)) * window
    power = np.abs(fft.rfft2(values)) ** 2 * residual.dx * residual.dy / np.sum(window**2)
    rows, columns = residual.shape
    k = 2 * np.pi * np.hypot(fft.rfftfreq(columns, residual.dx), fft.fftfreq(rows, residual.dy)[:, None])
    used = k >= min(LEAST_WAVES * fundamental, k.max())
    ring = np.floor(RINGS_PER_E * np.log(k[used] / k[used].min())).astype(int)
    count = np.bincount(ring)
    filled = count > 0
    means = [np.bincount(ring, each[used])[filled] / count[filled] for each in (k, power)]
    return means[0], means[1], count[filled]


def _taper(known: Array) -> Array:
    """Weights that rise smoothly from the edges of the data to 1 in their midst."""
    distance = ndimage.distance_transform_edt(np.pad(known, 1))[1:-1, 1:-1]
    if distance.max() < 6:  # too narrow to spare any cells
        return known.astype(float)
    rise = np.clip((distance - 2) / (0.6 * distance.max()), 0, 1)
    return ndimage.gaussian_filter(np.sin(np.pi / 2 * rise) ** 2, 1, mode="constant") * known
