"""A caller's arrays to the grids and stations that the science takes, and its results back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, Grid, Lattice
from .coordinates import as_crs, crs_text, project, transform, unproject
from .results import JOURNAL, Gridded

Option = TypeVar("Option")

SCALE_TOLERANCE = 0.02  # as for layers in QGIS
EVENNESS = 0.05  # of a cell; axes stored in single precision are this uneven


def numbers(values: ArrayLike) -> Array:
    """As floats, with NaN for masked values."""
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


def columns(**named: ArrayLike) -> list[Array]:
    """One value for each station from each argument. A single number serves for all."""
    arrays = [np.ravel(numbers(values)) for values in named.values()]
    if len({len(each) for each in arrays} - {1}) > 1:
        lengths = ", ".join(f"{name} {len(each)}" for name, each in zip(named, arrays))
        raise InputError(f"The arrays must be equally long, but have these lengths: {lengths}.")
    return [np.array(each) for each in np.broadcast_arrays(*arrays)]


def one_of(name: str, given: str, options: dict[str, Option]) -> Option:
    if given not in options:
        raise InputError(f"{name} must be one of: {', '.join(map(repr, options))}.")
    return options[given]


def require_kilograms(density: float) -> None:
    if 0 < abs(density) < 10:
        raise InputError("Density is in kg/m³, such as 2670.")


def _ground_scale(crs: Any, x: Array, y: Array) -> tuple[float, float, float]:
    """Metres on the ground for a unit of x and of y, and the true azimuth of grid north, at the middle."""
    system = as_crs(crs)
    unit = system.axis_info[0].unit_conversion_factor
    if system.geodetic_crs is None:
        return unit, unit, 0.0
    step = 1e-4 if system.is_geographic else 10 / unit
    west, east, south, north = np.nanmin(x), np.nanmax(x), np.nanmin(y), np.nanmax(y)
    # The centre, then the corners, drawn in so that a step from a pole stays on the Earth.
    at_x = west + (east - west) * np.array([0.5, 0.01, 0.99, 0.01, 0.99])
    at_y = south + (north - south) * np.array([0.5, 0.01, 0.01, 0.99, 0.99])
    start, ellipsoid = unproject(at_x, at_y, system), system.get_geod()
    x_azimuth, _, x_length = ellipsoid.inv(*start, *unproject(at_x + step, at_y, system))
    y_azimuth, _, y_length = ellipsoid.inv(*start, *unproject(at_x, at_y + step, system))
    if not x_length[0] > 0 < y_length[0]:
        raise InputError(f"The data lie outside the area that {system.name} can describe.")
    variation = np.nanmax([np.abs(length / length[0] - 1) for length in (x_length, y_length)])
    if variation > SCALE_TOLERANCE:
        JOURNAL.warn(
            f"The ground scale varies by {100 * variation:.0f} % in {system.name}. That at the centre is used."
        )
    # South Africa's Lo grids count west and south.
    backward = {"west", "south"} == {axis.direction for axis in system.axis_info[:2]}
    sign = -1 if backward else 1
    handedness = math.copysign(1, math.sin(math.radians(x_azimuth[0] - y_azimuth[0])))
    convergence = (y_azimuth[0] + 180 * backward + 180) % 360 - 180
    return sign * handedness * x_length[0] / step, sign * y_length[0] / step, convergence


@dataclass(frozen=True)
class CallersGrid:
    """A grid, and how it relates to the arrays that it came from."""

    grid: Grid
    order: tuple[slice, slice]  # turns the caller's order into the grid's, or back
    origin: tuple[float, float]  # of the grid's first cell, in the caller's coordinates
    scale: tuple[float, float]  # metres east and north for a unit of each
    crs: Any

    def restore(self, values: Array) -> Array:
        """Values on the grid, or layers of them, in the caller's order."""
        return values[(..., *self.order)]

    def like(self, values: ArrayLike, name: str) -> Array:
        """Another array on the caller's axes, in the grid's order."""
        cells = numbers(values)
        if cells.ndim and cells.shape != self.grid.shape:
            raise InputError(f"{name} must be one number, or have the grid's shape.")
        return np.array(np.broadcast_to(cells, self.grid.shape)[self.order])

    def to_caller(self, east: Array, north: Array) -> tuple[Array, Array]:
        return self.origin[0] + east / self.scale[0], self.origin[1] + north / self.scale[1]

    def from_caller(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        return (numbers(x) - self.origin[0]) * self.scale[0], (numbers(y) - self.origin[1]) * self.scale[1]


def read_grid(values: ArrayLike, east: ArrayLike, north: ArrayLike, crs: Any = None) -> CallersGrid:
    """Without a CRS the axes are metres, and north is the grid's own."""
    cells, x, y = numbers(values), numbers(east), numbers(north)
    if cells.shape != y.shape + x.shape or cells.ndim != 2 or min(cells.shape) < 3:
        raise InputError("The values need a row for each of north and a column for each of east, at least 3 × 3.")
    x_step, y_step = _even_step(x), _even_step(y)
    x_scale, y_scale, convergence = (1.0, 1.0, 0.0) if crs is None else _ground_scale(crs, x, y)
    dx, dy = x_step * x_scale, y_step * y_scale
    rows, columns = slice(None, None, int(np.sign(dy))), slice(None, None, int(np.sign(dx)))
    if not np.isfinite(cells).any():
        raise InputError("Every cell of the grid is blank.")
    grid = Grid(np.where(np.isfinite(cells), cells, np.nan)[rows, columns], abs(dx), abs(dy), convergence)
    return CallersGrid(grid, (rows, columns), (float(x[columns][0]), float(y[rows][0])), (x_scale, y_scale), crs)


def _even_step(axis: Array) -> float:
    step = float(axis[-1] - axis[0]) / (len(axis) - 1)
    if not step or not np.allclose(np.diff(axis), step, EVENNESS, 0):
        raise InputError("East and north must be evenly spaced.")
    return step


@dataclass(frozen=True)
class CallersPoints:
    """Positions as metres ``east`` and ``north`` on a plane: the caller's own, or their UTM zone for degrees."""

    east: Array
    north: Array
    convergence: float = 0.0
    scale: tuple[float, float] = (1.0, 1.0)  # metres for a unit of the plane's CRS
    plane_crs: Any = None
    crs: Any = None

    def to_caller(self, east: Array, north: Array) -> tuple[Array, Array]:
        x, y = east / self.scale[0], north / self.scale[1]
        return (x, y) if self.crs is None else transform(x, y, self.plane_crs, self.crs)

    def from_caller(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        x, y = (numbers(x), numbers(y)) if self.crs is None else transform(x, y, self.crs, self.plane_crs)
        return x * self.scale[0], y * self.scale[1]

    def gridded(self, values: Array, lattice: Lattice) -> Gridded:
        """Values on a lattice of the plane, with axes in the plane's CRS."""
        return Gridded(values, lattice.east / self.scale[0], lattice.north / self.scale[1]).in_crs(self.plane_crs)


def read_points(east: Array, north: Array, crs: Any = None) -> CallersPoints:
    """Without a CRS the positions are metres, and north is the plane's own."""
    if crs is None:
        return CallersPoints(east, north)
    plane_crs = crs_text(as_crs(crs))
    if as_crs(crs).is_geographic:
        east, north, plane_crs = project(east, north, crs)
    x_scale, y_scale, convergence = _ground_scale(plane_crs, east, north)
    unit = as_crs(plane_crs).axis_info[0].unit_conversion_factor
    if max(abs(abs(x_scale) / unit - 1), abs(abs(y_scale) / unit - 1)) < SCALE_TOLERANCE / 2:
        # Near enough, and round cell sizes stay round.
        x_scale, y_scale = math.copysign(unit, x_scale), math.copysign(unit, y_scale)
    return CallersPoints(east * x_scale, north * y_scale, convergence, (x_scale, y_scale), plane_crs, as_crs(crs))
