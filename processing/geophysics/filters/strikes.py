"""Filters that choose by strike. A bearing is in degrees clockwise from grid north, a strike from true north."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.messages import Chose
from ..basics.progress import SILENT, Progress
from ..basics.rounding import significant
from .bands import complement, low_pass
from .expected_error import Claim, Filtered
from .spectra import radial_power, tapered_spectrum
from .wavenumber import Filter, Spectrum, radial

DEFAULT_HALF_WIDTH = 20  # degrees
CELLS_BETWEEN_LINES = 4  # taken for the line spacing if none is given
CORRUGATION_SPACINGS = 4  # stripes longer than this many line spacings cannot be told from geology
STRIPE_RANGE = 8  # stripes are sought up to this many times the grid's shortest wavelength
STRIPE_SAMPLE = 4_000_000  # coefficients; a larger spectrum is thinned


class Action(Enum):
    REJECT = "Reject the strike"
    KEEP = "Pass the strike"
    DECORRUGATE = "Remove flight-line corrugation"


@dataclass(frozen=True)
class Wedge:
    """A range of strikes, and what to do with it."""

    action: Action = Action.REJECT
    strike: float | None = None  # if None, that of the strongest short stripes
    half_width: float = DEFAULT_HALF_WIDTH  # features this many degrees off the strike are halved
    line_spacing: float | None = None  # metres, for corrugation


@dataclass(frozen=True)
class StrikeFiltered(Filtered):
    strike: float  # as given or found


def filter_strike(
    grid: Grid, wedge: Wedge, padding: float | None, chose: Chose, progress: Progress = SILENT
) -> StrikeFiltered:
    """The grid with only, or without, the features that run along one strike."""
    spectrum = Spectrum(grid, padding, progress.part(0, 0.5))
    strike = wedge.strike
    if strike is None:
        strike = round(stripe_bearing(grid) + grid.convergence, 1) % 180
        chose("strike", strike, "that of the strongest short stripes")
    bearing = strike - grid.convergence
    if wedge.action is Action.KEEP:
        filter_ = strike_pass(bearing, wedge.half_width)
    elif wedge.action is Action.REJECT:
        filter_ = complement(strike_pass(bearing, wedge.half_width))
    else:
        spacing = wedge.line_spacing
        if not spacing:
            spacing = significant(CELLS_BETWEEN_LINES * max(grid.dx, grid.dy))
            chose("line_spacing", spacing, "four cells")
        filter_ = complement(corrugation(bearing, spacing, wedge.half_width))
    return StrikeFiltered(spectrum.apply(filter_, progress.part(0.5, 1)), grid, padding, Claim(filter_), strike)


def strike_pass(bearing: float, half_width: float) -> Filter:
    """Passes features that run along ``bearing``, halving those ``half_width`` degrees off it."""
    power = float(np.log(0.5) / np.log(np.cos(np.radians(half_width))))
    east = float(np.sin(np.radians(bearing)))
    north = float(np.cos(np.radians(bearing)))

    def response(kx: Array, ky: Array) -> Array:
        # A feature's wavenumber points across it.
        cosine = np.abs(kx * north - ky * east) / np.maximum(radial(kx, ky), 1e-30)
        return cosine**power

    return Filter(response)


def corrugation(bearing: float, line_spacing: float, half_width: float) -> Filter:
    """Passes the stripes along flight lines that are ``line_spacing`` metres apart (Minty, 1991)."""
    high_pass = complement(low_pass(CORRUGATION_SPACINGS * line_spacing))
    return high_pass.then(strike_pass(bearing, half_width))


def stripe_bearing(grid: Grid) -> float:
    """The bearing, in whole degrees from 0 to 179, along which short features are strongest."""
    spectrum = tapered_spectrum(grid).spectrum
    nyquist = radial_power(spectrum).wavenumber[-1]
    stride = spectrum.coefficients.size // STRIPE_SAMPLE + 1
    kx, ky = spectrum.kx[::stride, None], spectrum.ky[None]
    k = radial(kx, ky)
    short = (k > nyquist / STRIPE_RANGE) & (k < nyquist)
    gradient_power = (np.abs(spectrum.coefficients[::stride][short]) * k[short]) ** 2
    bearing = np.rint(np.degrees(np.arctan2(-ky, kx))[short]).astype(int) % 180
    total = np.bincount(bearing, gradient_power, minlength=180)
    count = np.bincount(bearing, minlength=180)
    return float(np.argmax(total / np.maximum(count, 1)))
