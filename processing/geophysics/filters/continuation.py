"""The field at another height (Blakely, 1995, section 12.1)."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Grid
from ..basics.messages import Chose
from ..basics.progress import SILENT, Progress
from ..basics.rounding import significant
from .downward_continuation import downward_continuation, noise_cutoff, require_bounded_gain
from .expected_error import Claim, Filtered, filtered
from .wavenumber import Filter, Spectrum, keep_trend, radial


def upward_continuation(height: float) -> Filter:
    """exp(−|k| h): the field as it would be measured ``height`` metres higher."""
    return Filter(lambda kx, ky: np.exp(-height * radial(kx, ky)), keep_trend)


def continue_field(
    grid: Grid,
    height: float,
    cutoff: float | None,
    padding: float | None,
    chose: Chose,
    progress: Progress = SILENT,
) -> Filtered:
    """The field ``height`` metres higher, or lower if that is negative, in the grid's unit.

    Going down, wavelengths shorter than ``cutoff`` metres are held back. Without one it is read from the spectrum.
    """
    spectrum = Spectrum(grid, padding, progress.part(0, 0.5))
    if height >= 0:
        return filtered(spectrum, Claim(upward_continuation(height)), progress.part(0.5, 1))
    depth = -height
    if not cutoff:
        cutoff = significant(noise_cutoff(spectrum, depth), 3)
        chose("cutoff", cutoff, "the regularisation at which noise overtakes the signal")
    require_bounded_gain(grid, depth, cutoff)
    return filtered(spectrum, Claim(downward_continuation(depth, cutoff)), progress.part(0.5, 1))
