"""Terrain corrections: the pull of the ground's departures from the Bouguer cap at the station's height.

Cells near the station are exact prisms. Farther out they are gathered into blocks that double in size with
distance, each a vertical line mass at two heights, its mean ± its standard deviation, so that the relief
within a block still counts.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.constants import CAP_RADIUS, CRUST_DENSITY, EARTH_RADIUS, G_MGAL
from ..basics.gaps import fill_gaps
from ..basics.grid import Array, sample_bilinear
from ..basics.lazy import ndimage
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from ..forward.prisms import face_sum

REACH = 12  # a level's blocks begin about this many of their own widths from the station
SMOOTHED_CELLS, SUBDIVISIONS = 3, 7


class Mismatch(Enum):
    BEND_DEM = "Bend the DEM to the station"
    MOVE_STATION = "Put the station on the DEM"
    KEEP = "Use both as they are"


@dataclass(frozen=True)
class TerrainOptions:
    density: float = CRUST_DENSITY
    radius: float = CAP_RADIUS
    inner_radius: float = 0.0
    water_density: float = 0.0  # of what fills the ground below height 0
    curvature: bool = True
    mismatch: Mismatch = Mismatch.BEND_DEM
    interpolate: bool = False  # between the cells around the station, instead of flat tops


@dataclass(frozen=True)
class Sites:
    """Stations by fractional row and column of the DEM, with the cells' size on the ground at each."""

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


@dataclass(frozen=True)
class _Blocks:
    mean: Array
    spread: Array
    share: Array  # of the block that has heights

    def halved(self) -> _Blocks:
        shape = tuple((length + 1) // 2 for length in self.mean.shape)
        result = _Blocks(*(np.empty(shape, np.float32) for _ in range(3)))
        for strip in chunks(shape[0], 128):
            rows = slice(2 * strip.start, 2 * strip.stop)
            share, mean = (np.nan_to_num(part[rows].astype(float)) for part in (self.share, self.mean))
            total = _quad_sums(share)
            average, square = (
                _quad_sums(share * part) / np.maximum(total, 1e-30)
                for part in (mean, mean**2 + self.spread[rows] ** 2)
            )
            result.mean[strip], result.share[strip] = average, total / 4
            result.spread[strip] = np.sqrt(np.maximum(square - average**2, 0))
        return result


def _quad_sums(values: Array) -> Array:
    values = np.pad(values, [(0, length % 2) for length in values.shape])
    return values[::2, ::2] + values[1::2, ::2] + values[::2, 1::2] + values[1::2, 1::2]


def fill_voids(dem: Array) -> int:
    """Interpolate, in place, the gaps that heights surround, and count their cells."""
    blank = np.isnan(dem)
    if not blank.any() or blank.all():
        return 0
    labels = ndimage.label(blank)[0]
    outside = np.isin(labels, np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])) & blank
    voids = int(blank.sum() - outside.sum())
    if voids:
        fill_gaps(dem)
        dem[outside] = np.nan
    return voids


def terrain_correction(
    dem: Array, sites: Sites, options: TerrainOptions, progress: Progress = SILENT
) -> TerrainResult:
    """Blank cells and the ground beyond the DEM count as level with the station."""
    inside = np.isfinite(sample_bilinear(dem, sites.row, sites.column) + sites.dx + sites.dy)
    ground = np.full(len(inside), np.nan)
    row, column = sites.row[inside], sites.column[inside]
    if not options.interpolate:
        row, column = np.floor(row + 0.5), np.floor(column + 0.5)
    ground[inside] = sample_bilinear(dem, row, column)
    height = ground if options.mismatch is Mismatch.MOVE_STATION else sites.height
    bend = height - ground if options.mismatch is Mismatch.BEND_DEM else np.zeros_like(ground)

    # Water is a second body of ground, whose surface is the sea's wherever the rock's lies below it.
    wet = options.water_density if np.nanmin(dem) < 0 else 0.0
    surfaces = [(options.density - wet, False)] + [(wet, True)] * bool(wet)
    correction, area = np.where(np.isfinite(height + ground), 0.0, np.nan), np.full(len(ground), np.nan)
    stations = np.flatnonzero(correction == 0)
    for number, (density, flooded) in enumerate(surfaces):
        surface = np.maximum(dem, 0) if flooded else dem
        levels = [_Blocks(surface, np.broadcast_to(np.float32(0), dem.shape), ~np.isnan(dem))]
        while max(levels[-1].mean.shape) > REACH:
            levels.append(levels[-1].halved())
        for count, i in enumerate(stations):
            progress((number + count / len(stations)) / len(surfaces))
            view = _View(sites.row[i], sites.column[i], height[i], sites.dx[i], sites.dy[i], options)
            # A station on the shore whose cell is sea must not lift the sea with the bed.
            shift = max(ground[i] + bend[i], 0) - max(ground[i], 0) if flooded else bend[i]
            pull, area[i] = view.integrate(levels, shift)
            correction[i] += G_MGAL * density * pull
    disc = np.pi * (options.radius**2 - options.inner_radius**2)
    return TerrainResult(correction, sites.height - ground, np.minimum(area / disc, 1))


