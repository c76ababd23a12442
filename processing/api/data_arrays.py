"""Taking and returning grids as one object: a ``Gridded``, or xarray's DataArray.

A DataArray is known by its attributes, so that xarray is never imported.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..formats.text.column_names import EASTING, LATITUDE, LONGITUDE, NORTHING, coordinate_kind
from ..geophysics.basics.errors import InputError
from .axis_units import stated_unit, unit_conflict
from .coordinates import as_crs
from .results import Gridded

Function = Callable[..., Any]

# They would misdescribe a result.
_OF_THE_VALUES = ("units", "long_name", "standard_name", "actual_range", "valid_range", "valid_min", "valid_max")


def is_data_array(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("dims", "coords", "transpose", "attrs"))


def is_whole_grid(value: Any) -> bool:
    """Whether it brings its own axes."""
    return isinstance(value, Gridded) or (is_data_array(value) and value.ndim > 1)


def refuse_dataset(value: Any) -> None:
    if hasattr(value, "data_vars"):
        names = ", ".join(map(repr, value.data_vars))
        raise InputError(f"A Dataset is not a grid. Give one of its variables, as dataset[name]: {names}.")


def _squeezed(array: Any) -> Any:
    """Without a single band, as rioxarray gives, or a single time."""
    return array.squeeze() if array.ndim > 2 else array


def north_by_east(array: Any) -> Any:
    """The DataArray with a row for each of north."""
    array = _squeezed(array)
    if array.ndim != 2 or not all(name in array.coords for name in array.dims):
        raise InputError("The DataArray needs two dimensions, each with its coordinates.")
    rows, columns = array.dims
    if coordinate_kind(str(rows)) in (EASTING, LONGITUDE) or coordinate_kind(str(columns)) in (NORTHING, LATITUDE):
        return array.transpose(columns, rows)
    return array


def as_gridded(grid: Any, name: str, crs: Any = None) -> Gridded:
    """A grid that is given as one argument. It has ``crs`` unless it states its own."""
    refuse_dataset(grid)
    if is_data_array(grid):
        return _from_data_array(north_by_east(grid), crs)
    if not isinstance(grid, (tuple, list)) or len(grid) != 3:
        raise InputError(f"{name} must be a grid: a Gridded, a DataArray, or the triple (values, east, north).")
    stated = getattr(grid, "crs", None)
    return Gridded(grid[0], grid[1], grid[2], crs if stated is None else stated)


def _from_data_array(array: Any, crs: Any, prefer_given: bool = False) -> Gridded:
    north, east = array[array.dims[0]], array[array.dims[1]]
    stated = _stated_crs(array)
    in_degrees = coordinate_kind(str(east.name)) == LONGITUDE or "degree" in stated_unit(east)
    if stated is None and in_degrees and (crs is None or not as_crs(crs).is_geographic):
        stated = "EPSG:4326"  # the datum hardly changes the size of a degree
    if crs is None or (stated is not None and not prefer_given):
        crs = stated
    conflict = unit_conflict((east, north), crs)
    if conflict:
        raise InputError(conflict)
    return Gridded(array.values, east.values, north.values, crs)


def laid_out_like(first: Any, value: Any) -> Any:
    """A plain array with the shape of a DataArray has that one's layout, and so gets its rows along north too."""
    if not (is_data_array(first) and isinstance(value, np.ndarray) and value.shape == first.shape):
        return value
    plain = np.squeeze(value) if first.ndim > 2 else value
    return plain if north_by_east(first).dims == _squeezed(first).dims else plain.T


def _stated_crs(array: Any) -> Any:
    """In an attribute, or in a grid-mapping coordinate as rioxarray and CF keep it."""
    mappings = [coordinate.attrs for coordinate in array.coords.values() if not coordinate.ndim]
    stated = [each[key] for each in mappings for key in ("crs_wkt", "spatial_ref") if key in each]
    return stated[0] if stated else array.attrs.get("crs")


