"""Grids beside the main data, such as a DEM or a layer, which may have a CRS of their own."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from .arguments import CallersGrid, read_grid, read_unscaled_grid
from .coordinates import as_crs, metres_per_unit, transform
from .data_arrays import as_gridded
from .results import Gridded


def read_any_grid(grid: Any, name: str, crs: Any) -> CallersGrid:
    """A grid that is given as one argument. It has ``crs`` unless it states its own."""
    whole = as_gridded(grid, name, crs)
    return read_grid(*whole, whole.crs)


def beside_data(grid: Any, name: str, crs: Any) -> Gridded:
    """A grid to use with data in ``crs``. Data without one are in metres, and the grid must then be so too."""
    whole = as_gridded(grid, name, crs)
    if crs is not None:
        return whole
    if metres_per_unit(whole.crs) != 1:
        unit = "degrees" if as_crs(whole.crs).is_geographic else "another unit than metres"
        raise InputError(f"{name} has axes in {unit}. Give crs, the system of the other positions.")
    return whole.in_crs(None)


def read_dem(dem: Any, crs: Any, name: str = "dem") -> CallersGrid:
    whole = beside_data(dem, name, crs)
    return read_unscaled_grid(*whole, whole.crs)


def move(x: Array, y: Array, source: Any, target: Any) -> tuple[Array, Array]:
    """Positions in another CRS. Where either is unknown, they are taken as they are."""
    if source is None or target is None or as_crs(source) == as_crs(target):
        return x, y
    return transform(x, y, as_crs(source), as_crs(target))


def grid_position(given: CallersGrid, x: Array, y: Array, crs: Any) -> tuple[Array, Array]:
    """East and north of the grid's first cell, of positions in ``crs``. A longitude of −170 may be its 190."""
    x, y = move(x, y, crs, given.crs)
    if given.crs is not None and as_crs(given.crs).is_geographic:
        middle = given.origin[0] + given.grid.east[-1] / 2 / given.scale[0]
        x = x - 360 * np.round((x - middle) / 360)
    return given.from_caller(x, y)


def cells_at(given: CallersGrid, x: Array, y: Array, crs: Any) -> tuple[Array, Array]:
    """The fractional row and column of positions in ``crs``."""
    east, north = grid_position(given, x, y, crs)
    return north / given.grid.dy, east / given.grid.dx
