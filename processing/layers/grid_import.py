"""Grid files of any kind, told apart by their content, to north-up grids."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..formats.grids import geosoft_grid, gxf
from ..formats.grids import node_lists as lattice
from ..formats.grids.grid_file import GridFile, require_size
from ..formats.tables.opening import read_table
from ..formats.tables.table import TableOptions
from ..formats.tables.workbook import is_workbook
from ..formats.text import stated_crs
from ..formats.text.decoding import decode, read_bytes, sidecar
from ..formats.text.numbers import find_dummies
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.machine import require_memory
from ..geophysics.basics.messages import Warn, some_of
from ..geophysics.basics.progress import Progress
from ..geophysics.gridding.grid_merging import resample
from .provenance import RASTER_KEY, Provenance
from .raster import band_of, geotransform_of, is_rotated, read_values, require_whole

SNIFFED_BYTES = 65_536
_PASSED_OVER = {"XYZ", "GXF"}  # these drivers of GDAL misplace or misread some files


@dataclass(frozen=True)
class GridChoices:
    """What a file may leave open."""

    variable: str = ""  # a netCDF variable, a band's number or a table's column
    x_column: str = ""
    y_column: str = ""
    geographic: bool | None = None
    dummies: list[float] | None = None  # None to detect


def read_grid(path: Path, choices: GridChoices, warn: Warn, progress: Progress) -> GridFile:
    """Rows run north and columns east."""
    grid = _read(path, choices, warn, progress)
    dummies = choices.dummies
    if dummies is None:
        dummies = [value for value in find_dummies(grid.values.ravel()) if abs(value) >= 999]
    blank = np.isin(grid.values, np.array(dummies, grid.values.dtype))
    if blank.any():
        warn(f"Taken as blank: {some_of([f'{value:.10g}' for value in dummies])} ({blank.sum():,} cells).")
        grid = replace(grid, values=np.where(blank, np.nan, grid.values))
    if np.isnan(grid.values).all():
        raise InputError(f"Every cell of {path.name} is blank.")
    return _north_up(replace(grid, crs=grid.crs or stated_crs.from_prj_file(path)), warn)


def _read(path: Path, choices: GridChoices, warn: Warn, progress: Progress) -> GridFile:
    start = read_bytes(path, SNIFFED_BYTES)
    if geosoft_grid.is_geosoft_grid(start):
        return geosoft_grid.parse_geosoft_grid(read_bytes(path), geosoft_grid.sidecar_crs(path))
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1").replace("\r", "\n")
    if gxf.is_gxf(text):
        return gxf.parse_gxf(decode(read_bytes(path), path.name, warn), warn)
    if lattice.is_icgem(text):
        return lattice.parse_icgem(decode(read_bytes(path), path.name, warn))
    header = sidecar(path, ".ers") if not path.suffix else None
    dataset = _open(str(header or path))
    if dataset is not None:
        return _through_gdal(dataset, path.name, choices.variable, progress)
    if text.startswith("CDF") and "x_range" in text:
        raise InputError(
            f"{path.name} is in GMT's old grid format. Convert it with: gmt grdconvert old.grd new.nc"
        )
    if text.startswith(("DSAA", "DSBB", "DSRB", "CDF", "\x89HDF", "DatasetHeader", "II*", "MM*")):
        raise InputError(f"{path.name} is damaged or cut short, or a file that belongs with it is missing.")
    if b"\0\0" in start and not is_workbook(start):
        raise InputError(f"{path.name} is not a grid in a format that GravMag or GDAL knows, or it is damaged.")
    table = read_table(path, TableOptions(dummies=choices.dummies), warn, progress)
    wanted = choices.x_column, choices.y_column, choices.variable
    return lattice.table_as_grid(table, choices.geographic, wanted, warn)


def _open(source: str) -> gdal.Dataset | None:
    drivers = {gdal.GetDriver(number).ShortName for number in range(gdal.GetDriverCount())}
    try:
        return gdal.OpenEx(source, gdal.OF_RASTER, sorted(drivers - _PASSED_OVER))
    except RuntimeError:
        return None


def _through_gdal(dataset: gdal.Dataset, name: str, variable: str, progress: Progress) -> GridFile:
    if not dataset.RasterCount:
        variables = {source.rpartition(":")[2].strip("/"): source for source, _ in dataset.GetSubDatasets()}
        dataset = _open(variables[variable]) if variable in variables else None
        if dataset is None:
            raise InputError(f"{name} holds several grids. Give the variable: {some_of(list(variables), 30)}.")
    if dataset.RasterCount > 1 and not variable.isdecimal():
        raise InputError(f"{name} has {dataset.RasterCount} bands. Give the number of one as the variable.")
    band = band_of(dataset, int(variable) if variable.isdecimal() else 1, name)
    geotransform = geotransform_of(dataset, name)
    require_whole(dataset, name)
    require_size(dataset.RasterYSize, dataset.RasterXSize)
    values = read_values(band, slice(0, dataset.RasterYSize), slice(0, dataset.RasterXSize), name, progress)
    crs = dataset.GetProjection()
    if dataset.GetDriver().ShortName == "ERS":  # GDAL knows ER Mapper's names only with an optional dictionary
        header = read_bytes(Path(dataset.GetDescription()), SNIFFED_BYTES).decode("latin-1")
        if re.search(r"(?i)\bRotation\s*=.*[1-9]", header) and not is_rotated(geotransform, values.shape):
            raise InputError(f"{name} is rotated, which this GDAL passes over. Have it exported north-up.")
        crs = stated_crs.from_ermapper(header) or stated_crs.from_wkt(crs)
    known = Provenance.from_json(dataset.GetMetadataItem(RASTER_KEY))
    return GridFile(values, geotransform, crs, known.unit or band.GetUnitType(), known.quantity)


def _north_up(grid: GridFile, warn: Warn) -> GridFile:
    x, dx, x_by_row, y, y_by_column, dy = grid.geotransform
    rows, columns = grid.values.shape
    if not is_rotated((x, x_by_row, dx, y, dy, y_by_column), (columns, rows)):  # a quarter turn: transpose
        grid, dx, dy, rows, columns = replace(grid, values=grid.values.T), x_by_row, y_by_column, columns, rows
    elif is_rotated(grid.geotransform, (rows, columns)):
        return _resampled(grid, warn)
    values = grid.values[:: 1 if dy > 0 else -1, :: 1 if dx > 0 else -1]
    corner = min(x, x + dx * columns), min(y, y + dy * rows)
    return replace(grid, values=values, geotransform=(corner[0], abs(dx), 0.0, corner[1], 0.0, abs(dy)))


def _resampled(grid: GridFile, warn: Warn) -> GridFile:
    affine = np.reshape(grid.geotransform, (2, 3))
    origin, steps, (rows, columns) = affine[:, :1], affine[:, 1:], grid.values.shape
    cell = float(np.hypot(*steps).min())
    corners = origin + steps @ [[0, columns, 0, columns], [0, 0, rows, rows]]
    low, counts = corners.min(axis=1), np.ceil(np.ptp(corners, axis=1) / cell)
    require_memory(150 * counts.prod(), "Turning this grid to north-up", "Split it into tiles.")
    x, y = np.meshgrid(*(start + (np.arange(count) + 0.5) * cell for start, count in zip(low, counts)))
    column, row = np.linalg.solve(steps, np.array([x.ravel(), y.ravel()]) - origin).reshape(2, *x.shape) - 0.5
    angle = math.degrees(math.atan2(steps[1, 0], steps[0, 0]))
    warn(f"The grid is rotated by {angle:.4g}° anticlockwise, and was resampled to north-up cells of {cell:.6g}.")
    return replace(
        grid, values=resample(grid.values, row, column), geotransform=(low[0], cell, 0.0, low[1], 0.0, cell)
    )
