"""Downward continuation, regularised in Tikhonov's way with a strength read from the spectrum."""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from .spectra import radial_power
from .wavenumber import Filter, Spectrum, keep_trend, radial

MAX_GAIN = 1e3  # at a cutoff read from the spectrum; a given cutoff may reach its square
SMOOTHING_PARTS = 40  # the spectrum is averaged over one such part of its rings to each side


def downward_continuation(depth: float, cutoff: float) -> Filter:
    """exp(|k| d) for ``depth`` metres down, halved at the wavelength ``cutoff`` and falling off quickly below it.

    This is the minimiser of the misfit, after continuing back up, plus a penalty on curvature.
    """
    corner = 2 * np.pi / cutoff

    def response(kx: Array, ky: Array) -> Array:
        k = radial(kx, ky).astype(float)
        # exp(k d) / (1 + penalty), in logarithms because either part may overflow.
        with np.errstate(divide="ignore"):
            log_penalty = 4 * np.log(k / corner) + 2 * depth * (k - corner)
        return np.exp(k * depth - np.logaddexp(0, log_penalty))

    return Filter(response, keep_trend)


def noise_cutoff(spectrum: Spectrum, depth: float) -> float:
    """The wavelength in metres below which continuing ``depth`` metres down would raise more noise than signal.

    The field of sources below the new level still falls with wavenumber once continued, whereas noise
    rises. The cutoff is where the continued power turns.
    """
    rings = radial_power(spectrum)
    k = rings.wavenumber
    log_power = _running_mean(np.log(rings.power + np.finfo(float).tiny), len(k) // SMOOTHING_PARTS)
    continued = log_power + 2 * k * depth + np.log(k)
    # With no noise to find, rounding and the grid's edges set the limit.
    allowed = k * depth <= np.log(MAX_GAIN)
    allowed[:2] = True
    stop = int(allowed.sum())
    peak = min(int(np.argmax(log_power)), stop - 1)
    turn = peak + int(np.argmin(continued[peak:stop]))
    if turn == len(k) - 1:
        # It never turns, so the cutoff is put at half the shortest wavelength.
        return float(np.pi / k[-1])
    return float(2 * np.pi / k[max(turn, 1)])


def _running_mean(values: Array, reach: int) -> Array:
    width = 2 * reach + 1
    return np.convolve(np.pad(values, reach, mode="edge"), np.ones(width) / width, "valid")


def require_bounded_gain(grid: Grid, depth: float, cutoff: float) -> None:
    """Refuse a ``depth`` and ``cutoff``, in metres, that would give nothing but amplified noise."""
    shortest = max(cutoff, 2 * min(grid.dx, grid.dy))
    log_gain = 2 * np.pi * depth / shortest
    if log_gain > 2 * np.log(MAX_GAIN):
        raise InputError(
            f"Continuing {depth:g} m down would amplify wavelengths near {shortest:g} m more than a "
            "millionfold. Go less far down, or give a longer cutoff wavelength."
        )
