"""The crests of an edge map (Blakely and Simpson, 1986), and the levels below which they are not believed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage
from ..basics.robust import grid_noise
from ..filters.smoothing import gaussian

SAMPLE_CELLS = 2_000_000  # a larger map's statistics come from some of its rows
RANGE_PERCENTILES = (1, 99.5)  # the map's range, without its spikes
ABOVE_BACKGROUND = 1.5  # the default threshold is at least this many times the median,
SHARE_OF_STRONGEST = 0.1  # and at least this share of the range
HIGH_BACKGROUND = 0.6  # of the range: a median above this is itself the threshold
ABOVE_NOISE = 8  # standard deviations over the median; many, since an edge map's noise is not quite white
QUIET = 0.003  # of the range: the relief that noise may keep
SMOOTHING_CELLS = (0, 0.7, 1, 1.5, 2, 3)  # tried in turn
KERNEL_CELLS = 20  # to each side; holds the widest smoothing
ELONGATION = 1.5  # the least bend across a climbing ridge, over that along it

#: Steps in row and column: east, north and the two diagonals.
_DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))


@dataclass(frozen=True)
class Crests:
    """Points on ridges. Strength and relief are in the map's unit."""

    position: Array  # metres east + i north
    strength: Array
    relief: Array  # how far the crest stands above its sides, twice
    heading: Array  # unit complex numbers along the crest, either way


@dataclass(frozen=True)
class Calmed:
    """An edge map, smoothed as far as its noise required."""

    grid: Grid
    smoothing: float  # cells
    noise_relief: float  # what the remaining noise gives a crest, in the map's unit
    noise: float = 0.0  # the remaining noise's standard deviation

    def threshold(self) -> float:
        """The default one, unless the map's noise reaches higher."""
        median = float(np.nanmedian(_some_rows(self.grid.values)))
        return max(default_threshold(self.grid.values), median + ABOVE_NOISE * self.noise)


@dataclass(frozen=True)
class _Candidates:
    """The cells that may be crests. Two-dimensional arrays have a row for each of ``_DIRECTIONS``."""

    row: Array  # in the map with a blank border of one cell
    column: Array
    value: Array
    is_peak: Array
    slope: Array  # per step
    bend: Array  # minus the second difference, so positive on a ridge


