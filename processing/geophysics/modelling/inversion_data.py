"""The data of a 3D inversion, from a grid or from stations, with the plan of the mesh beneath them.

Each kind takes two steps, so that the caller can sample a DEM on the plan in between: ``average_blocks`` and then
``grid_survey``, or ``plan_under_stations`` and then ``station_survey``.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid, Lattice, Stations
from ..basics.messages import Chose, Journal, Warn
from ..basics.robust import grid_noise
from ..basics.rounding import nearest_round, significant
from ..gridding.station_layout import station_spacing

LEAST_PADDING = 3  # cells; the sensitivity interpolates from nodes on either side of a station
MAX_EXTRAPOLATED = 0.4  # the share of the mesh that a DEM may leave out without a warning

LEAST_CELLS = 9  # of a grid, before and after averaging
MAX_DEFAULT_SIDE = 200  # cells; a larger grid is averaged in blocks
FULL_BLOCK = 0.75  # a block with no more than this share of its cells would put its mean in the wrong place
LEAST_GRID_ERROR = 0.005  # of the data's range; the default uncertainty of a grid with less noise

# By default there are so many cells between stations, but from 50 to 120 along the survey.
CELLS_PER_SPACING = 3
MIN_STATION_SIDE = 50
MAX_STATION_SIDE = 120
REFUSED_SIDE = 5000  # cells
STATION_ERROR = 0.02  # of the data's range; the default uncertainty of stations


@dataclass(frozen=True)
class SurveySettings:
    """What is None or 0 is derived from the data, except the clearance."""

    uncertainty: float | None = None  # one standard error, in mGal or nT
    clearance: float = 0.0  # of the sensor above the ground, in metres
    cell_size: float | None = None  # metres
    padding: int | None = None  # cells on each side


@dataclass(frozen=True)
class Survey:
    """``stations`` are rows of east, north and elevation in metres, from the first cell of ``ground``."""

    stations: Array
    values: Array  # mGal or nT
    errors: Array
    ground: Grid  # the elevation at each cell of the mesh's plan
    clearance: float

    @property
    def east(self) -> Array:
        return self.stations[:, 0]

    @property
    def north(self) -> Array:
        return self.stations[:, 1]


@dataclass(frozen=True)
class Blocks:
    """A grid averaged over the cells of the mesh's plan."""

    means: Array  # in a grid's order; NaN in the padding
    error: float  # of one mean
    factor: int  # the grid's cells along each side of a block
    # The grid's cells that the plan covers, in stored order. With the padding they may reach beyond it.
    rows: slice
    columns: slice


@dataclass(frozen=True)
class Readings(Stations):
    """Stations that may have their own elevations in metres, and their own standard errors."""

    heights: Array | None = None
    errors: Array | None = None

    @property
    def usable(self) -> Array:
        """Which have a position and a value, and also a height and a positive error if those are given."""
        usable = np.isfinite(self.east + self.north + self.values)
        if self.heights is not None:
            usable &= np.isfinite(self.heights)
        if self.errors is not None:
            usable &= self.errors > 0
        return usable

    def take(self, selection: Array) -> Readings:
        heights = None if self.heights is None else self.heights[selection]
        errors = None if self.errors is None else self.errors[selection]
        return Readings(self.east[selection], self.north[selection], self.values[selection], heights, errors)


def north_up(values: Array) -> Array:
    """From a grid's order to that of most rasters, or back."""
    return values[::-1]


def average_blocks(
    grid: Grid, settings: SurveySettings, chose: Chose, reorder: Callable[[Array], Array] = north_up
) -> Blocks:
    """The part of the grid that has data, in square blocks of whole cells, padded on every side.

    ``reorder`` turns a grid's order into the stored one and back. Blocks start at the first stored cell with data.
    """
    values = grid.values.astype(float, copy=False)
    if np.isfinite(values).sum() < LEAST_CELLS:
        raise InputError("Fewer than nine cells have data. Check that the area covers the grid.")
    stored = reorder(values)
    rows = _span_with_data(stored)
    columns = _span_with_data(stored.T)
    part = stored[rows, columns]

    cell = min(grid.dx, grid.dy)
    if settings.cell_size:
        factor = max(round(settings.cell_size / cell), 1)
    else:
        factor = math.ceil(max(part.shape) / MAX_DEFAULT_SIDE)
    chose("cell_size", significant(factor * cell, 3), f"{factor} × the raster's cells")
    core = _block_means(part, factor)
    padding = _choose_padding(max(core.shape), settings, chose)
    if np.isfinite(core).sum() < LEAST_CELLS:
        raise InputError("The cells are too large for the data. Choose a smaller cell size.")

    noise = grid_noise(values)
    error = settings.uncertainty
    if not error:
        error = significant(max(noise, LEAST_GRID_ERROR * np.ptp(core[np.isfinite(core)]), 1e-9), 3)
        chose("uncertainty", error, "from the grid's noise and range")
    # Averaging lowers only the random part.
    averaged_away = min(noise, error) ** 2 * (1 - factor**-2)
    return Blocks(
        means=reorder(np.pad(core, padding, constant_values=np.nan)),
        error=math.sqrt(error**2 - averaged_away),
        factor=factor,
        rows=slice(rows.start - padding * factor, rows.start + (core.shape[0] + padding) * factor),
        columns=slice(columns.start - padding * factor, columns.start + (core.shape[1] + padding) * factor),
    )


