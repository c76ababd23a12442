"""The regional field: the smooth part of a grid. The residual is the rest."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ..basics.grid import Array, Grid
from ..basics.messages import Chose, Warn
from ..basics.progress import SILENT, Progress
from ..basics.rounding import nearest_round
from ..basics.trend import polynomial_surface
from .bands import low_pass, warn_if_unresolved
from .continuation import upward_continuation
from .smoothing import hanning
from .wavenumber import apply_filter

DEFAULT_PASSES = 50
HEIGHT_SHARE = 0.1  # of the grid's width, if no height is given
WAVELENGTH_SHARE = 0.5  # of the grid's width, if no wavelength is given
GRIDS_IN_MEMORY = 10  # allowed for, whichever the method


class Regional(Enum):
    POLYNOMIAL = "Polynomial"
    ROBUST = "Robust polynomial"
    CONTINUATION = "Upward continuation"
    WAVELENGTH = "Wavelength cut-off"
    HANNING = "Hanning passes"


@dataclass(frozen=True)
class Separation:
    """Each method uses one of the settings."""

    method: Regional = Regional.POLYNOMIAL
    order: int = 1  # of the polynomial
    height: float | None = None  # metres of continuation
    wavelength: float | None = None  # metres
    passes: int = DEFAULT_PASSES


def regional_field(
    grid: Grid,
    separation: Separation,
    padding: float | None,
    warn: Warn,
    chose: Chose,
    progress: Progress = SILENT,
) -> Array:
    """The regional in the grid's unit, blank where the grid is."""
    method = separation.method
    if method is Regional.HANNING:
        return hanning(grid.values, separation.passes, progress)
    if method in (Regional.POLYNOMIAL, Regional.ROBUST):
        return polynomial_surface(grid.values, separation.order, method is Regional.ROBUST, progress)
    if method is Regional.CONTINUATION:
        height = separation.height or _from_width(grid, HEIGHT_SHARE, "height", chose)
        filter_ = upward_continuation(height)
    else:
        wavelength = separation.wavelength or _from_width(grid, WAVELENGTH_SHARE, "wavelength", chose)
        warn_if_unresolved(grid, wavelength, warn)
        filter_ = low_pass(wavelength)
    return apply_filter(grid, filter_, padding, progress).values


def _from_width(grid: Grid, share: float, setting: str, chose: Chose) -> float:
    """A round length near a share of the grid's shorter side."""
    shorter_side = min(grid.east[-1], grid.north[-1])
    length = nearest_round(share * max(shorter_side, grid.dx))
    chose(setting, length, "from the grid's width")
    return length
