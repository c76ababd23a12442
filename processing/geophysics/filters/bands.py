"""Filters that choose by wavelength or by strike."""

from __future__ import annotations

from enum import Enum

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.trend import Plane
from .spectra import radial_power, tapered_spectrum
from .wavenumber import Filter, keep_trend, radial

CORRUGATION_SPACINGS = 4  # stripes longer than this many line spacings cannot be told from geology


class RollOff(Enum):
    BUTTERWORTH = "Butterworth"
    GAUSSIAN = "Gaussian"
    COSINE = "Cosine"


def low_pass(wavelength: float, roll_off: RollOff = RollOff.BUTTERWORTH, order: float = 8) -> Filter:
    """Butterworth and cosine halve ``wavelength``. For the Gaussian it is the standard deviation: 0.61 passes."""
    cutoff = 2 * np.pi / wavelength

    def response(kx: Array, ky: Array) -> Array:
        ratio = radial(kx, ky) / cutoff
        if roll_off is RollOff.GAUSSIAN:
            return np.exp(-(ratio**2) / 2)
        if roll_off is RollOff.COSINE:
            return np.cos(np.pi / 2 * np.clip(0.5 + (ratio - 1) * max(order, 4) / 8, 0, 1)) ** 2
        return 1 / (1 + np.minimum(ratio, 1e30 ** (1 / order)) ** order)

    return Filter(response, keep_trend)


def complement(filter_: Filter) -> Filter:
    """Passes what ``filter_`` removes."""

    def trend(plane: Plane) -> Plane:
        return Plane() if filter_.trend(plane) == plane else plane

    return Filter(lambda kx, ky: 1 - filter_.response(kx, ky), trend)


def strike_pass(bearing: float, half_width: float) -> Filter:
    """Passes features that run along ``bearing``, halving those ``half_width`` degrees off it."""
    power = float(np.log(0.5) / np.log(np.cos(np.radians(half_width))))
    sin, cos = float(np.sin(np.radians(bearing))), float(np.cos(np.radians(bearing)))

    def response(kx: Array, ky: Array) -> Array:
        return (np.abs(kx * cos - ky * sin) / np.maximum(radial(kx, ky), 1e-30)) ** power

    return Filter(response)


def corrugation(bearing: float, line_spacing: float, half_width: float) -> Filter:
    """Passes the stripes along flight lines (Minty, 1991)."""
    return complement(low_pass(CORRUGATION_SPACINGS * line_spacing)).then(strike_pass(bearing, half_width))


def stripe_bearing(grid: Grid) -> float:
    """The bearing, to a degree, along which short features are strongest."""
    spectrum = tapered_spectrum(grid)[0]
    rings = radial_power(spectrum)
    stride = spectrum.coefficients.size // 4_000_000 + 1
    kx, ky = spectrum.kx[::stride, None], spectrum.ky[None]
    k = radial(kx, ky)
    short = (k > rings.wavenumber[-1] / 8) & (k < rings.wavenumber[-1])
    excess = (np.abs(spectrum.coefficients[::stride][short]) * k[short]) ** 2  # the power of the gradient
    bearing = np.rint(np.degrees(np.arctan2(-ky, kx))[short]).astype(int) % 180
    return float(np.argmax(np.bincount(bearing, excess, 180) / np.maximum(np.bincount(bearing, minlength=180), 1)))
