"""A caller's arrays to the grids and stations that the science takes, and its results back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, Grid, Lattice
from .arrays import numbers as numbers
from .axis_units import unit_conflict, warn_of_degree_axes, warn_of_degree_points
from .coordinates import as_crs, crs_text, project, transform, unproject
from .data_arrays import as_gridded, is_whole_grid
from .results import JOURNAL, Gridded

Option = TypeVar("Option")

SCALE_TOLERANCE = 0.02  # as for layers in QGIS
EVENNESS = 0.05  # of a cell; axes stored in single precision are this uneven
# The scale is measured over a step of about ten metres, at a grid's centre and near its corners.
STEP_METRES = 10
STEP_DEGREES = 1e-4
CORNER_INSET = 0.01  # of the width and the height, so that a step from a pole stays on the Earth


def columns(**named: ArrayLike) -> list[Array]:
    """One value for each station from each argument. A single number serves for all."""
    arrays = [np.ravel(numbers(values)) for values in named.values()]
    if len({len(each) for each in arrays} - {1}) > 1:
        lengths = ", ".join(f"{name} {len(each)}" for name, each in zip(named, arrays))
        raise InputError(f"The arrays must be equally long, but have these lengths: {lengths}.")
    return [np.array(each) for each in np.broadcast_arrays(*arrays)]


def one_of(name: str, given: str, options: dict[str, Option]) -> Option:
    if not isinstance(given, str) or given not in options:
        raise InputError(f"{name} must be one of: {', '.join(map(repr, options))}.")
    return options[given]


def require_kilograms(density: float) -> None:
    if 0 < abs(density) < 10:
        raise InputError("Density is in kg/m³, such as 2670.")


class _GroundScale(NamedTuple):
    x: float  # metres east for a unit of x, so negative if x counts west
    y: float  # metres north for a unit of y
    convergence: float  # the true azimuth of grid north, in degrees


def scale_step(system: Any) -> float:
    """The step over which a CRS's scale is measured, in its unit."""
    return STEP_DEGREES if system.is_geographic else STEP_METRES / system.axis_info[0].unit_conversion_factor


def _centre_and_corners(x: Array, y: Array) -> tuple[Array, Array]:
    west, east = np.nanmin(x), np.nanmax(x)
    south, north = np.nanmin(y), np.nanmax(y)
    near, far = CORNER_INSET, 1 - CORNER_INSET
    across = np.array([0.5, near, far, near, far])
    up = np.array([0.5, near, near, far, far])
    return west + (east - west) * across, south + (north - south) * up


def _ground_scale(crs: Any, x: Array, y: Array) -> _GroundScale:
    """At the positions' centre, from the length and the azimuth on the ellipsoid of a step along each axis."""
    system = as_crs(crs)
    if system.geodetic_crs is None:  # a local grid
        unit = system.axis_info[0].unit_conversion_factor
        return _GroundScale(unit, unit, 0.0)
    step = scale_step(system)
    at_x, at_y = _centre_and_corners(x, y)
    start = unproject(at_x, at_y, system)
    ellipsoid = system.get_geod()
    x_azimuths, _, x_lengths = ellipsoid.inv(*start, *unproject(at_x + step, at_y, system))
    y_azimuths, _, y_lengths = ellipsoid.inv(*start, *unproject(at_x, at_y + step, system))
    if not (x_lengths[0] > 0 and y_lengths[0] > 0):
        raise InputError(f"The data lie outside the area that {system.name} can describe.")
    variation = np.nanmax([np.abs(lengths / lengths[0] - 1) for lengths in (x_lengths, y_lengths)])
    if variation > SCALE_TOLERANCE:
        JOURNAL.warn(
            f"The ground scale varies by {100 * variation:.0f} % in {system.name}. That at the centre is used."
        )

    x_scale = x_lengths[0] / step
    y_scale = y_lengths[0] / step
    grid_north = y_azimuths[0]
    x_is_left_of_y = math.sin(math.radians(x_azimuths[0] - y_azimuths[0])) < 0
    if x_is_left_of_y:
        x_scale = -x_scale
    directions = {axis.direction for axis in system.axis_info[:2]}
    if directions == {"west", "south"}:  # as in South Africa's Lo grids, which are turned by half a circle
        x_scale, y_scale = -x_scale, -y_scale
        grid_north += 180
    return _GroundScale(x_scale, y_scale, convergence=(grid_north + 180) % 360 - 180)


