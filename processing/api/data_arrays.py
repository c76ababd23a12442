"""Taking and returning xarray's DataArray, which is known by its attributes so that xarray is never imported."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..formats.text.column_names import EASTING, LATITUDE, LONGITUDE, NORTHING, coordinate_kind
from ..geophysics.basics.errors import InputError
from .results import Gridded

Function = Callable[..., Any]

# They would misdescribe a result.
_OF_THE_VALUES = ("units", "long_name", "standard_name", "actual_range", "valid_range", "valid_min", "valid_max")


def is_data_array(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("dims", "coords", "transpose", "attrs"))


def grid_arguments(array: Any) -> tuple[Any, Any, Any, Any]:
    """The array with its rows along north, the two axes, and its CRS or None."""
    if array.ndim != 2 or not all(name in array.coords for name in array.dims):
        raise InputError("The DataArray needs two dimensions, each with its coordinates.")
    rows, columns = array.dims
    if coordinate_kind(str(rows)) in (EASTING, LONGITUDE) or coordinate_kind(str(columns)) in (NORTHING, LATITUDE):
        rows, columns = columns, rows
    crs = _stated_crs(array)
    in_degrees = coordinate_kind(str(columns)) == LONGITUDE or "degree" in str(array[columns].attrs.get("units"))
    if crs is None and in_degrees:
        crs = "EPSG:4326"  # the datum hardly changes the size of a degree
    return array.transpose(rows, columns), array[columns].values, array[rows].values, crs


def _stated_crs(array: Any) -> Any:
    """In an attribute, or in a grid-mapping coordinate as rioxarray and CF keep it."""
    mappings = [coordinate.attrs for coordinate in array.coords.values() if not coordinate.ndim]
    stated = [each[key] for each in mappings for key in ("crs_wkt", "spatial_ref") if key in each]
    return stated[0] if stated else array.attrs.get("crs")


def _as_data_array(result: Any, like: Any, dims: Any) -> Any:
    """Wrap whatever in a result has a value for each of the caller's."""
    if isinstance(result, dict):
        return {key: _as_data_array(value, like, dims) for key, value in result.items()}
    if isinstance(result, Gridded):
        return result.to_xarray() if like.ndim == 2 else result
    if not isinstance(result, np.ndarray) or result.shape != like.shape:
        return result
    attributes = {key: value for key, value in like.attrs.items() if key not in _OF_THE_VALUES}
    return type(like)(result, like.coords, like.dims, attrs=attributes).transpose(*dims)


def takes_grid(function: Function) -> Function:
    """For a function that starts with ``values, east, north``: one DataArray may stand for all three."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        if not arguments and "values" in options:
            arguments = (options.pop("values"),)
        if not arguments or not is_data_array(arguments[0]) or _gives_axes(signature, arguments, options):
            return function(*arguments, **options)
        array, east, north, crs = grid_arguments(arguments[0])
        if "crs" in signature.parameters and options.get("crs") is None:
            options["crs"] = crs

        def aligned(value: Any) -> Any:
            """Other grids, such as a DEM on the same axes."""
            is_alike = is_data_array(value) and set(value.dims) == set(array.dims)
            return value.transpose(*array.dims) if is_alike else value

        options = {key: aligned(value) for key, value in options.items()}
        result = function(array.values, east, north, *map(aligned, arguments[1:]), **options)
        return _as_data_array(result, array, arguments[0].dims)

    return call


def _gives_axes(signature: inspect.Signature, arguments: tuple[Any, ...], options: dict[str, Any]) -> bool:
    """Whether the two arguments after the grid are its axes, as against, say, the coordinates of stations."""
    if "east" in options:
        return True
    try:
        signature.bind(*arguments, **options)
    except TypeError:
        return False
    return len(arguments) > 2 and np.shape(arguments[0]) == np.shape(arguments[2]) + np.shape(arguments[1])


def per_station(function: Function) -> Function:
    """For a function with a result for each station: these are DataArrays if its first argument is one."""

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        first: Any = arguments[0] if arguments else next(iter(options.values()), None)
        result = function(*arguments, **options)
        return _as_data_array(result, first, first.dims) if is_data_array(first) else result

    return call
