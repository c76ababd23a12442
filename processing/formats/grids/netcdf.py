"""What GDAL misses in a netCDF grid: its axes and their unit, its length, a second dummy and signed bytes."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ..tables.coordinates import could_be_degrees
from ..text.column_names import EASTING, LATITUDE, LONGITUDE, NORTHING, coordinate_kind
from ..text.late_gdal import gdal
from ..text.numbers import HUGE, parse_number
from .grid_file import Geotransform
from .stated_axes import DEGREES, metres_in

MOST_OFF_NODE = 0.1  # of a cell, for an axis to count as evenly spaced


class StoredValues:
    """Mends a band's values as GDAL gives them, before they are scaled. Most bands need nothing."""

    def __init__(self, band: gdal.Band) -> None:
        structure = band.GetMetadata("IMAGE_STRUCTURE") if band.DataType == gdal.GDT_Byte else {}
        self._signed_bytes = "SIGNEDBYTE" in structure.values()
        self._missing = parse_number(band.GetMetadataItem("missing_value") or "")

    def mend(self, values: Array) -> None:
        """In place, in an array of floats."""
        if self._signed_bytes:  # before GDAL 3.7 they come as unsigned
            values[values > 127] -= 256
        if self._missing is not None and abs(self._missing) < HUGE:  # GDAL's NoData is the _FillValue
            values[values == values.dtype.type(self._missing)] = np.nan


def classic_size(path: Path) -> int:
    """The least bytes that the arrays of a classic netCDF take; 0 for netCDF-4, which checks its own length."""
    with path.open("rb") as start:
        if start.read(3) != b"CDF":
            return 0
    try:
        file = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER)
        arrays = [file.GetRootGroup().OpenMDArray(name) for name in file.GetRootGroup().GetMDArrayNames()]
        numeric = [each for each in arrays if each.GetDataType().GetClass() == gdal.GEDTC_NUMERIC]
        sizes = [(each.GetTotalElementsCount(), each.GetDataType().GetSize()) for each in numeric]
    except (RuntimeError, AttributeError):
        return 0
    # Older GDAL shows signed bytes as two-byte numbers.
    return int(sum(count * (1 if size == 2 else size) for count, size in sizes))


def refuse_track(path: Path) -> None:
    """Refuse a netCDF file that holds columns of values, as along a ship's track, and no grid."""
    try:
        file = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER, ["netCDF"])
        root = file.GetRootGroup()
        arrays = {name: root.OpenMDArray(name) for name in root.GetMDArrayNames() or []}
        dimensions = {name: [each.GetName() for each in array.GetDimensions()] for name, array in arrays.items()}
    except (RuntimeError, AttributeError):
        return
    if "x_range" in arrays or root.GetGroupNames():  # a grid may be stored as GMT's one column, or in a group
        return
    for along in sorted({names[0] for names in dimensions.values() if len(names) == 1}):
        columns = [name for name, names in dimensions.items() if names == [along]]
        kinds = set(map(coordinate_kind, columns))
        has_positions = kinds & {LONGITUDE, EASTING} and kinds & {LATITUDE, NORTHING}
        others = [names for names in dimensions.values() if len(names) > 1]
        is_track = has_positions or (len(columns) > 1 and not others)
        if is_track and all(along in names for names in others):
            raise InputError(
                f"{path.name} holds a track or a list of points, not a grid: {some_of(columns, 10)}. Save these "
                "columns as CSV, open that with Import table, and grid the points."
            )


def _coordinate_arrays(dataset: gdal.Dataset) -> tuple[gdal.MDArray, gdal.MDArray, gdal.MDArray] | None:
    """The grid's array, its x and its y. None if the dataset is not netCDF or has no coordinate arrays."""
    if dataset.GetDriver().ShortName != "netCDF" or not dataset.RasterCount:
        return None
    band = dataset.GetRasterBand(1)
    try:
        file = gdal.OpenEx(dataset.GetFileList()[0], gdal.OF_MULTIDIM_RASTER)
        array = file.GetRootGroup().OpenMDArray(band.GetMetadataItem("NETCDF_VARNAME"))
        rows, columns = array.GetDimensions()[-2:]
        y = file.GetRootGroup().OpenMDArray(rows.GetName())
        x = file.GetRootGroup().OpenMDArray(columns.GetName())
    except (RuntimeError, AttributeError, TypeError, ValueError):
        return None
    return None if x is None or y is None else (array, x, y)


