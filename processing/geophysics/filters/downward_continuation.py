"""Downward continuation, regularised in Tikhonov's way with a strength read from the spectrum."""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from .spectra import radial_power
from .wavenumber import Filter, Spectrum, keep_trend, radial

MAX_GAIN = 1e3


def downward_continuation(depth: float, cutoff: float) -> Filter:
    """exp(|k| d), halved at the wavelength ``cutoff`` and falling off quickly below it.

    This is the minimiser of the misfit, after continuing back up, plus a penalty on curvature.
    """
    corner = 2 * np.pi / cutoff

    def response(kx: Array, ky: Array) -> Array:
        k = radial(kx, ky).astype(float)
        with np.errstate(divide="ignore"):
            penalty = 4 * np.log(k / corner) + 2 * depth * (k - corner)
        return np.exp(k * depth - np.logaddexp(0, penalty))

    return Filter(response, keep_trend)


def noise_cutoff(spectrum: Spectrum, depth: float) -> float:
    """The wavelength below which continuing ``depth`` down would raise more noise than signal.

    The field of sources below the new level still falls with wavenumber once continued, whereas noise
    rises. The cutoff is where the continued power turns.
    """
    rings = radial_power(spectrum)
    k, power = rings.wavenumber, np.log(rings.power + np.finfo(float).tiny)
    width = 2 * (len(k) // 40) + 1
    smooth = np.convolve(np.pad(power, width // 2, mode="edge"), np.ones(width) / width, "valid")
    # With no noise to find, rounding and the grid's edges set the limit.
    allowed = k * depth <= np.log(MAX_GAIN)
    allowed[:2] = True
    first = min(int(np.argmax(smooth)), int(allowed.sum()) - 1)
    continued = (smooth + 2 * k * depth + np.log(k))[first : int(allowed.sum())]
    turn = first + int(np.argmin(continued))
    if turn == len(k) - 1:
        return float(np.pi / k[-1])
    return float(2 * np.pi / k[max(turn, 1)])


def require_bounded_gain(grid: Grid, depth: float, cutoff: float) -> None:
    shortest = max(cutoff, 2 * min(grid.dx, grid.dy))
    if 2 * np.pi * depth / shortest > 2 * np.log(MAX_GAIN):
        raise InputError(
            f"Continuing {depth:g} m down would amplify wavelengths near {shortest:g} m more than a "
            "millionfold. Go less far down, or give a longer cutoff wavelength."
        )
