"""Rasters to grids."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ..formats.grids.gdal_bands import STRIP_CELLS, band_of, geotransform_of, read_values, require_whole
from ..formats.grids.grid_file import Geotransform, is_rotated
from ..formats.tables.coordinates import could_be_degrees
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, Grid
from ..geophysics.basics.messages import Warn
from ..geophysics.basics.progress import SILENT, Progress
from .crs import NO_CRS_ADVICE, Bounds, Crs, GroundScale, ground_scale
from .provenance import Provenance, Quantity

__all__ = ["STRIP_CELLS", "Frame", "Raster", "RasterSource", "open_dataset"]

FINE_CELL = 0.5  # a raster without a CRS whose cells are smaller may be in degrees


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
        xs = (x, x + width * self.shape[1])
        ys = (y, y + height * self.shape[0])
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def _steps(self) -> tuple[float, float]:
        """Metres east for each stored column, and north for each stored row."""
        return self.geotransform[1] * self.scale.x, self.geotransform[5] * self.scale.y

    def reorder(self, values: Array) -> Array:
        """From the stored order to a grid's, or back."""
        east, north = self._steps
        row_step = 1 if north > 0 else -1
        column_step = 1 if east > 0 else -1
        return values[..., ::row_step, ::column_step]

    def grid(self, values: Array) -> Grid:
        """A grid of values that are already in a grid's order."""
        return Grid(values, abs(self._steps[0]), abs(self._steps[1]), self.scale.convergence)

    @property
    def _origin(self) -> tuple[float, float]:
        x, width, _, y, _, height = self.geotransform
        east, north = self._steps
        column = 0.5 if east > 0 else self.shape[1] - 0.5
        row = 0.5 if north > 0 else self.shape[0] - 0.5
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


def open_dataset(source: str, name: str) -> gdal.Dataset:
    try:
        dataset = gdal.Open(source)
    except RuntimeError:
        dataset = None
    if dataset is None:
        raise InputError(f"GDAL cannot open {name}. Export it as a GeoTIFF, or open it with Import grid.")
    require_whole(dataset, name)
    return dataset


class RasterSource:
    """An open raster layer, whose values can be read whole or in part."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self.name = f"'{layer.name()}'"
        if layer.providerType() != "gdal":
            raise InputError(f"{self.name} is not a raster file. Export it as a GeoTIFF first.")
        self._layer = layer
        self.dataset = open_dataset(layer.source(), self.name)
        self.provenance = Provenance.of_raster(self.dataset.GetMetadata())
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
            low = np.nan_to_num(blank.min(), nan=-np.inf)
            high = np.nan_to_num(blank.max(), nan=np.inf)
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
        fine = abs(self.frame.geotransform[1]) < FINE_CELL and (west, south) != (0, 0)
        if not self.frame.crs.isValid() and fine and could_be_degrees(np.r_[west, east], np.r_[south, north]):
            raise InputError(f"{self.name} has no CRS, and its coordinates look like degrees. {NO_CRS_ADVICE}")

    def read(self, band: int, warn: Warn, progress: Progress = SILENT) -> Raster:
        self.require_known_units()
        frame = self.frame.on_ground(self.name, warn)
        values = self.whole(band, progress)
        if np.isnan(values).all():
            raise InputError(f"Every cell of {self.name} is NoData. Check its NoData value and the band.")
        return Raster(frame.grid(frame.reorder(values)), frame, self.quantity(band), self.provenance)
