"""Filters that choose by wavelength."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.messages import Warn
from ..basics.progress import SILENT, Progress
from ..basics.trend import Plane
from .expected_error import Claim, Filtered, filtered
from .wavenumber import Filter, Spectrum, keep_trend, radial

DEFAULT_ORDER = 8
LEAST_COSINE_ORDER = 4  # a gentler cosine would not pass the longest waves whole
LARGEST_POWER = 1e30  # keeps Butterworth's power of the wavenumber within single precision


class RollOff(Enum):
    BUTTERWORTH = "Butterworth"
    GAUSSIAN = "Gaussian"
    COSINE = "Cosine"


@dataclass(frozen=True)
class Band:
    """A range of wavelengths in metres. A limit of 0 is no limit."""

    shortest: float = 0
    longest: float = 0
    reject: bool = False  # the range is removed instead of kept
    roll_off: RollOff = RollOff.BUTTERWORTH
    order: float = DEFAULT_ORDER

    def __post_init__(self) -> None:
        if not self.shortest and not self.longest:
            raise InputError("Give the shortest wavelength to keep, the longest, or both.")
        if self.longest and self.shortest >= self.longest:
            raise InputError("The shortest wavelength must be less than the longest.")


def filter_wavelengths(
    grid: Grid, band: Band, padding: float | None, warn: Warn, progress: Progress = SILENT
) -> Filtered:
    """The part of the grid within the band, or outside a rejected one, in the grid's unit."""
    for limit in (band.shortest, band.longest):
        if limit:
            warn_if_unresolved(grid, limit, warn)
    filter_ = _band_pass(band)
    if band.reject:
        filter_ = complement(filter_)
    return filtered(Spectrum(grid, padding, progress.part(0, 0.6)), Claim(filter_), progress.part(0.6, 1))


def _band_pass(band: Band) -> Filter:
    if not band.longest:
        return low_pass(band.shortest, band.roll_off, band.order)
    high_pass = complement(low_pass(band.longest, band.roll_off, band.order))
    if not band.shortest:
        return high_pass
    return low_pass(band.shortest, band.roll_off, band.order).then(high_pass)


def low_pass(wavelength: float, roll_off: RollOff = RollOff.BUTTERWORTH, order: float = DEFAULT_ORDER) -> Filter:
    """Passes waves longer than ``wavelength`` metres, and the trend.

    Butterworth and cosine halve that wavelength. For the Gaussian it is the standard deviation: 0.61 passes.
    """
    cutoff = 2 * np.pi / wavelength

    def response(kx: Array, ky: Array) -> Array:
        ratio = radial(kx, ky) / cutoff
        if roll_off is RollOff.GAUSSIAN:
            return np.exp(-(ratio**2) / 2)
        if roll_off is RollOff.COSINE:
            # At the cutoff it falls about as steeply as Butterworth's of this order.
            fallen = np.clip(0.5 + (ratio - 1) * max(order, LEAST_COSINE_ORDER) / 8, 0, 1)
            return np.cos(np.pi / 2 * fallen) ** 2
        return 1 / (1 + np.minimum(ratio, LARGEST_POWER ** (1 / order)) ** order)

    return Filter(response, keep_trend)


def complement(filter_: Filter) -> Filter:
    """Passes what ``filter_`` removes."""

    def trend(plane: Plane) -> Plane:
        return Plane() if filter_.trend(plane) == plane else plane

    return Filter(lambda kx, ky: 1 - filter_.response(kx, ky), trend)


def warn_if_unresolved(grid: Grid, wavelength: float, warn: Warn) -> None:
    """A wavelength under two cells was probably not given in metres."""
    two_cells = 2 * min(grid.dx, grid.dy)
    if wavelength < two_cells:
        warn(
            f"A wavelength of {wavelength:g} m is shorter than two cells ({two_cells:.4g} m), "
            "the least that the grid holds. Wavelengths are in metres, whatever the CRS."
        )
