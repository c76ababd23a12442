"""Rasters to grids."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ..formats.grids.netcdf import Geotransform, classic_size, geotransform_from_axes
from ..formats.tables.coordinates import could_be_degrees
from ..formats.text.numbers import parse_number
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, Grid
from ..geophysics.basics.machine import chunks, require_memory
from ..geophysics.basics.messages import Warn
from ..geophysics.basics.progress import SILENT, Progress
from .crs import NO_CRS_ADVICE, Bounds, Crs, GroundScale, ground_scale
from .provenance import RASTER_KEY, Provenance, Quantity

STRIP_CELLS = 4_000_000
_EXACT_IN_SINGLE = (gdal.GDT_Byte, gdal.GDT_Int16, gdal.GDT_UInt16, gdal.GDT_Float32)


@dataclass(frozen=True)
class Frame:
    """Where a raster lies, and how its cells relate to a ``Grid``, whose rows run north and columns east."""

    geotransform: Geotransform
    shape: tuple[int, int]
    crs: Crs
    scale: GroundScale = field(default_factory=GroundScale)

    @property
    def bounds(self) -> Bounds:
        x, width, _, y, _, height = self.geotransform
        xs, ys = (x, x + width * self.shape[1]), (y, y + height * self.shape[0])
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def _steps(self) -> tuple[float, float]:
        """Metres east for each stored column, and north for each stored row."""
        return self.geotransform[1] * self.scale.x, self.geotransform[5] * self.scale.y

    def reorder(self, values: Array) -> Array:
        """From the stored order to a grid's, or back."""
        east, north = self._steps
        return values[..., :: 1 if north > 0 else -1, :: 1 if east > 0 else -1]

    def grid(self, values: Array) -> Grid:
        """A grid of values that are already in a grid's order."""
        return Grid(values, abs(self._steps[0]), abs(self._steps[1]), self.scale.convergence)

    @property
    def _origin(self) -> tuple[float, float]:
        x, width, _, y, _, height = self.geotransform
        east, north = self._steps
        column, row = 0.5 if east > 0 else self.shape[1] - 0.5, 0.5 if north > 0 else self.shape[0] - 0.5
        return x + column * width, y + row * height

    def to_map(self, east: Array, north: Array) -> tuple[Array, Array]:
        return self._origin[0] + east / self.scale.x, self._origin[1] + north / self.scale.y

    def to_grid(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Metres east and north of the grid's first cell."""
        return (self._unwrapped(x) - self._origin[0]) * self.scale.x, (y - self._origin[1]) * self.scale.y

    def _unwrapped(self, x: Array) -> Array:
        """Longitudes by the names that this raster uses: −170 may be its 190."""
        middle = (self.bounds[0] + self.bounds[2]) / 2
        return x - 360 * np.round((x - middle) / 360) if self.crs.isGeographic() else x

    def to_stored_cells(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Fractional row and column in the file."""
        left, width, _, top, _, height = self.geotransform
        return (y - top) / height - 0.5, (self._unwrapped(x) - left) / width - 0.5

    def to_cells(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Fractional row and column in the grid."""
        east, north = self.to_grid(x, y)
        return north / abs(self._steps[1]), east / abs(self._steps[0])

    def on_ground(self, name: str, warn: Warn) -> Frame:
        """The frame with its scale in metres on the ground."""
        return replace(self, scale=ground_scale(self.crs, self.bounds, name, warn))

    def window(self, rows: slice, columns: slice) -> Frame:
        x, width, _, y, _, height = self.geotransform
        moved = (x + columns.start * width, width, 0.0, y + rows.start * height, 0.0, height)
        return replace(self, geotransform=moved, shape=(rows.stop - rows.start, columns.stop - columns.start))


@dataclass(frozen=True)
class Raster:
    grid: Grid
    frame: Frame
    quantity: Quantity
    provenance: Provenance


def is_rotated(geotransform: Geotransform, shape: tuple[int, int]) -> bool:
    """Whether rows or columns drift by more than a hundredth of a cell."""
    _, dx, x_by_row, _, y_by_column, dy = geotransform
    return abs(x_by_row * shape[0]) > 0.01 * abs(dx) or abs(y_by_column * shape[1]) > 0.01 * abs(dy)


def open_dataset(source: str, name: str) -> gdal.Dataset:
    try:
        dataset = gdal.Open(source)
    except RuntimeError:
        dataset = None
    if dataset is None:
        raise InputError(f"GDAL cannot open {name}. Export it as a GeoTIFF, or open it with Import grid.")
    require_whole(dataset, name)
    return dataset


def require_whole(dataset: gdal.Dataset, name: str) -> None:
    """GDAL reads zeros for what is missing from the end of some uncompressed formats."""
    driver, files = dataset.GetDriver().ShortName, [Path(file) for file in dataset.GetFileList() or []]
    if not dataset.RasterCount or not files or not all(map(os.path.isfile, files)):
        return
    needed = classic_size(files[0]) if driver == "netCDF" else 0
    if driver == "ENVI" and dataset.GetMetadataItem("file_compression", "ENVI") in (None, "0"):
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
    """True values in stored order: scaled and offset, with NaN wherever the band is masked."""
    scale, offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
    single = band.DataType in _EXACT_IN_SINGLE and (scale, offset) == (1, 0)
    dtype, gdal_type = (np.float32, gdal.GDT_Float32) if single else (np.float64, gdal.GDT_Float64)
    height, width = rows.stop - rows.start, columns.stop - columns.start
    require_memory(
        2.0 * height * width * np.dtype(dtype).itemsize,
        f"Reading {width:,} × {height:,} cells of {name}",
        "Clip the raster or resample it to larger cells.",
    )
    values = np.empty((height, width), dtype)
    masked = band.GetMaskFlags() not in (gdal.GMF_ALL_VALID, gdal.GMF_NODATA)
    nodata = band.GetNoDataValue()
    if nodata is not None and band.DataType == gdal.GDT_Float32 and abs(nodata) < 3.4e38:
        nodata = float(np.float32(nodata))
    # Before GDAL 3.7, signed bytes come as unsigned.
    signed_bytes = band.DataType == gdal.GDT_Byte and "SIGNEDBYTE" in band.GetMetadata("IMAGE_STRUCTURE").values()
    missing = parse_number(band.GetMetadataItem("missing_value") or "")  # netCDF's second dummy
    for strip in chunks(height, 256 * max(STRIP_CELLS // width // 256, 1)):
        progress(strip.start / height)
        window = (columns.start, rows.start + strip.start, width, strip.stop - strip.start)
        part = values[strip]
        part[:] = np.frombuffer(_read(band, window, gdal_type, name), dtype).reshape(part.shape)
        if signed_bytes:
            part[part > 127] -= 256
        # No survey reaches 1e29: such cells are dummies that the header fails to declare.
        blank = ~(np.abs(part) < 1e29)
        if nodata is not None:
            blank |= part == nodata
        if missing is not None and abs(missing) < 1e29:
            blank |= part == dtype(missing)
        if masked:
            mask = _read(band.GetMaskBand(), window, gdal.GDT_Byte, name)
            blank |= np.frombuffer(mask, np.uint8).reshape(part.shape) == 0
        np.copyto(part, np.nan, where=blank)
        band.FlushCache()
    if not single:
        values *= scale
        values += offset
    return values


def _read(band: gdal.Band, window: tuple[int, int, int, int], gdal_type: int, name: str) -> bytes:
    try:
        content: bytes | None = band.ReadRaster(*window, buf_type=gdal_type)
    except RuntimeError:
        content = None
    if content is None:
        raise InputError(f"{name} is damaged or cut short: {gdal.GetLastErrorMsg()}")
    return content


class RasterSource:
    """An open raster layer, whose values can be read whole or in part."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self.name = f"'{layer.name()}'"
        if layer.providerType() != "gdal":
            raise InputError(f"{self.name} is not a raster file. Export it as a GeoTIFF first.")
        self._layer = layer
        self.dataset = open_dataset(layer.source(), self.name)
        self.provenance = Provenance.from_json(self.dataset.GetMetadataItem(RASTER_KEY))
        geotransform = geotransform_of(self.dataset, self.name)
        shape = self.dataset.RasterYSize, self.dataset.RasterXSize
        if is_rotated(geotransform, shape):
            raise InputError(
                f"{self.name} is rotated against its CRS. Resample it to north-up first, with Import grid "
                "or with Raster, Projections, Warp."
            )
        self.frame = Frame(geotransform, shape, layer.crs())

    def values(self, band: int, rows: slice, columns: slice, progress: Progress = SILENT) -> Array:
        values = read_values(band_of(self.dataset, band, self.name), rows, columns, self.name, progress)
        for blank in self._layer.dataProvider().userNoDataValues(band):
            low, high = np.nan_to_num(blank.min(), nan=-np.inf), np.nan_to_num(blank.max(), nan=np.inf)
            values[(values >= values.dtype.type(low)) & (values <= values.dtype.type(high))] = np.nan
        return values

    def whole(self, band: int, progress: Progress = SILENT) -> Array:
        """All of a band, in stored order."""
        return self.values(band, slice(0, self.frame.shape[0]), slice(0, self.frame.shape[1]), progress)

    def quantity(self, band: int) -> Quantity:
        unit = self.provenance.unit or band_of(self.dataset, band, self.name).GetUnitType()
        return Quantity(self.provenance.quantity or self._layer.name(), unit)

    def require_known_units(self) -> None:
        west, south, east, north = self.frame.bounds
        fine = abs(self.frame.geotransform[1]) < 0.5 and (west, south) != (0, 0)
        if not self.frame.crs.isValid() and fine and could_be_degrees(np.r_[west, east], np.r_[south, north]):
            raise InputError(f"{self.name} has no CRS, and its coordinates look like degrees. {NO_CRS_ADVICE}")

    def read(self, band: int, warn: Warn, progress: Progress = SILENT) -> Raster:
        self.require_known_units()
        frame = self.frame.on_ground(self.name, warn)
        values = self.whole(band, progress)
        if np.isnan(values).all():
            raise InputError(f"Every cell of {self.name} is NoData. Check its NoData value and the band.")
        return Raster(frame.grid(frame.reorder(values)), frame, self.quantity(band), self.provenance)
