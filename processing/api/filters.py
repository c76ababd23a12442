"""Filters"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.direction import Direction
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.filters import derivatives, pole
from ..geophysics.filters.wavenumber import Spectrum, apply_filter
from .arguments import read_grid
from .data_arrays import takes_grid

__all__: list[str] = ["derivative", "reduce_to_pole", "upward_continuation"]


@takes_grid
def derivative(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    direction: str = "down",
    order: float = 1,
    *,
    crs: Any = None,
) -> Array:
    """Per metre toward "down", "east" or "north". Downward, it is positive over a dense body."""
    bearings = {"east": 90, "north": 0}
    if direction == "down":
        filter_ = derivatives.downward_derivative(order)
    elif direction in bearings:
        filter_ = derivatives.horizontal_derivative(bearings[direction], order)
    else:
        raise InputError('The direction must be "down", "east" or "north".')
    given = read_grid(values, east, north, crs)
    return given.restore(apply_filter(given.grid, filter_).values)


@takes_grid
def upward_continuation(
    values: ArrayLike, east: ArrayLike, north: ArrayLike, height: float, *, crs: Any = None
) -> Array:
    """The field ``height`` metres higher."""
    if not height >= 0:
        raise InputError("The height must not be negative.")
    given = read_grid(values, east, north, crs)
    return given.restore(apply_filter(given.grid, derivatives.upward_continuation(height)).values)


@takes_grid
def reduce_to_pole(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    inclination: float,
    declination: float,
    *,
    crs: Any = None,
) -> Array:
    """For induced magnetisation; stabilised near the equator. Declination is from the grid's north."""
    given = read_grid(values, east, north, crs)
    field, spectrum = Direction(inclination, declination - given.grid.convergence), Spectrum(given.grid)
    damping = pole.noise_damping(spectrum, field, field) if pole.needs_damping(field, field) else None
    return given.restore(spectrum.apply(pole.reduce_directions(field, field, damping)))
