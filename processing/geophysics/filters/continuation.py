"""The field at another height."""

from __future__ import annotations

from ..basics.grid import Array, Grid
from ..basics.messages import Chose
from ..basics.progress import SILENT, Progress
from ..basics.rounding import significant
from .derivatives import upward_continuation
from .downward_continuation import downward_continuation, noise_cutoff, require_bounded_gain
from .wavenumber import Spectrum


def continue_field(
    grid: Grid,
    height: float,
    cutoff: float | None,
    padding: float | None,
    chose: Chose,
    progress: Progress = SILENT,
) -> Array:
    """The field ``height`` metres higher, or lower if that is negative, in the grid's unit.

    Going down, wavelengths shorter than ``cutoff`` metres are held back. Without one it is read from the spectrum.
    """
    spectrum = Spectrum(grid, padding, progress.part(0, 0.5))
    if height >= 0:
        return spectrum.apply(upward_continuation(height), progress.part(0.5, 1))
    depth = -height
    if not cutoff:
        cutoff = significant(noise_cutoff(spectrum, depth), 3)
        chose("cutoff", cutoff, "the regularisation at which noise overtakes the signal")
    require_bounded_gain(grid, depth, cutoff)
    return spectrum.apply(downward_continuation(depth, cutoff), progress.part(0.5, 1))
