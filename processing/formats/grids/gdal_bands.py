"""The position and the true values of a raster that GDAL has opened."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.machine import chunks, require_memory
from ...geophysics.basics.progress import SILENT, Progress
from ..text.late_gdal import gdal
from ..text.numbers import HUGE
from .grid_file import Geotransform
from .netcdf import StoredValues, classic_size, geotransform_from_axes

STRIP_CELLS = 4_000_000  # read or written at a time
TILE_ROWS = 256  # a strip holds whole tiles of this height
LARGEST_SINGLE = 3.4e38


def require_whole(dataset: gdal.Dataset, name: str) -> None:
    """GDAL reads zeros for what is missing from the end of some uncompressed formats."""
    files = [Path(file) for file in dataset.GetFileList() or []]
    if not dataset.RasterCount or not files or not all(map(os.path.isfile, files)):
        return
    driver = dataset.GetDriver().ShortName
    needed = 0
    if driver == "netCDF":
        needed = classic_size(files[0])
    elif driver == "ENVI" and dataset.GetMetadataItem("file_compression", "ENVI") in (None, "0"):
        cells = dataset.RasterCount * dataset.RasterXSize * dataset.RasterYSize
        needed = cells * gdal.GetDataTypeSize(dataset.GetRasterBand(1).DataType) // 8
    if files[0].stat().st_size < needed:
        raise InputError(f"{name} is cut short: it has fewer bytes than its values take.")


def geotransform_of(dataset: gdal.Dataset, name: str) -> Geotransform:
    found: Geotransform | None = geotransform_from_axes(dataset) or dataset.GetGeoTransform(can_return_null=True)
    if found is None or not 0 < abs(found[1] * found[5] - found[2] * found[4]) < np.inf:
        raise InputError(f"{name} is not georeferenced, so its cell size is unknown. Georeference it.")
    return found


def band_of(dataset: gdal.Dataset, number: int, name: str) -> gdal.Band:
    if not 1 <= number <= dataset.RasterCount:
        raise InputError(f"{name} has no band {number}; it has {dataset.RasterCount}.")
    return dataset.GetRasterBand(number)


def read_values(band: gdal.Band, rows: slice, columns: slice, name: str, progress: Progress = SILENT) -> Array:
    """True values in stored order: scaled and offset, with NaN wherever the band is masked.

    They are in single precision where that loses nothing.
    """
    scale = band.GetScale() or 1.0
    offset = band.GetOffset() or 0.0
    exact_in_single = (gdal.GDT_Byte, gdal.GDT_Int16, gdal.GDT_UInt16, gdal.GDT_Float32)
    single = band.DataType in exact_in_single and scale == 1 and offset == 0
    dtype = np.float32 if single else np.float64
    gdal_type = gdal.GDT_Float32 if single else gdal.GDT_Float64
    height = rows.stop - rows.start
    width = columns.stop - columns.start
    require_memory(
        2.0 * height * width * np.dtype(dtype).itemsize,
        f"Reading {width:,} × {height:,} cells of {name}",
        "Clip the raster or resample it to larger cells.",
    )
    values = np.empty((height, width), dtype)
    stored = StoredValues(band)
    tiles_per_strip = max(STRIP_CELLS // width // TILE_ROWS, 1)
    for strip in chunks(height, TILE_ROWS * tiles_per_strip):
        progress(strip.start / height)
        window = (columns.start, rows.start + strip.start, width, strip.stop - strip.start)
        part = values[strip]
        part[:] = np.frombuffer(_read(band, window, gdal_type, name), dtype).reshape(part.shape)
        stored.mend(part)
        np.copyto(part, np.nan, where=_blank_cells(band, window, part, name))
        band.FlushCache()
    if not single:
        values *= scale
        values += offset
    return values


def _blank_cells(band: gdal.Band, window: tuple[int, int, int, int], values: Array, name: str) -> Array:
    blank = ~(np.abs(values) < HUGE)
    nodata = band.GetNoDataValue()
    if nodata is not None:
        if band.DataType == gdal.GDT_Float32 and abs(nodata) < LARGEST_SINGLE:
            nodata = float(np.float32(nodata))
        blank |= values == nodata
    if band.GetMaskFlags() not in (gdal.GMF_ALL_VALID, gdal.GMF_NODATA):
        mask = _read(band.GetMaskBand(), window, gdal.GDT_Byte, name)
        blank |= np.frombuffer(mask, np.uint8).reshape(values.shape) == 0
    return blank


def _read(band: gdal.Band, window: tuple[int, int, int, int], gdal_type: int, name: str) -> bytes:
    try:
        content: bytes | None = band.ReadRaster(*window, buf_type=gdal_type)
    except RuntimeError:
        content = None
    if content is None:
        raise InputError(f"{name} is damaged or cut short: {gdal.GetLastErrorMsg()}")
    return content