@dataclass(frozen=True)
class CallersGrid:
    """A grid, and how it relates to the arrays that it came from."""

    grid: Grid
    order: tuple[slice, slice]  # turns the caller's order into the grid's, or back
    origin: tuple[float, float]  # of the grid's first cell, in the caller's coordinates
    scale: tuple[float, float]  # metres east and north for a unit of each
    crs: Any
    axes: tuple[Array, Array]  # the caller's east and north

    def restore(self, values: Array) -> Array:
        """Values on the grid, or layers of them, in the caller's order."""
        return values[(..., *self.order)]

    def matched(self, other: Any, name: str) -> Any:
        """The values of another grid in the caller's order. One that has axes is paired by them."""
        if not is_whole_grid(other):
            return other
        values, east, north = as_gridded(other, name)
        columns = _order_along(numbers(east), self.axes[0], name)
        rows = _order_along(numbers(north), self.axes[1], name)
        return np.asanyarray(values)[np.ix_(rows, columns)]

    def like(self, values: ArrayLike, name: str) -> Array:
        """Another array on the caller's axes, in the grid's order."""
        cells = numbers(self.matched(values, name))
        if cells.ndim and cells.shape != self.grid.shape:
            raise InputError(f"{name} must be one number, or have the grid's shape.")
        return np.array(np.broadcast_to(cells, self.grid.shape)[self.order])

    def to_caller(self, east: Array, north: Array) -> tuple[Array, Array]:
        return self.origin[0] + east / self.scale[0], self.origin[1] + north / self.scale[1]

    def from_caller(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        return (numbers(x) - self.origin[0]) * self.scale[0], (numbers(y) - self.origin[1]) * self.scale[1]


def _order_along(axis: Array, wanted: Array, name: str) -> Array:
    """The indices that put an axis in the order of another with the same coordinates."""
    if axis.shape == wanted.shape:
        ranks = np.argsort(np.argsort(wanted))
        order = np.argsort(axis)[ranks]
        if np.allclose(axis[order], wanted, 0, EVENNESS * abs(wanted[1] - wanted[0])):
            return order
    raise InputError(f"{name} has other coordinates than the grid. Resample it onto the same axes.")


def read_grid(values: ArrayLike, east: ArrayLike, north: ArrayLike, crs: Any = None) -> CallersGrid:
    """Without a CRS the axes are metres, and north is the grid's own."""
    cells, x, y = _grid_arrays(values, east, north)
    conflict = unit_conflict((east, north), crs)
    if conflict:
        JOURNAL.warn(conflict)
    if crs is not None:
        return _scaled_grid(cells, x, y, _ground_scale(crs, x, y), crs)
    given = _scaled_grid(cells, x, y, _GroundScale(1.0, 1.0, 0.0), None)
    warn_of_degree_axes(x, y, (east, north))
    return given


def read_unscaled_grid(values: ArrayLike, east: ArrayLike, north: ArrayLike, crs: Any = None) -> CallersGrid:
    """With its cell size in the axes' own unit, for a grid that is only sampled or written."""
    return _scaled_grid(*_grid_arrays(values, east, north), _GroundScale(1.0, 1.0, 0.0), crs)


def _grid_arrays(values: ArrayLike, east: ArrayLike, north: ArrayLike) -> tuple[Array, Array, Array]:
    cells, x, y = numbers(values), numbers(east), numbers(north)
    if cells.shape != y.shape + x.shape or cells.ndim != 2 or min(cells.shape) < 3:
        raise InputError("The values need a row for each of north and a column for each of east, at least 3 × 3.")
    return cells, x, y


def _scaled_grid(cells: Array, x: Array, y: Array, scale: _GroundScale, crs: Any) -> CallersGrid:
    dx, dy = _even_step(x) * scale.x, _even_step(y) * scale.y
    rows, columns = slice(None, None, int(np.sign(dy))), slice(None, None, int(np.sign(dx)))
    if not np.isfinite(cells).any():
        raise InputError("Every cell of the grid is blank.")
    grid = Grid(np.where(np.isfinite(cells), cells, np.nan)[rows, columns], abs(dx), abs(dy), scale.convergence)
    origin = (float(x[columns][0]), float(y[rows][0]))
    return CallersGrid(grid, (rows, columns), origin, (scale.x, scale.y), crs, (x, y))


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
        return Gridded(values, lattice.east / self.scale[0], lattice.north / self.scale[1], self.plane_crs)


def read_points(east: Array, north: Array, crs: Any = None, given: tuple[Any, ...] = ()) -> CallersPoints:
    """Without a CRS the positions are metres, and north is the plane's own.

    ``given`` is east and north as the caller passed them, whose names may show that they are degrees.
    """
    if crs is None:
        warn_of_degree_points(east, north, given)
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