def _span_with_data(values: Array) -> slice:
    """From the first row that has data to the last."""
    indices = np.flatnonzero(np.isfinite(values).any(axis=1))
    return slice(int(indices[0]), int(indices[-1]) + 1)


def _block_means(values: Array, factor: int) -> Array:
    rows = math.ceil(values.shape[0] / factor)
    columns = math.ceil(values.shape[1] / factor)
    missing = [(0, rows * factor - values.shape[0]), (0, columns * factor - values.shape[1])]
    blocks = np.pad(values, missing, constant_values=np.nan).reshape(rows, factor, columns, factor)
    count = np.isfinite(blocks).sum(axis=(1, 3))
    means = np.nansum(blocks, axis=(1, 3)) / np.maximum(count, 1)
    return np.where(count > FULL_BLOCK * factor**2, means, np.nan)


def _choose_padding(cells: int, settings: SurveySettings, chose: Chose) -> int:
    if settings.padding:
        return settings.padding
    padding = max(cells // 10, LEAST_PADDING)
    chose("padding", padding, "a tenth of the mesh")
    return padding


def complete_dem(elevations: Array, warn: Warn) -> Array:
    """A DEM that was sampled on the plan, extended in place over the cells that it misses."""
    if np.isnan(elevations).all():
        raise InputError("The DEM does not cover the data. Check both layers' CRS.")
    if np.isnan(elevations).mean() > MAX_EXTRAPOLATED:
        warn("The DEM covers little of the mesh; the rest of the ground is extrapolated.")
    fill_gaps(elevations)
    return elevations


def grid_survey(blocks: Blocks, dem: Grid, clearance: float) -> Survey:
    """A station at the centre of each block with data, ``clearance`` metres above the ground.

    ``dem`` is the plan with its elevations. If it is blank, the ground is at 0.
    """
    ground = dem.with_values(np.nan_to_num(dem.values))
    row, column = np.nonzero(np.isfinite(blocks.means))
    stations = np.column_stack([ground.east[column], ground.north[row], ground.values[row, column] + clearance])
    return Survey(stations, blocks.means[row, column], np.full(len(row), blocks.error), ground, clearance)


def plan_under_stations(points: Stations, settings: SurveySettings, chose: Chose) -> Lattice:
    """The centres of the mesh's cells, padding included."""
    spacing = station_spacing(points).typical
    side = float(np.ptp(points.positions, axis=0).max())
    cell = settings.cell_size
    if not cell:
        fine_enough = min(spacing / CELLS_PER_SPACING, side / MIN_STATION_SIDE)
        cell = nearest_round(max(fine_enough, side / MAX_STATION_SIDE))
        chose("cell_size", cell, "from the station spacing")
    if side / cell > REFUSED_SIDE:
        raise InputError(
            f"Cells of {cell:g} m would number {side / cell:,.0f} across. Choose a larger cell size, in metres."
        )
    core = Lattice.around(points, cell)
    padding = _choose_padding(max(core.shape), settings, chose)
    return Lattice(
        west=core.west - padding * cell,
        south=core.south - padding * cell,
        cell=cell,
        rows=core.rows + 2 * padding,
        columns=core.columns + 2 * padding,
    )


def station_survey(
    points: Readings, plan: Lattice, dem: Grid, settings: SurveySettings, journal: Journal, chose: Chose
) -> Survey:
    """The stations over their plan. Without heights they stand on the ground, and without errors they share one.

    ``dem`` is the plan with its elevations. If it is blank, the ground follows the heights, or else is at 0.
    """
    row, column = plan.position(points.east, points.north)
    cells = np.rint(row).astype(int), np.rint(column).astype(int)
    heights = points.heights
    if heights is None:
        ground = np.nan_to_num(dem.values)
        heights = ground[cells] + settings.clearance
        journal.log("The stations have no heights, so they are put on the ground.")
    else:
        ground = _ground_under(heights, cells, dem.values, settings.clearance)
    errors = points.errors
    if errors is None:
        errors = np.full(len(points), _station_error(points.values, settings, chose), float)
    stations = np.column_stack([points.east - plan.west, points.north - plan.south, heights])
    return Survey(stations, points.values, errors, dem.with_values(ground), settings.clearance)


def _ground_under(heights: Array, cells: tuple[Array, Array], dem: Array, clearance: float) -> Array:
    lowest = np.full(dem.shape, np.inf)
    np.minimum.at(lowest, cells, heights)
    ground = dem
    if np.isnan(dem).all():
        ground = np.where(np.isfinite(lowest), lowest - clearance, np.nan)
        fill_gaps(ground)
        ground = np.clip(ground, heights.min() - clearance, heights.max() - clearance)
    # No rock may stand above a station.
    return np.minimum(ground, lowest)


def _station_error(values: Array, settings: SurveySettings, chose: Chose) -> float:
    if settings.uncertainty:
        return settings.uncertainty
    error = significant(STATION_ERROR * np.ptp(values) or 1, 3)
    chose("uncertainty", error, f"{100 * STATION_ERROR:g} % of the data's range")
    return error