def unit_of_axes(dataset: gdal.Dataset, name: str) -> str:
    """``DEGREES``, or the unit as the file spells it. Empty if it states none, or is not netCDF."""
    found = _coordinate_arrays(dataset)
    if found is None:
        return ""
    _, x, y = found
    units = [unit for unit in map(_unit_of, (x, y)) if unit]
    if len({metres_in(unit) or unit for unit in units}) > 1:
        raise InputError(f"{name} has x in {units[0]} but y in {units[1]}. Convert its axes to one unit.")
    if DEGREES not in units:
        return units[0] if units else ""
    # GDAL labels the axes as degrees whenever it writes a grid that has no CRS.
    by_gdal = dataset.GetMetadataItem("NC_GLOBAL#GDAL") is not None
    return DEGREES if not by_gdal and could_be_degrees(_doubles(x).round(4), _doubles(y).round(4)) else ""


def _unit_of(axis: gdal.MDArray) -> str:
    """From its attribute, or else from a name such as 'lon' or 'Easting (km)'."""
    unit = str(axis.GetUnit() or "").strip()
    if unit.lower().startswith("deg"):
        return DEGREES
    if unit.lower() not in ("", "1", "none", "unknown", "user_x_unit", "user_y_unit", "x", "y"):
        return unit
    labels = [each.ReadAsString() for each in axis.GetAttributes() if each.GetName() == "long_name"]
    for label in [axis.GetName(), *labels]:
        ending = re.search(r"[_(\[ ](\w+)[)\]]?$", label or "")
        if ending and metres_in(ending[1]):
            return ending[1]
    return DEGREES if coordinate_kind(axis.GetName()) in (LONGITUDE, LATITUDE) else ""


def geotransform_from_axes(dataset: gdal.Dataset) -> Geotransform | None:
    """From the coordinate arrays, in their own unit. GDAL passes them over for stale range attributes.

    None if the dataset is not netCDF or has no coordinate arrays.
    """
    found = _coordinate_arrays(dataset)
    if found is None:
        return None
    array, columns, rows = found
    band = dataset.GetRasterBand(1)
    try:
        x = _doubles(columns)
        y = _doubles(rows)
    except (RuntimeError, AttributeError, TypeError, ValueError):
        return None
    if (len(y), len(x)) != (dataset.RasterYSize, dataset.RasterXSize) or min(len(x), len(y)) < 2:
        return None
    if rows.GetName().lower().startswith(("x", "lon", "east")):
        raise InputError("The netCDF grid is stored with x before y, which GDAL shows transposed. Transpose it.")
    dx = _even_step(x)
    dy = _even_step(y)
    first_y = y[0]
    if _is_turned_over(band, array, if_unclear=dy > 0):
        first_y = y[-1]
        dy = -dy
    return float(x[0] - dx / 2), dx, 0.0, float(first_y - dy / 2), 0.0, dy


def _doubles(array: gdal.MDArray, start: list[int] | None = None, count: list[int] | None = None) -> Array:
    double = gdal.ExtendedDataType.Create(gdal.GDT_Float64)
    return np.frombuffer(array.Read(start, count, buffer_datatype=double))


def _even_step(axis: Array) -> float:
    step = (axis[-1] - axis[0]) / (len(axis) - 1)
    even = np.linspace(axis[0], axis[-1], len(axis))
    if np.abs(axis - even).max() > MOST_OFF_NODE * abs(step):
        raise InputError("The netCDF grid's nodes are unevenly spaced. Export them as points and grid those.")
    return float(step)


def _is_turned_over(band: gdal.Band, array: gdal.MDArray, if_unclear: bool) -> bool:
    """GDAL may or may not show the last stored row first, so its rows are compared with the stored ones."""
    outer = array.GetDimensionCount() - 2

    def stored(row: int) -> Array:
        return _doubles(array, [0] * outer + [row, 0], [1] * outer + [1, band.XSize])

    for row in range(band.YSize // 2):
        shown = np.frombuffer(band.ReadRaster(0, row, band.XSize, 1, buf_type=gdal.GDT_Float64))
        same = np.count_nonzero(stored(row) == shown)
        opposite = np.count_nonzero(stored(band.YSize - 1 - row) == shown)
        if same != opposite:
            return bool(opposite > same)
    return if_unclear
