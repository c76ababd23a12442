"""What GDAL misses in a netCDF grid: its coordinate arrays, its length, its second dummy and its signed bytes."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ..text.late_gdal import gdal
from ..text.numbers import HUGE, parse_number
from .grid_file import Geotransform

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


def geotransform_from_axes(dataset: gdal.Dataset) -> Geotransform | None:
    """From the coordinate arrays, which GDAL passes over for stale range attributes.

    None if the dataset is not netCDF or has no coordinate arrays.
    """
    if dataset.GetDriver().ShortName != "netCDF" or not dataset.RasterCount:
        return None
    band = dataset.GetRasterBand(1)
    try:
        file = gdal.OpenEx(dataset.GetFileList()[0], gdal.OF_MULTIDIM_RASTER)
        array = file.GetRootGroup().OpenMDArray(band.GetMetadataItem("NETCDF_VARNAME"))
        rows, columns = array.GetDimensions()[-2:]
        y = _doubles(file.GetRootGroup().OpenMDArray(rows.GetName()))
        x = _doubles(file.GetRootGroup().OpenMDArray(columns.GetName()))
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
