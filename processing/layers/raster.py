"""Rasters to grids."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ..formats.grids.gdal_bands import STRIP_CELLS, band_of, read_values, require_whole
from ..formats.grids.gdal_grids import Position, position_of
from ..formats.grids.grid_file import Geotransform, is_rotated
from ..formats.grids.stated_axes import METRES_PER_DEGREE, assumed_crs, in_crs_units, require_flat
from ..formats.tables.coordinates import could_be_degrees
from ..formats.text.stated_crs import from_prj_file
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, Grid
from ..geophysics.basics.messages import Warn
from ..geophysics.basics.progress import SILENT, Progress
from .crs import NO_CRS_ADVICE, Bounds, Crs, GroundScale, ground_scale, metres_per_unit, on_earth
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
        self.doubts: list[str] = []  # about its position, for whoever uses that to pass on
        position = position_of(self.dataset, self.name, self.doubts.append)
        crs = self._crs(position)
        geotransform = in_crs_units(
            position.geotransform, position.axis_unit, metres_per_unit(crs), self.name, self.doubts.append
        )
        shape = self.dataset.RasterYSize, self.dataset.RasterXSize
        if is_rotated(geotransform, shape):
            raise InputError(
                f"{self.name} is rotated against its CRS. Resample it to north-up first, with Import grid "
                "or with Raster, Projections, Warp."
            )
        self.frame = Frame(geotransform, shape, crs)

    def _crs(self, position: Position) -> Crs:
        """The layer's, which the user may have set, or else the one that Import grid would find."""
        own = self._layer.crs()
        if on_earth(own):
            return own
        path = Path(self._layer.source())
        stated = position.crs or (from_prj_file(path) if os.path.isfile(path) else "")
        stated = stated or assumed_crs(position.axis_unit, self.name, self.doubts.append)
        found = Crs()
        if stated:
            found.createFromString(stated)
        return found if on_earth(found) else own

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
        like_degrees = fine and could_be_degrees(np.r_[west, east], np.r_[south, north])
        if not self.frame.crs.isValid() and (like_degrees or self._has_shape_of_globe()):
            raise InputError(f"{self.name} has no CRS, and its coordinates look like degrees. {NO_CRS_ADVICE}")

    def _has_shape_of_globe(self) -> bool:
        """From pole to pole and all the way round, with either its nodes or its edges on those limits."""
        west, south, east, north = self.frame.bounds
        _, dx, _, _, _, dy = self.frame.geotransform
        misses = abs(east - west - 360) / abs(dx), abs(south + 90) / abs(dy), abs(north - 90) / abs(dy)
        return round(max(misses)) <= 1

    def require_flat(self) -> None:
        """Refuse a raster that covers too much of the globe to be taken as a plane."""
        if not on_earth(self.frame.crs):
            return
        west, south, east, north = self.frame.bounds
        metres = metres_per_unit(self.frame.crs)
        degrees = 1.0 if metres is None else metres / METRES_PER_DEGREE
        # A grid in metres that was given a CRS in degrees is refused for that, when it is read.
        if metres is not None or could_be_degrees(np.r_[west + east] / 2, np.r_[south + north] / 2):
            require_flat((east - west) * degrees, (north - south) * degrees, self.name)

    def read(self, band: int, warn: Warn, progress: Progress = SILENT) -> Raster:
        for doubt in self.doubts:
            warn(doubt)
        self.require_known_units()
        frame = self.frame.on_ground(self.name, warn)
        values = self.whole(band, progress)
        if np.isnan(values).all():
            raise InputError(f"Every cell of {self.name} is NoData. Check its NoData value and the band.")
        return Raster(frame.grid(frame.reorder(values)), frame, self.quantity(band), self.provenance)
