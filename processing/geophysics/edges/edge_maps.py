"""Edge maps from the three first derivatives. The vertical one is positive downward."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from ..filters.derivatives import DOWN, EAST, NORTH
from ..filters.wavenumber import BLOCK_CELLS, Spectrum

# How many grids are held beside the spectrum, for the estimate of memory.
GRIDS_IN_MEMORY = 2
TILT_GRADIENT_GRIDS = 10


def _combine(operation: Callable[[Array, Array], Array], first: Array, second: Array) -> Array:
    """Apply ``operation`` block by block into ``first``, which saves memory on large grids."""

    def work(block: slice) -> None:
        first[block] = operation(first[block], second[block])

    parallel_map(work, chunks(len(first), BLOCK_CELLS // first.shape[1]))
    return first


def _length(first: Array, second: Array) -> Array:
    return np.sqrt(first * first + second * second)


def _slope(spectrum: Spectrum, progress: Progress) -> Array:
    east = spectrum.apply(EAST, progress.step(0, 2))
    north = spectrum.apply(NORTH, progress.step(1, 2))
    return _combine(_length, east, north)


def _with_vertical(
    operation: Callable[[Array, Array], Array], grid: Grid, padding: float | None, progress: Progress
) -> Grid:
    spectrum = Spectrum(grid, padding, progress.part(0, 0.4))
    slope = _slope(spectrum, progress.part(0.4, 0.8))
    return grid.with_values(_combine(operation, slope, spectrum.apply(DOWN, progress.part(0.8, 1))))


def horizontal_gradient(grid: Grid, padding: float | None = None, progress: Progress = SILENT) -> Grid:
    """The size of the horizontal gradient, per metre. Its ridges lie over steep contacts."""
    return grid.with_values(_slope(Spectrum(grid, padding, progress.part(0, 0.5)), progress.part(0.5, 1)))


def analytic_signal(grid: Grid, padding: float | None = None, progress: Progress = SILENT) -> Grid:
    """The size of the total gradient, per metre (Roest, Verhoef and Pilkington, 1992)."""
    return _with_vertical(_length, grid, padding, progress)


def tilt(grid: Grid, padding: float | None = None, progress: Progress = SILENT) -> Grid:
    """The gradient's dip in degrees, positive over a dense body (Miller and Singh, 1994)."""
    return _with_vertical(lambda slope, down: np.arctan2(down, slope) * (180 / np.pi), grid, padding, progress)


def tilt_gradient(grid: Grid, padding: float | None = None, progress: Progress = SILENT) -> Grid:
    """The size of the tilt's horizontal gradient in degrees per metre (Verduzco and others, 2004).

    It comes from second derivatives by the chain rule: tilt has cusps, which differences would blunt.
    """
    spectrum = Spectrum(grid, padding, progress.part(0, 0.2))
    steps = (progress.part(0.2, 1).step(index, 8) for index in range(8))
    east = spectrum.apply(EAST, next(steps))
    north = spectrum.apply(NORTH, next(steps))
    down = spectrum.apply(DOWN, next(steps))
    slope = _length(east, north)
    # On a crest the slope has no direction, and any serves.
    east = np.divide(east, slope, out=np.ones_like(east), where=slope > 0)
    north = np.divide(north, slope, out=np.zeros_like(north), where=slope > 0)
    cross = spectrum.apply(EAST.then(NORTH), next(steps))
    parts: list[Array] = []
    for axis, along, across in ((EAST, east, north), (NORTH, north, east)):
        slope_change = along * spectrum.apply(axis.then(axis), next(steps)) + across * cross
        parts.append(slope * spectrum.apply(axis.then(DOWN), next(steps)) - down * slope_change)
    total = slope * slope + down * down
    change = np.hypot(*parts)
    return grid.with_values(np.degrees(np.divide(change, total, out=change, where=total > 0)))
