"""A grid's radial spectrum, and the part of it that tells of sources rather than of the window and the gaps."""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.progress import SILENT, Progress
from .grid_preparation import level_grid
from .source_spectra import Bands
from .spectra import Rings, radial_power, tapered_spectrum

MIN_CELLS = 16  # each way
HANN_OVERLAP = 3.8  # waves under a Hann window are that many to an independent one
LOG_BIAS = 0.3  # over a ring's count: how far the logarithm of its power falls short on average
TREND_RINGS = 2  # the first ones hold what the window makes of the trend
FEWEST_FITTED = 6  # rings
BAND_WIDTH = 0.06  # of the wavenumber: closer rings are fitted as one
BAND_ERROR = 0.03  # in ln P: no number of waves makes a band surer than this
LEAKAGE = 0.135  # the window leaks this share of a ring's power to one n rings away, over n to the sixth
LEAKAGE_FROM = 5  # rings away; nearer ones are blurred, which the fit allows for
ABOVE_LEAKAGE = 30  # a ring must be this many times as strong as its expected leakage
GAP_SHIFT = 3  # cells by which the gaps are moved, to see what filling them does
GAP_SHARE = 0.2  # of a ring's power: if filling makes more, the ring is not fitted


def tapered_power(grid: Grid, progress: Progress = SILENT) -> Rings:
    """The radial spectrum under a window, without which the edges' leakage would hide deep sources."""
    if min(grid.shape) < MIN_CELLS:
        raise InputError(f"A spectrum needs a grid of at least {MIN_CELLS} cells each way.")
    tapered = tapered_spectrum(grid, progress)
    rings = radial_power(tapered.spectrum)
    if not rings.power.any():
        raise InputError("The grid is a plane, which has no spectrum.")
    power = rings.power / tapered.kept + np.finfo(float).tiny  # so that it has a logarithm
    return Rings(rings.wavenumber, power, rings.count / HANN_OVERLAP)


def rings_to_fit(rings: Rings, grid: Grid, progress: Progress = SILENT) -> slice:
    """From the spectrum's peak to where it sinks into what the window and the gaps make of longer waves."""
    total = len(rings.power)
    # The first rings hold few waves, so only a clear rise counts as one to a peak.
    at_most = np.log(rings.power) + 2 / np.sqrt(rings.count)
    peak = int(np.argmax(at_most[: total // 3 + 1]))
    first = max(min(max(peak, TREND_RINGS), total - FEWEST_FITTED), 0)
    away = np.arange(total, dtype=float)
    shares = np.where(away >= LEAKAGE_FROM, LEAKAGE / np.maximum(away, 1) ** 6, 0)
    leaked = np.convolve(rings.power * rings.count, shares)[:total] / rings.count
    is_drowned = rings.power < ABOVE_LEAKAGE * leaked
    if not np.isfinite(grid.values).all():
        is_drowned |= _made_by_filling(grid, rings, progress) > GAP_SHARE
    is_drowned[: first + FEWEST_FITTED] = False
    return slice(first, int(np.argmax(is_drowned)) if is_drowned.any() else total)


def as_bands(rings: Rings, fitted: slice, grid: Grid) -> Bands:
    """Merging the many rings of short waves keeps them from outvoting the long ones, and the fit quick."""
    k, count = rings.wavenumber[fitted], rings.count[fitted]
    logarithm = np.log(rings.power[fitted]) + LOG_BIAS / np.maximum(count, 1)
    _, band = np.unique(np.floor(np.log(k) / BAND_WIDTH), return_inverse=True)
    waves = np.bincount(band, count)
    steps = 2 * np.pi / np.array([grid.shape[0] * grid.dy, grid.shape[1] * grid.dx])
    return Bands(
        wavenumber=np.bincount(band, count * k) / waves,
        logarithm=np.bincount(band, count * logarithm) / waves,
        error=np.sqrt(1 / waves + BAND_ERROR**2),
        blur=float(np.sqrt(np.mean(steps**2))),
    )


def _made_by_filling(grid: Grid, rings: Rings, progress: Progress) -> Array:
    """The share of each ring's power that is the mark of filled gaps, judged by moving them onto known cells."""
    blank = ~np.isfinite(grid.values)
    filled, _ = level_grid(grid, False, progress.part(0, 0.4))
    moved = np.pad(blank, (GAP_SHIFT, 0), "edge")[:-GAP_SHIFT, :-GAP_SHIFT]
    if not (~blank & ~moved).any():
        return np.zeros(len(rings.power))
    refilled, plane = level_grid(grid.with_values(np.where(moved, np.nan, filled)), False, progress.part(0.4, 0.8))
    change = refilled + plane.at(grid.east, grid.north[:, None]) - filled
    changed = radial_power(tapered_spectrum(grid.with_values(change)).spectrum).power
    whole = radial_power(tapered_spectrum(grid.with_values(filled)).spectrum).power
    # Even a perfect filling would lose the short waves of the cells that were blanked.
    lost = np.count_nonzero(moved & ~blank) / np.count_nonzero(~blank)
    return np.asarray(changed / (whole + np.finfo(float).tiny) - lost)
