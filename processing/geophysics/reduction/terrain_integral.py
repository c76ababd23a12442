"""Terrain corrections: the pull of the ground's departures from the Bouguer cap at the station's height.

Cells near the station are exact prisms. Farther out they are gathered into blocks that double in size with
distance, each a vertical line mass at two heights, its mean ± its standard deviation, so that the relief
within a block still counts.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..basics.constants import CAP_RADIUS, CRUST_DENSITY, EARTH_RADIUS, G_MGAL
from ..basics.errors import InputError
from ..basics.grid import Array, sample_bilinear
from ..basics.progress import SILENT, Progress
from ..forward.prisms import face_sum
from .terrain_blocks import Blocks, block_levels

REACH = 12  # a level's blocks begin about this many of their own widths from the station
SMOOTHED_CELLS = 3  # on each side of the station's own, where the DEM is interpolated
SUBDIVISIONS = 7  # of the side of each of those cells
SEA_WATER_DENSITY = 1030.0  # kg/m³


class Mismatch(Enum):
    BEND_DEM = "Bend the DEM to the station"
    MOVE_STATION = "Put the station on the DEM"
    KEEP = "Use both as they are"


@dataclass(frozen=True)
class TerrainOptions:
    """Densities are in kg/m³, and radii in metres."""

    density: float = CRUST_DENSITY
    radius: float = CAP_RADIUS
    inner_radius: float = 0.0
    water_density: float = 0.0  # of what fills the ground below height 0
    curvature: bool = True
    mismatch: Mismatch = Mismatch.BEND_DEM
    interpolate: bool = False  # between the cells around the station, instead of flat tops

    def __post_init__(self) -> None:
        if self.inner_radius >= self.radius:
            raise InputError("The inner radius must be smaller than the outer one.")


@dataclass(frozen=True)
class Sites:
    """Stations by fractional row and column of the DEM, with the cells' size on the ground at each, in metres."""

    row: Array
    column: Array
    height: Array
    dx: Array
    dy: Array


@dataclass(frozen=True)
class TerrainResult:
    correction: Array  # mGal, to add to the Bouguer anomaly; NaN off the DEM
    mismatch: Array  # the station's height less the DEM's
    coverage: Array  # the share of the disc that the DEM covers

    def columns(self) -> dict[str, Array]:
        return {"terrain": self.correction, "dem_diff": self.mismatch, "dem_cover": 100 * self.coverage}


class _Body(NamedTuple):
    density: float
    flooded: bool  # whether its surface is the sea's wherever the rock's lies below it


class _Integral(NamedTuple):
    pull: float  # the correction over Gρ
    area: float  # that had heights


class _Window(NamedTuple):
    rows: slice
    columns: slice


def integrate_terrain(
    dem: Array, sites: Sites, options: TerrainOptions, progress: Progress = SILENT
) -> TerrainResult:
    """From heights in metres. Blank cells and the ground beyond the DEM count as level with the station."""
    ground = _ground_at(dem, sites, options.interpolate)
    height = ground if options.mismatch is Mismatch.MOVE_STATION else sites.height
    bend = height - ground if options.mismatch is Mismatch.BEND_DEM else np.zeros_like(ground)
    usable = np.isfinite(height + ground)
    stations = np.flatnonzero(usable)
    correction = np.where(usable, 0.0, np.nan)
    area = np.full(len(ground), np.nan)

    bodies = _bodies(dem, options)
    for number, body in enumerate(bodies):
        surface = np.maximum(dem, 0) if body.flooded else dem
        levels = block_levels(surface, REACH)
        for count, i in enumerate(stations):
            progress((number + count / len(stations)) / len(bodies))
            view = _View(sites.row[i], sites.column[i], height[i], sites.dx[i], sites.dy[i], options)
            # A station on the shore whose cell is sea must not lift the sea with the bed.
            shift = max(ground[i] + bend[i], 0) - max(ground[i], 0) if body.flooded else bend[i]
            integral = view.integrate(levels, shift)
            correction[i] += G_MGAL * body.density * integral.pull
            area[i] = integral.area
    disc = np.pi * (options.radius**2 - options.inner_radius**2)
    return TerrainResult(correction, sites.height - ground, np.minimum(area / disc, 1))


def _ground_at(dem: Array, sites: Sites, interpolate: bool) -> Array:
    """The DEM's height at each site; NaN off it."""
    inside = np.isfinite(sample_bilinear(dem, sites.row, sites.column) + sites.dx + sites.dy)
    row, column = sites.row[inside], sites.column[inside]
    if not interpolate:
        row, column = np.floor(row + 0.5), np.floor(column + 0.5)
    ground = np.full(len(inside), np.nan)
    ground[inside] = sample_bilinear(dem, row, column)
    return ground


def _bodies(dem: Array, options: TerrainOptions) -> list[_Body]:
    """Water is a second body of ground, which overlaps the rock and so takes some of its density."""
    if options.water_density and np.nanmin(dem) < 0:
        rock = _Body(options.density - options.water_density, flooded=False)
        return [rock, _Body(options.water_density, flooded=True)]
    return [_Body(options.density, flooded=False)]


def _indices(part: slice) -> Array:
    return np.arange(part.start, part.stop)