@dataclass(frozen=True)
class _View:
    """The ground as seen from one station."""

    row: float
    column: float
    height: float
    dx: float
    dy: float
    options: TerrainOptions

    def _window(self, level: int, shape: tuple[int, ...]) -> tuple[slice, slice]:
        """The blocks that a level must cover: those under the next level's hole."""
        parents = (int((position + 0.5) / 2 ** (level + 1)) for position in (self.row, self.column))
        rows, columns = (
            slice(max(2 * (p - REACH), 0), min(2 * (p + REACH + 1), n)) for p, n in zip(parents, shape)
        )
        return rows, columns

    def _offsets(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        return (columns - self.column) * self.dx, (rows[:, None] - self.row) * self.dy

    def _in_range(self, distance: Array, width: float) -> Array:
        """The share of each block that lies between the two radii."""
        share = np.clip((self.options.radius - distance) / width + 0.5, 0, 1)
        if self.options.inner_radius:
            share = share * np.clip((distance - self.options.inner_radius) / width + 0.5, 0, 1)
        return share

    def _drop(self, distance: Array) -> Array:
        return distance**2 * (self.options.curvature / (2 * EARTH_RADIUS))

    def integrate(self, levels: list[_Blocks], bend: float) -> tuple[float, float]:
        """The correction over Gρ, and the area that had heights."""
        pull, area = self._near(levels[0].mean, bend)
        inner = self._window(0, levels[0].mean.shape)
        for level, blocks in enumerate(levels[1:], 1):
            size = 2**level
            if (REACH - 1) * size * min(self.dx, self.dy) > self.options.radius:
                break
            rows, columns = window = self._window(level, blocks.mean.shape)
            east, north = self._offsets(
                *((np.arange(part.start, part.stop) + 0.5) * size - 0.5 for part in window)
            )
            square = east * east + north * north + 1e-6
            distance = np.sqrt(square)
            cover = blocks.share[window] * self._in_range(distance, size * np.sqrt(self.dx * self.dy))
            hole = (slice(i.start // 2 - o.start, (i.stop + 1) // 2 - o.start) for i, o in zip(inner, window))
            cover[tuple(hole)] = 0
            cover *= size * size * self.dx * self.dy
            drop = self._drop(distance)
            top, spread = blocks.mean[window] - drop - self.height, blocks.spread[window]
            lines = (square + (top + spread) ** 2) ** -0.5 + (square + (top - spread) ** 2) ** -0.5
            pull += float(np.sum(cover * ((square + drop * drop) ** -0.5 - lines / 2)))
            area += float(cover.sum())
            inner = rows, columns
        return pull, area

    def _near(self, dem: Array, bend: float) -> tuple[float, float]:
        window = self._window(0, dem.shape)
        rows, columns = (np.arange(part.start, part.stop) for part in window)
        cells = dem[window].astype(float)
        pull = area = 0.0
        if self.options.interpolate:
            close = [
                np.abs(index - round(at)) <= SMOOTHED_CELLS
                for index, at in ((rows, self.row), (columns, self.column))
            ]
            parts = (np.arange(SUBDIVISIONS) + 0.5) / SUBDIVISIONS - 0.5
            fine = [(index[chosen, None] + parts).ravel() for index, chosen in zip((rows, columns), close)]
            surface = sample_bilinear(dem, *np.meshgrid(*fine, indexing="ij"))
            pull, area = self._prisms(fine[0], fine[1], surface, 1 / SUBDIVISIONS, bend)
            cells[np.ix_(*close)] = np.nan
        more_pull, more_area = self._prisms(rows, columns, cells, 1, bend)
        return pull + more_pull, area + more_area

    def _prisms(self, rows: Array, columns: Array, tops: Array, size: float, bend: float) -> tuple[float, float]:
        east, north = self._offsets(rows, columns)
        half_x, half_y = size * self.dx / 2, size * self.dy / 2
        distance = np.sqrt(east * east + north * north)
        cover = np.isfinite(tops) * self._in_range(distance, 2 * np.sqrt(half_x * half_y))
        cell = max(self.dx, self.dy)
        fade = np.cos(np.pi / 2 * np.clip((distance - cell) / (2 * REACH * min(self.dx, self.dy)), 0, 1)) ** 2
        drop = self._drop(distance)
        edges = east - half_x, east + half_x, north - half_y, north + half_y
        relief = np.nan_to_num(tops + bend * fade - self.height)
        pull = face_sum(*edges, relief - drop) - face_sum(*edges, drop)
        return float(np.sum(cover * pull)), float(cover.sum() * 4 * half_x * half_y)
