"""Edges"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.grid import Array
from ..geophysics.edges import edge_maps
from .arguments import read_grid
from .data_arrays import takes_grid

__all__: list[str] = ["analytic_signal", "horizontal_gradient", "tilt"]


@takes_grid
def horizontal_gradient(values: ArrayLike, east: ArrayLike, north: ArrayLike, *, crs: Any = None) -> Array:
    """Its size, per metre."""
    given = read_grid(values, east, north, crs)
    return given.restore(edge_maps.horizontal_gradient(given.grid).values)


@takes_grid
def analytic_signal(values: ArrayLike, east: ArrayLike, north: ArrayLike, *, crs: Any = None) -> Array:
    """Its amplitude, per metre."""
    given = read_grid(values, east, north, crs)
    return given.restore(edge_maps.analytic_signal(given.grid).values)


@takes_grid
def tilt(values: ArrayLike, east: ArrayLike, north: ArrayLike, *, crs: Any = None) -> Array:
    """In degrees, positive over a dense body."""
    given = read_grid(values, east, north, crs)
    return given.restore(edge_maps.tilt(given.grid).values)
