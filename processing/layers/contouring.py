"""Contour lines, traced by GDAL."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from osgeo import gdal, ogr

from ..geophysics.basics.grid import Array, Grid, sample_bilinear
from ..geophysics.basics.progress import Progress
from .compat import memory_vectors
from .raster_writer import NODATA


@dataclass(frozen=True)
class Contour:
    """Vertices are east + i north on the grid, in the order that keeps lower values on the left."""

    level: float
    vertices: Array

    @property
    def encloses_low(self) -> bool:
        offsets = self.vertices - self.vertices[0]
        return bool(abs(offsets[-1]) < 1e-6 and np.sum(np.conj(offsets[:-1]) * offsets[1:]).imag > 0)


def trace_contours(grid: Grid, levels: list[float], progress: Progress) -> Iterator[Contour]:
    rows, columns = grid.shape
    raster = gdal.GetDriverByName("MEM").Create("", columns, rows, 1, gdal.GDT_Float64)
    raster.SetGeoTransform((-0.5, 1, 0, -0.5, 0, 1))
    raster.WriteRaster(0, 0, columns, rows, np.nan_to_num(grid.values.astype(float), nan=NODATA).tobytes())
    vectors = memory_vectors()
    layer = vectors.CreateLayer("contours")
    layer.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
    stop: list[Exception] = []

    def report(fraction: float, *_: object) -> int:
        try:
            progress(0.7 * fraction)
        except Exception as error:  # it cannot pass through GDAL
            stop.append(error)
        return not stop

    try:
        gdal.ContourGenerate(raster.GetRasterBand(1), 0, 0, levels, 1, NODATA, layer, -1, 0, callback=report)
    finally:
        if stop:
            raise stop[0]
    for feature in layer:
        progress.check()
        cells = np.array(feature.GetGeometryRef().GetPoints())[:, :2] @ [1, 1j]
        # GDAL runs lines square to the edge across the outermost half cell, which shows as a kink.
        cells = cells[
            (np.abs(cells.real - (columns - 1) / 2) < columns / 2 - 0.25)
            & (np.abs(cells.imag - (rows - 1) / 2) < rows / 2 - 0.25)
        ]
        middle, step = (cells[1:] + cells[:-1]) / 2, np.diff(cells)
        if np.abs(step).sum() < 0.01:
            continue
        left, right = (
            sample_bilinear(grid.values, side.imag, side.real)
            for side in (middle + 0.1j * step, middle - 0.1j * step)
        )
        cells = cells[::-1] if np.nansum(left - right) > 0 else cells
        yield Contour(feature.GetField(0), cells.real * grid.dx + 1j * cells.imag * grid.dy)