def _hole(inner: slice, outer: slice) -> slice:
    """Where the window of the level before lies within that of this one."""
    return slice(inner.start // 2 - outer.start, (inner.stop + 1) // 2 - outer.start)


def _subdivided(cells: Array) -> Array:
    """The fractional indices of the centres of their parts."""
    parts = (np.arange(SUBDIVISIONS) + 0.5) / SUBDIVISIONS - 0.5
    return (cells[:, None] + parts).ravel()


@dataclass(frozen=True)
class _View:
    """The ground as seen from one station."""

    row: float
    column: float
    height: float
    dx: float
    dy: float
    options: TerrainOptions

    def _window(self, level: int, shape: tuple[int, ...]) -> _Window:
        """The blocks that a level must cover: those under the next level's hole."""

        def extent(position: float, length: int) -> slice:
            parent = int((position + 0.5) / 2 ** (level + 1))
            return slice(max(2 * (parent - REACH), 0), min(2 * (parent + REACH + 1), length))

        return _Window(extent(self.row, shape[0]), extent(self.column, shape[1]))

    def _offsets(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Metres from the station along the rows and along the columns."""
        return (columns - self.column) * self.dx, (rows[:, None] - self.row) * self.dy

    def _in_range(self, distance: Array, width: float) -> Array:
        """The share of each block that lies between the two radii."""
        share = np.clip((self.options.radius - distance) / width + 0.5, 0, 1)
        if self.options.inner_radius:
            share = share * np.clip((distance - self.options.inner_radius) / width + 0.5, 0, 1)
        return share

    def _drop(self, distance: Array) -> Array:
        """How far the Earth's surface has curved away below the station's horizon."""
        half_curvature = 1 / (2 * EARTH_RADIUS) if self.options.curvature else 0.0
        return distance**2 * half_curvature

    def integrate(self, levels: list[Blocks], bend: float) -> _Integral:
        """Over all levels, with the nearby ground raised by ``bend`` metres."""
        pull, area = self._near(levels[0].mean, bend)
        inner = self._window(0, levels[0].mean.shape)
        for level, blocks in enumerate(levels[1:], 1):
            size = 2**level
            if (REACH - 1) * size * min(self.dx, self.dy) > self.options.radius:
                break
            window = self._window(level, blocks.mean.shape)
            ring = self._line_masses(blocks, size, window, inner)
            pull += ring.pull
            area += ring.area
            inner = window
        return _Integral(pull, area)

    def _line_masses(self, blocks: Blocks, size: int, window: _Window, inner: _Window) -> _Integral:
        """Over the blocks of ``size`` cells a side that lie in ``window``, but not in the ``inner`` level's."""
        rows = (_indices(window.rows) + 0.5) * size - 0.5
        columns = (_indices(window.columns) + 0.5) * size - 0.5
        east, north = self._offsets(rows, columns)
        square = east * east + north * north + 1e-6
        distance = np.sqrt(square)
        cover = blocks.share[window] * self._in_range(distance, size * np.sqrt(self.dx * self.dy))
        cover[_hole(inner.rows, window.rows), _hole(inner.columns, window.columns)] = 0
        cover *= size * size * self.dx * self.dy
        drop = self._drop(distance)
        top = blocks.mean[window] - drop - self.height
        spread = blocks.spread[window]
        both_tops = (square + (top + spread) ** 2) ** -0.5 + (square + (top - spread) ** 2) ** -0.5
        pull = (square + drop * drop) ** -0.5 - both_tops / 2
        return _Integral(float(np.sum(cover * pull)), float(cover.sum()))

    def _near(self, dem: Array, bend: float) -> _Integral:
        window = self._window(0, dem.shape)
        rows, columns = _indices(window.rows), _indices(window.columns)
        cells = dem[window].astype(float)
        smoothed = _Integral(0.0, 0.0)
        if self.options.interpolate:
            close_rows = np.abs(rows - round(self.row)) <= SMOOTHED_CELLS
            close_columns = np.abs(columns - round(self.column)) <= SMOOTHED_CELLS
            fine_rows = _subdivided(rows[close_rows])
            fine_columns = _subdivided(columns[close_columns])
            surface = sample_bilinear(dem, *np.meshgrid(fine_rows, fine_columns, indexing="ij"))
            smoothed = self._prisms(fine_rows, fine_columns, surface, 1 / SUBDIVISIONS, bend)
            cells[np.ix_(close_rows, close_columns)] = np.nan
        flat = self._prisms(rows, columns, cells, 1, bend)
        return _Integral(smoothed.pull + flat.pull, smoothed.area + flat.area)

    def _prisms(self, rows: Array, columns: Array, tops: Array, size: float, bend: float) -> _Integral:
        east, north = self._offsets(rows, columns)
        half_x, half_y = size * self.dx / 2, size * self.dy / 2
        distance = np.sqrt(east * east + north * north)
        cover = np.where(np.isfinite(tops), self._in_range(distance, 2 * np.sqrt(half_x * half_y)), 0)
        # The bend is whole within a cell of the station, and gone where the blocks begin.
        way_out = (distance - max(self.dx, self.dy)) / (2 * REACH * min(self.dx, self.dy))
        fade = np.cos(np.pi / 2 * np.clip(way_out, 0, 1)) ** 2
        drop = self._drop(distance)
        edges = east - half_x, east + half_x, north - half_y, north + half_y
        relief = np.nan_to_num(tops + bend * fade - self.height)
        pull = face_sum(*edges, relief - drop) - face_sum(*edges, drop)
        return _Integral(float(np.sum(cover * pull)), float(cover.sum() * 4 * half_x * half_y))
