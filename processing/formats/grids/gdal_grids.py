"""Grid files that GDAL reads: Surfer, ER Mapper, netCDF, GeoTIFF and the rest."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn, some_of
from ...geophysics.basics.progress import Progress
from ..text import stated_crs
from ..text.decoding import read_bytes
from ..text.late_gdal import gdal
from .gdal_bands import band_of, geotransform_of, read_values, require_whole
from .grid_file import Geotransform, GridFile, is_rotated, require_size
from .netcdf import unit_of_axes
from .stated_axes import metres_in
from .zmap import zmap_geotransform

RASTER_KEY = "GRAVMAG"  # the metadata item in which our own outputs say what they hold
_PASSED_OVER = {"XYZ", "GXF"}  # these drivers of GDAL misplace or misread some files
_ERS_HEADER_BYTES = 65_536


def open_with_gdal(source: str) -> gdal.Dataset | None:
    """None if GDAL does not know the file."""
    drivers = {gdal.GetDriver(number).ShortName for number in range(gdal.GetDriverCount())}
    try:
        return gdal.OpenEx(source, gdal.OF_RASTER, sorted(drivers - _PASSED_OVER))
    except RuntimeError:
        return None


@dataclass(frozen=True)
class Position:
    """Where a file says that its grid lies. The fields are as in ``GridFile``."""

    geotransform: Geotransform
    crs: str
    axis_unit: str = ""


def position_of(dataset: gdal.Dataset, name: str, warn: Warn) -> Position:
    """With what GDAL misses or misreads, so that a file lies in one place whether or not it is imported."""
    geotransform = geotransform_of(dataset, name)
    driver = dataset.GetDriver().ShortName
    if driver == "ERS":
        return _ermapper_position(dataset, geotransform, name)
    if driver == "ZMap":
        geotransform = zmap_geotransform(dataset, geotransform, name, warn)
    return Position(geotransform, dataset.GetProjection(), unit_of_axes(dataset, name))


def _ermapper_position(dataset: gdal.Dataset, geotransform: Geotransform, name: str) -> Position:
    """GDAL knows ER Mapper's names only with an optional dictionary."""
    path = Path(dataset.GetDescription())
    if not path.is_file():  # as in an archive
        return Position(geotransform, stated_crs.from_wkt(dataset.GetProjection()))
    header = read_bytes(path, _ERS_HEADER_BYTES).decode("latin-1")
    shape = dataset.RasterYSize, dataset.RasterXSize
    if re.search(r"(?i)\bRotation\s*=.*[1-9]", header) and not is_rotated(geotransform, shape):
        raise InputError(f"{name} is rotated, which this GDAL passes over. Have it exported north-up.")
    crs = stated_crs.from_ermapper(header) or stated_crs.from_wkt(dataset.GetProjection())
    space = re.search(r"(?is)CoordinateSpace\s+Begin.*?CoordinateSpace\s+End", header)
    unit = re.search(r'(?i)\bUnits\s*=\s*"([^"]*)"', space[0]) if space else None
    # Metres are the header's default, and are written even for degrees.
    axis_unit = unit[1].lower() if unit and metres_in(unit[1]) not in (None, 1) else ""
    return Position(geotransform, crs, axis_unit)


def read_dataset(dataset: gdal.Dataset, name: str, variable: str, warn: Warn, progress: Progress) -> GridFile:
    """The grid in its stored order. ``variable`` is a netCDF variable or a band's number, if there are several."""
    if not dataset.RasterCount:
        dataset = _open_variable(dataset, name, variable)
    if dataset.RasterCount > 1 and not variable.isdecimal():
        raise InputError(f"{name} has {dataset.RasterCount} bands. Give the number of one as the variable.")
    band = band_of(dataset, int(variable) if variable.isdecimal() else 1, name)
    position = position_of(dataset, name, warn)
    require_whole(dataset, name)
    require_size(dataset.RasterYSize, dataset.RasterXSize)
    values = read_values(band, slice(0, dataset.RasterYSize), slice(0, dataset.RasterXSize), name, progress)
    record = _own_record(dataset)
    unit = record.get("unit") or band.GetUnitType()
    return GridFile(
        values, position.geotransform, position.crs, unit, record.get("quantity", ""), position.axis_unit
    )


def _open_variable(container: gdal.Dataset, name: str, variable: str) -> gdal.Dataset:
    sources = {source.rpartition(":")[2].strip("/"): source for source, _ in container.GetSubDatasets()}
    dataset = open_with_gdal(sources[variable]) if variable in sources else None
    if dataset is None:
        raise InputError(f"{name} holds several grids. Give the variable: {some_of(list(sources), 30)}.")
    return dataset


def _own_record(dataset: gdal.Dataset) -> dict[str, str]:
    """Empty if there is none or it is damaged: it only ever adds labels."""
    try:
        record = json.loads(dataset.GetMetadataItem(RASTER_KEY) or "")
    except ValueError:
        return {}
    return record if isinstance(record, dict) else {}
