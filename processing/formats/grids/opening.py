"""Grid files of any kind, told apart by their content, to north-up grids."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn, some_of
from ...geophysics.basics.progress import SILENT, Progress
from ..tables.opening import read_table
from ..tables.table import TableOptions
from ..tables.workbook import is_workbook
from ..text.decoding import decode, read_bytes, sidecar
from ..text.late_gdal import has_gdal, require_gdal
from ..text.numbers import LEAST_SURE_DUMMY, find_dummies
from ..text.stated_crs import from_prj_file
from . import geosoft_grid, gxf, node_lists
from .gdal_grids import open_with_gdal, read_dataset
from .grid_file import GridFile
from .netcdf import refuse_track
from .north_up import north_up
from .stated_axes import in_crs_units

SNIFFED_BYTES = 65_536
# How the files of Surfer, netCDF, ER Mapper and TIFF begin.
_GDAL_SIGNATURES = ("DSAA", "DSBB", "DSRB", "CDF", "\x89HDF", "DatasetHeader", "II*", "MM*")
_NETCDF_SIGNATURES = (b"CDF", b"\x89HDF")
# The text grids of Esri and GRASS, and GDAL's virtual rasters, which could pass for tables.
_GDAL_TEXT = re.compile(r"\s*(?:ncols\s+\d|nrows\s+\d|north:|<VRTDataset)", re.IGNORECASE)


@dataclass(frozen=True)
class GridChoices:
    """What a file may leave open."""

    variable: str = ""  # a netCDF variable, a band's number or a table's column
    x_column: str = ""
    y_column: str = ""
    geographic: bool | None = None
    dummies: list[float] | None = None  # None to detect


def read_grid(path: Path, choices: GridChoices, warn: Warn, progress: Progress = SILENT) -> GridFile:
    """The file's grid, with rows that run north, columns that run east, and NaN for dummies."""
    grid = _without_dummies(_read(path, choices, warn, progress), choices.dummies, warn)
    if np.isnan(grid.values).all():
        raise InputError(f"Every cell of {path.name} is blank.")
    return north_up(replace(grid, crs=grid.crs or from_prj_file(path)), warn)


def in_units_of_crs(grid: GridFile, crs_metres: float | None, name: str, warn: Warn) -> GridFile:
    """Once its CRS is settled. ``crs_metres`` is the size of its unit: 1 without a CRS, None for degrees."""
    geotransform = in_crs_units(grid.geotransform, grid.axis_unit, crs_metres, name, warn)
    return replace(grid, geotransform=geotransform, axis_unit="")


def why_not_a_raster(path: Path) -> str:
    """What to tell of a file that exists, but that QGIS cannot open as a raster."""
    try:
        start = read_bytes(path, SNIFFED_BYTES)
        if start.startswith(_NETCDF_SIGNATURES):
            refuse_track(path)
    except InputError as error:
        return str(error)
    if geosoft_grid.is_geosoft_grid(start):
        return (
            f"{path.name} is a Geosoft grid, which QGIS cannot open. Open it with Import grid, and use the result."
        )
    return (
        f"QGIS cannot open {path.name} as a raster. If it is a grid, open it with Import grid, and use the result."
    )


def _without_dummies(grid: GridFile, dummies: list[float] | None, warn: Warn) -> GridFile:
    if dummies is None:
        dummies = [value for value in find_dummies(grid.values.ravel()) if abs(value) >= LEAST_SURE_DUMMY]
    blank = np.isin(grid.values, np.array(dummies, grid.values.dtype))
    if not blank.any():
        return grid
    warn(f"Taken as blank: {some_of([f'{value:.10g}' for value in dummies])} ({blank.sum():,} cells).")
    return replace(grid, values=np.where(blank, np.nan, grid.values))


def _read(path: Path, choices: GridChoices, warn: Warn, progress: Progress) -> GridFile:
    start = read_bytes(path, SNIFFED_BYTES)
    if geosoft_grid.is_geosoft_grid(start):
        return geosoft_grid.parse_geosoft_grid(read_bytes(path), geosoft_grid.sidecar_crs(path))
    # Without zeros and byte-order marks, keywords show in any encoding.
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1").replace("\r", "\n")
    if gxf.is_gxf(text):
        return gxf.parse_gxf(decode(read_bytes(path), path.name, warn), warn)
    if node_lists.is_icgem(text):
        return node_lists.parse_icgem(decode(read_bytes(path), path.name, warn))
    ers_header = None if path.suffix else sidecar(path, ".ers")
    is_binary = b"\0\0" in start and not is_workbook(start)
    if ers_header or is_binary or text.startswith(_GDAL_SIGNATURES) or _GDAL_TEXT.match(text):
        require_gdal(path.name, "Geosoft .grd, GXF or XYZ")
    if start.startswith(_NETCDF_SIGNATURES):
        refuse_track(path)
    dataset = open_with_gdal(str(ers_header or path)) if has_gdal() else None
    if dataset is not None:
        return read_dataset(dataset, path.name, choices.variable, warn, progress)
    if text.startswith("CDF") and "x_range" in text:
        raise InputError(
            f"{path.name} is in GMT's old grid format. Convert it with: gmt grdconvert old.grd new.nc"
        )
    if text.startswith(_GDAL_SIGNATURES):
        raise InputError(f"{path.name} is damaged or cut short, or a file that belongs with it is missing.")
    if is_binary:
        raise InputError(f"{path.name} is not a grid in a format that GravMag or GDAL knows, or it is damaged.")
    table = read_table(path, TableOptions(dummies=choices.dummies), warn, progress)
    return node_lists.table_as_grid(
        table, choices.geographic, choices.x_column, choices.y_column, choices.variable, warn
    )