def _some_rows(values: Array) -> Array:
    return values[:: values.size // SAMPLE_CELLS + 1]


def default_threshold(values: Array) -> float:
    """A strength in the map's unit: above the background, and not negligible beside the strongest edges."""
    low, high, median = np.nanpercentile(_some_rows(values), [*RANGE_PERCENTILES, 50])
    floor = min(low, 0)
    if median < HIGH_BACKGROUND * high + (1 - HIGH_BACKGROUND) * floor:
        return float(floor + max(ABOVE_BACKGROUND * (median - floor), SHARE_OF_STRONGEST * (high - floor)))
    return float(median)


def calm(grid: Grid) -> Calmed:
    """Smooth a noisy edge map just enough for the ridges of its noise to be negligible."""
    noise = grid_noise(grid.values)
    allowed = QUIET * np.ptp(np.nanpercentile(_some_rows(grid.values), RANGE_PERCENTILES))
    impulse = np.pad([[1.0]], KERNEL_CELLS)
    for cells in SMOOTHING_CELLS:
        kernel = ndimage.gaussian_filter(impulse, cells)
        relief = noise * float(np.linalg.norm(np.diff(kernel, 2)))
        if relief <= allowed:
            break
    if cells:
        grid = grid.with_values(gaussian(grid, cells * max(grid.dx, grid.dy)))
    return Calmed(grid, cells, relief, noise * float(np.linalg.norm(kernel)))


def find_crests(grid: Grid, least: float, where: Array | None = None) -> Crests:
    """Cells of at least ``least`` that are the highest of three in two or more of four directions.

    Each is placed within its cell by a parabola. The rule breaks a ridge wherever it climbs, so the gaps take
    the cells where the slope across it is zero. A mask ``where`` confines the search.
    """
    cells = _candidates(grid, least, where)
    # Of the two axes, the one on which the crest is sharper must be among them: this keeps crests one cell thin.
    axis = np.argmax(np.nan_to_num(cells.bend[:2]), axis=0)
    across = (axis, np.arange(len(axis)))
    has_neighbours = np.isfinite(cells.bend).all(axis=0)
    is_summit = (cells.is_peak.sum(axis=0) >= 2) & cells.is_peak[across] & has_neighbours
    with np.errstate(divide="ignore", invalid="ignore"):
        to_summit = cells.slope[across] / cells.bend[across]
        to_level = _level_crossing(cells, axis, grid)
    fills_gap = has_neighbours & (np.abs(to_level) <= 0.5) & ~_at_or_beside(is_summit, cells, axis, grid)

    is_crest = is_summit | fills_gap
    shift = np.where(fills_gap, to_level, to_summit)[is_crest]
    step = np.where(axis[is_crest] == 0, grid.dx, 1j * grid.dy)
    cell_centre = (cells.column[is_crest] - 1) * grid.dx + 1j * (cells.row[is_crest] - 1) * grid.dy
    return Crests(
        position=cell_centre + shift * step,
        strength=cells.value[is_crest] + cells.slope[across][is_crest] * shift / 2,
        relief=cells.bend[across][is_crest],
        heading=_headings(cells, is_crest, grid),
    )


def _bordered_shape(grid: Grid) -> tuple[int, int]:
    return grid.shape[0] + 2, grid.shape[1] + 2


def _candidates(grid: Grid, least: float, where: Array | None) -> _Candidates:
    values = np.pad(grid.values, 1, constant_values=np.nan)
    is_wanted = values >= least
    if where is not None:
        is_wanted[1:-1, 1:-1] &= where
    row, column = np.nonzero(is_wanted)
    value = values[row, column].astype(float)
    before = np.array([values[row - i, column - j] for i, j in _DIRECTIONS], float)
    after = np.array([values[row + i, column + j] for i, j in _DIRECTIONS], float)
    return _Candidates(
        row,
        column,
        value,
        is_peak=(value > before) & (value >= after),
        slope=(after - before) / 2,
        bend=2 * value - (before + after),
    )


def _level_crossing(cells: _Candidates, axis: Array, grid: Grid) -> Array:
    """Cells along ``axis`` to where the slope vanishes in the direction of sharpest bend; NaN off a ridge."""
    xx = cells.bend[0] / grid.dx**2
    yy = cells.bend[1] / grid.dy**2
    xy = (cells.bend[2] - cells.bend[3]) / (4 * grid.dx * grid.dy)
    # The principal bends are the mean plus and minus the spread.
    mean = (xx + yy) / 2
    spread = np.hypot((xx - yy) / 2, xy)
    angle = np.arctan2(2 * xy, xx - yy) / 2
    east, north = np.cos(angle), np.sin(angle)
    metres = (east * cells.slope[0] / grid.dx + north * cells.slope[1] / grid.dy) / (mean + spread)
    metres_per_cell = np.where(axis == 0, east * grid.dx, north * grid.dy)
    elongated = mean + spread > ELONGATION * np.abs(mean - spread)
    return np.where(elongated, metres / metres_per_cell, np.nan)


def _at_or_beside(chosen: Array, cells: _Candidates, axis: Array, grid: Grid) -> Array:
    """Whether each cell, or a neighbour along its ``axis``, is among the chosen."""
    taken = np.zeros(_bordered_shape(grid), bool)
    taken[cells.row[chosen], cells.column[chosen]] = True
    i, j = np.array(_DIRECTIONS)[axis].T
    return chosen | taken[cells.row + i, cells.column + j] | taken[cells.row - i, cells.column - j]


def _headings(cells: _Candidates, chosen: Array, grid: Grid) -> Array:
    """The direction of least curvature. Its angle is doubled, so that opposite ways agree in an average."""
    bend = cells.bend
    doubled = np.zeros(_bordered_shape(grid), np.complex64)
    doubled[cells.row, cells.column] = np.nan_to_num(
        bend[1] / grid.dy**2 - bend[0] / grid.dx**2 - 0.5j * (bend[2] - bend[3]) / (grid.dx * grid.dy)
    )
    averaged = ndimage.uniform_filter(doubled.real, 3) + 1j * ndimage.uniform_filter(doubled.imag, 3)
    return np.exp(0.5j * np.angle(averaged[cells.row[chosen], cells.column[chosen]]))
