"""A netCDF grid's position from its coordinate arrays, which GDAL passes over for stale range attributes."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal

from ...geophysics.basics.errors import InputError

Geotransform = tuple[float, float, float, float, float, float]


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
    """None if the dataset is not netCDF or has no coordinate arrays."""
    if dataset.GetDriver().ShortName != "netCDF" or not dataset.RasterCount:
        return None
    variable = dataset.GetRasterBand(1).GetMetadataItem("NETCDF_VARNAME")
    try:
        file = gdal.OpenEx(dataset.GetFileList()[0], gdal.OF_MULTIDIM_RASTER)
        array = file.GetRootGroup().OpenMDArray(variable)
        dimensions = array.GetDimensions()[-2:]
        double = gdal.ExtendedDataType.Create(gdal.GDT_Float64)
        axes = [file.GetRootGroup().OpenMDArray(dimension.GetName()) for dimension in dimensions]
        y, x = (np.frombuffer(axis.Read(buffer_datatype=double)) for axis in axes)
    except (RuntimeError, AttributeError, TypeError, ValueError):
        return None
    if (len(y), len(x)) != (dataset.RasterYSize, dataset.RasterXSize) or min(len(x), len(y)) < 2:
        return None
    if dimensions[0].GetName().lower().startswith(("x", "lon", "east")):
        raise InputError("The netCDF grid is stored with x before y, which GDAL shows transposed. Transpose it.")
    dx, dy = (x[-1] - x[0]) / (len(x) - 1), (y[-1] - y[0]) / (len(y) - 1)
    if any(
        np.abs(axis - np.linspace(axis[0], axis[-1], len(axis))).max() > 0.1 * abs(step)
        for axis, step in ((x, dx), (y, dy))
    ):
        raise InputError("The netCDF grid's nodes are unevenly spaced. Export them as points and grid those.")
    # GDAL may or may not have turned the rows over, so its first row is compared with the stored ones.
    start = [0] * array.GetDimensionCount()
    count = [*[1] * (len(start) - 1), len(x)]
    flipped = dy > 0
    for row in range(len(y) // 2):
        shown = np.frombuffer(dataset.GetRasterBand(1).ReadRaster(0, row, len(x), 1, buf_type=gdal.GDT_Float64))
        stored = (
            array.Read([*start[:-2], each, 0], count, buffer_datatype=double) for each in (row, len(y) - 1 - row)
        )
        same, opposite = (int(np.sum(np.frombuffer(values) == shown)) for values in stored)
        if same != opposite:
            flipped = opposite > same
            break
    first, step = (y[-1], -dy) if flipped else (y[0], dy)
    return float(x[0] - dx / 2), float(dx), 0.0, float(first - step / 2), 0.0, float(step)
