"""The peaks of the analytic signal, seen from high enough above the ground for noise to have faded."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage
from ..basics.progress import SILENT, Progress
from ..filters.continuation import upward_continuation
from ..filters.derivatives import DOWN, EAST, NORTH
from ..filters.spectra import noise_power, radial_power
from ..filters.wavenumber import Spectrum

NOISE_SHARE = 0.01  # of the strongest peak, to which continuation brings the noise
RISE = 1.5  # each height that is tried, over the last
WIDTH_PER_HEIGHT = 40  # the rise stops once the grid is only this many heights wide
SECOND_HEIGHT = 3  # over the first: a deep source may stand out only from higher up
DETECTION = 5.0  # times the analytic signal's noise
FAINT = 2 * DETECTION  # a peak from the second height counts only if it is below this at the first,
APART_RADII = 2  # and this many of its radii from every peak found there
EDGE_CELLS = 3  # no peak is sought this near the edge of the data
SUMMIT_CELLS = 5  # a summit is the highest cell in a square of this side
SADDLE = 0.88  # two peaks are one source unless the signal between them falls below this share of the lower,
SADDLE_NOISE = 3  # and by this many times the noise
CREST_REACH_CELLS = 8  # the first search for a crest's outline; it doubles as needed
FLANK_REACH_CELLS = 4  # likewise for a peak's flank
FLANK = 0.8  # the share of its height at which a peak is measured, since a neighbour may keep it above half
FLANK_TO_HALF = 1.9  # from the distance to that level to the distance to half the height
FLAT_PEAK_SHARE = 1 / 8  # of the last search's reach: the radius of a peak that has no flank
DISC = 1.13  # 2 / √π: the radius of a disc as large as the spectrum's square, over the Nyquist wavenumber
NOISE_RINGS = 500  # in the integral of the noise over that disc


@dataclass(frozen=True)
class Peak:
    row: int
    column: int
    radius: float  # metres to half its height


@dataclass(frozen=True)
class _Signal:
    """The analytic signal at one height, 0 near the edge of the data, and the RMS of its noise."""

    values: Array
    noise: float


def find_peaks(spectrum: Spectrum, threshold: float, progress: Progress = SILENT) -> list[Peak]:
    """The peaks that stand clear of the noise and exceed ``threshold``, a share of the strongest."""
    grid = spectrum.grid
    cell = max(grid.dx, grid.dy)
    power = noise_power(radial_power(spectrum))
    k = np.linspace(0, DISC * np.pi / np.sqrt(grid.dx * grid.dy), NOISE_RINGS)
    interior = ndimage.minimum_filter(~spectrum.blank, 2 * EDGE_CELLS + 1, mode="constant")

    def signal_at(height: float, step: Progress) -> _Signal:
        lifted = upward_continuation(height)
        amplitude = np.sqrt(sum(spectrum.apply(lifted.then(axis), step) ** 2 for axis in (EAST, NORTH, DOWN)))
        noise = np.sqrt(power / np.pi * np.sum(k**3 * np.exp(-2 * k * height)) * k[1])
        return _Signal(np.where(interior, amplitude, 0), float(noise))

    height = cell / 2
    ceiling = cell * min(grid.shape) / WIDTH_PER_HEIGHT
    signal = signal_at(height, progress.part(0, 0.2))
    while signal.noise > NOISE_SHARE * signal.values.max() and height < ceiling:
        height *= RISE
        signal = signal_at(height, progress.part(0.2, 0.4))
    peaks = _peaks_of(grid, signal, threshold, progress.part(0.4, 0.7))

    taken_east = np.array([peak.column * grid.dx for peak in peaks])
    taken_north = np.array([peak.row * grid.dy for peak in peaks])
    higher = signal_at(SECOND_HEIGHT * height, progress.part(0.7, 0.8))
    for peak in _peaks_of(grid, higher, threshold, progress.part(0.8, 1)):
        if signal.values[peak.row, peak.column] < FAINT * signal.noise:
            apart = np.hypot(taken_east - peak.column * grid.dx, taken_north - peak.row * grid.dy)
            if (apart > APART_RADII * peak.radius).all():
                peaks.append(peak)
    return peaks


def cells_around(grid: Grid, row: int, column: int, reach: float) -> tuple[slice, slice]:
    """The rows and the columns within ``reach`` metres of a cell."""
    rows, columns = int(reach / grid.dy), int(reach / grid.dx)
    return (
        slice(max(row - rows, 0), min(row + rows + 1, grid.shape[0])),
        slice(max(column - columns, 0), min(column + columns + 1, grid.shape[1])),
    )


def _peaks_of(grid: Grid, signal: _Signal, threshold: float, progress: Progress) -> list[Peak]:
    values = signal.values
    least = max(DETECTION * signal.noise, threshold * values.max())
    rows, columns = np.nonzero((values == ndimage.maximum_filter(values, SUMMIT_CELLS)) & (values > least))
    claimed = np.zeros(values.shape, bool)
    peaks = []
    for done, summit in enumerate(np.argsort(-values[rows, columns])):
        progress(done / len(rows))
        row, column = int(rows[summit]), int(columns[summit])
        if not claimed[row, column]:
            peak = _claim_crest(grid, signal, row, column, claimed)
            if peak is not None:
                peaks.append(peak)
    return peaks


def _claim_crest(grid: Grid, signal: _Signal, row: int, column: int, claimed: Array) -> Peak | None:
    """Mark the high ground around a summit in ``claimed`` and give its peak; None if it leads to a higher one."""
    top = signal.values[row, column]
    saddle = min(SADDLE * top, top - SADDLE_NOISE * signal.noise)
    reach = CREST_REACH_CELLS * max(grid.dx, grid.dy)
    while True:
        rows, columns = cells_around(grid, row, column, reach)
        nearby = signal.values[rows, columns]
        labels, _ = ndimage.label(nearby >= saddle, np.ones((3, 3)))
        crest = labels == labels[row - rows.start, column - columns.start]
        if nearby[crest].max() > top:
            return None
        reaches_border = crest[[0, -1]].any() or crest[:, [0, -1]].any()
        if not reaches_border:
            break
        reach *= 2
    claimed[rows, columns] |= crest
    # The middle of the crest, which for a long ridge is a better place than its chance summit.
    highest = np.argwhere(crest & (nearby >= top * (1 + SADDLE) / 2))
    offsets = highest - highest.mean(axis=0)
    middle = highest[np.argmin(np.hypot(offsets[:, 0], offsets[:, 1]))]
    row, column = rows.start + int(middle[0]), columns.start + int(middle[1])
    return Peak(row, column, _half_width(grid, signal.values, row, column))


def _half_width(grid: Grid, signal: Array, row: int, column: int) -> float:
    reach = FLANK_REACH_CELLS * max(grid.dx, grid.dy)
    while reach < 2 * max(grid.east[-1], grid.north[-1]):
        rows, columns = cells_around(grid, row, column, reach)
        nearby = signal[rows, columns]
        distance = np.hypot(grid.east[columns] - grid.east[column], grid.north[rows, None] - grid.north[row])
        on_flank = (nearby < FLANK * signal[row, column]) & (nearby > 0)
        nearest = distance[on_flank].min(initial=np.inf)
        if nearest <= reach:
            return FLANK_TO_HALF * float(nearest)
        reach *= 2
    return FLAT_PEAK_SHARE * reach
