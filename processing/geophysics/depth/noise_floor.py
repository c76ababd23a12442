"""The noise of a grid at each wavelength, read from its quiet ground.

Gridding smooths noise, so the shortest waves do not tell how strong it is. But noise is everywhere, whereas the
short waves of a contact stay near it. So each band's level is taken from the cells where that band is weakest.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from ..filters.wavenumber import Filter, Spectrum, radial

FINEST_CELLS = 0.7  # the width of the narrowest band's Gaussian
WIDTHS_ACROSS = 14  # a band has quiet ground if the grid is this many of its widths across
LEAST_WIDTHS_ACROSS = 7  # broader bands, down to this, count only if they are level and even
BANDS_PER_OCTAVE = 2
BAND_PEAK = 2.1  # a band's wavenumber times its width
QUIET_SHARE = 0.3  # of the cells
QUIET_SIZE = 0.385  # standard deviations, within which that share of normal noise lies
LEVEL_RISE = 1.7  # in an octave: white noise rises by 1, errors of whole lines by 1.4, and geology by 3 or more
RESOLVED_CELLS = 1.2  # kinks in a grid look like sources about one cell down
RESOLVED_SHARE = 0.4  # of the noise's full level, which a band has if the survey resolves it
BROAD_LEVEL_RISE = 2  # the same for the broad bands, whose levels are less sure
EVEN = 1.3  # a band's RMS over the spread of its quiet cells: 1 for noise, more where anomalies stand out
ROUNDING = 1e-7  # of the grid's range: no grid is taken to be more exact
RINGS = 400  # in an integral over wavenumber


@dataclass(frozen=True)
class NoiseFloor:
    """For each band, from the finest, the standard deviation of the white noise that would be as strong in it."""

    widths: Array  # metres
    levels: Array
    level_width: float  # of the broadest band that is surely noise
    dx: float
    dy: float

    def of_gradient(self, order: int, height: float, distance: Array) -> Array:
        """The RMS noise in the total gradient of the ``order``-th vertical derivative, ``height`` metres up.

        For a source that is ``distance`` metres below that height, all finer bands are noise. So are the broader
        ones up to the last that is level. Beyond them quiet ground is geology, and the noise is taken as white.
        """
        k, share = _rings(self.dx, self.dy)
        gain = share * k ** (2 * order + 2) * np.exp(-2 * k * height)
        log_widths, log_levels = np.log(self.widths), np.log(self.levels)
        by_band = []
        for broadest in np.maximum(self.widths, self.level_width):
            level = np.exp(np.interp(np.log(np.minimum(BAND_PEAK / k, broadest)), log_widths, log_levels))
            by_band.append(np.sqrt(np.sum(gain * level**2)))
        noise: Array = np.interp(distance, self.widths, by_band)
        return noise

    @property
    def resolution(self) -> float:
        """Metres. A source that seems nearer than this is an artefact of the cells, or of the gridding.

        Gridded noise weakens in the bands that are finer than the stations can show.
        """
        level = np.interp(self.level_width, self.widths, self.levels)
        finest_resolved = self.widths[np.argmax(self.levels >= RESOLVED_SHARE * level)]
        return float(max(finest_resolved, RESOLVED_CELLS * min(self.dx, self.dy)))


def noise_floor(spectrum: Spectrum, progress: Progress = SILENT) -> NoiseFloor:
    grid = spectrum.grid
    side = float(np.sqrt(np.count_nonzero(~spectrum.blank) * grid.dx * grid.dy))
    widths = _widths(grid, side / LEAST_WIDTHS_ACROSS)
    k, share = _rings(grid.dx, grid.dy)
    least = ROUNDING * float(np.nanmax(grid.values) - np.nanmin(grid.values)) + np.finfo(np.float32).tiny
    measured = ~spectrum.blank & ~_is_filled(grid.values)
    if not measured.any():
        measured = ~spectrum.blank
    levels, is_even = np.zeros(len(widths)), np.zeros(len(widths), bool)
    for number, width in enumerate(widths):
        band = spectrum.apply(_band_filter(float(width)), progress.step(number, len(widths)))[measured]
        spread = np.quantile(np.abs(band), QUIET_SHARE) / QUIET_SIZE
        white_spread = np.sqrt(np.sum(share * _band(k * width) ** 2))
        levels[number] = max(spread / white_spread, least)
        is_even[number] = rms(band) < EVEN * spread
    has_quiet_ground = widths <= side / WIDTHS_ACROSS
    level_width = widths[_last_level_band(levels, is_even, has_quiet_ground)]
    kept = has_quiet_ground | (widths <= level_width)
    return NoiseFloor(widths[kept], levels[kept], float(level_width), grid.dx, grid.dy)


def _last_level_band(levels: Array, is_even: Array, has_quiet_ground: Array) -> int:
    """The middle of the broadest octave over which the level hardly rises; the finest band if there is none."""
    finer, broader = slice(None, -BANDS_PER_OCTAVE), slice(BANDS_PER_OCTAVE, None)
    rise = levels[broader] / levels[finer]
    is_level = np.where(has_quiet_ground[broader], rise < LEVEL_RISE, (rise < BROAD_LEVEL_RISE) & is_even[finer])
    return int(np.flatnonzero(is_level)[-1]) + BANDS_PER_OCTAVE // 2 if is_level.any() else 0


def _widths(grid: Grid, broadest: float) -> Array:
    finest = FINEST_CELLS * min(grid.dx, grid.dy)
    octaves = max(np.log2(broadest / finest), 1)
    widths: Array = finest * 2 ** (np.arange(int(octaves * BANDS_PER_OCTAVE) + 1) / BANDS_PER_OCTAVE)
    return widths


def _is_filled(values: Array) -> Array:
    """Cells that equal their four neighbours. A constant that stands in for NoData is not quiet ground."""
    filled = np.zeros(values.shape, bool)
    middle = values[1:-1, 1:-1]
    neighbours = values[:-2, 1:-1], values[2:, 1:-1], values[1:-1, :-2], values[1:-1, 2:]
    filled[1:-1, 1:-1] = np.all([middle == each for each in neighbours], axis=0)
    return filled


def _band(scaled_wavenumber: Array) -> Array:
    """A fourth derivative of a Gaussian, which is blind to the smooth flanks of anomalies."""
    square = scaled_wavenumber**2
    response: Array = square**2 * np.exp(-square / 2)
    return response


def _band_filter(width: float) -> Filter:
    return Filter(lambda kx, ky: _band(width * radial(kx, ky)), local=True)


def _rings(dx: float, dy: float) -> tuple[Array, Array]:
    """Wavenumbers, and the share of white noise's variance at each."""
    east_limit, north_limit = np.pi / dx, np.pi / dy
    k = np.geomspace(1e-4, 1, RINGS) * np.hypot(east_limit, north_limit)
    beyond_limits = np.arccos(np.minimum(east_limit / k, 1)) + np.arccos(np.minimum(north_limit / k, 1))
    area = k**2 * np.maximum(np.pi / 2 - beyond_limits, 0)
    return k, area / area.sum()