def _convert_arrays(result: Any, shape: tuple[int, ...], convert: Function) -> Any:
    """Convert whatever in a result has a value for each of the caller's."""
    if isinstance(result, dict):
        return {key: _convert_arrays(value, shape, convert) for key, value in result.items()}
    return convert(result) if isinstance(result, np.ndarray) and result.shape == shape else result


def _as_data_arrays(result: Any, like: Any, dims: Any) -> Any:
    attributes = {key: value for key, value in like.attrs.items() if key not in _OF_THE_VALUES}

    def wrap(values: Any) -> Any:
        return type(like)(values, like.coords, like.dims, attrs=attributes).transpose(*dims)

    return _convert_arrays(result, like.shape, wrap)


def takes_grid(function: Function) -> Function:
    """For a function that starts with ``values, east, north``: a Gridded or a DataArray may stand for all three.

    Grids in the result are then of that kind.
    """
    signature = inspect.signature(function)

    def on_grid(grid: Gridded, others: Any, options: dict[str, Any]) -> Any:
        if "crs" in signature.parameters:
            options = {**options, "crs": grid.crs}
        return function(*grid, *others, **options)

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        if not arguments and "values" in options:
            arguments = (options.pop("values"),)
        if not arguments:
            return function(**options)
        first, *others = arguments
        refuse_dataset(first)
        if not (isinstance(first, Gridded) or is_data_array(first)):
            return function(*arguments, **options)
        axes = _given_axes(signature, arguments, options)
        if axes is not None:
            return _beside_axes(function, first, axes, others, options)

        crs = options.get("crs")
        if isinstance(first, Gridded):
            grid = first if crs is None else first.in_crs(crs)
            result = on_grid(grid, others, options)
            return _convert_arrays(result, np.shape(grid.values), lambda values: grid._replace(values=values))
        array = north_by_east(first)
        others = [laid_out_like(first, value) for value in others]
        options = {key: laid_out_like(first, value) for key, value in options.items()}
        result = on_grid(_from_data_array(array, crs, prefer_given=True), others, options)
        return _as_data_arrays(result, array, _squeezed(first).dims)

    return call


def _given_axes(
    signature: inspect.Signature, arguments: tuple[Any, ...], options: dict[str, Any]
) -> tuple[Any, Any] | None:
    """The two arguments after the grid if they are its axes, as against, say, the coordinates of stations."""
    try:
        bound = signature.bind(*arguments, **options).arguments
    except TypeError:
        return None
    axes = bound["east"], bound["north"]
    return axes if "east" in options or all(np.ndim(axis) == 1 for axis in axes) else None


def _beside_axes(
    function: Function, grid: Any, axes: tuple[Any, Any], others: list[Any], options: dict[str, Any]
) -> Any:
    """With axes beside it, a DataArray is a plain array, and so are the results, in its layout."""
    if isinstance(grid, Gridded):
        raise InputError("A Gridded has its own axes. Give it without east and north, or give its values.")
    array = _squeezed(grid)
    if not _has_rows_along_east(array, *axes):
        return function(array.values, *others, **options)

    def turned(value: Any) -> Any:
        return _convert_arrays(value, array.shape, np.transpose)

    result = function(array.values.T, *map(turned, others), **turned(options))
    return _convert_arrays(result, array.shape[::-1], np.transpose)


def _has_rows_along_east(array: Any, east: Any, north: Any) -> bool:
    if array.ndim != 2:
        return False
    rows, columns = array.dims
    if is_data_array(east) and is_data_array(north) and {*east.dims, *north.dims} == {rows, columns}:
        return bool(east.dims == (rows,))
    if rows not in array.coords or columns not in array.coords:
        return False
    if not (np.array_equal(array[rows], east) and np.array_equal(array[columns], north)):
        return False
    # Where both axes hold the same numbers, only their names can tell.
    return not np.array_equal(east, north) or north_by_east(array).dims != array.dims


def per_station(function: Function) -> Function:
    """For a function with a result for each station: these are DataArrays if its first argument is one."""

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        first: Any = arguments[0] if arguments else next(iter(options.values()), None)
        result = function(*arguments, **options)
        return _as_data_arrays(result, first, first.dims) if is_data_array(first) else result

    return call
