"""Contour lines, traced by GDAL."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from osgeo import gdal, ogr

from ..geophysics.basics.grid import Array, Grid
from ..geophysics.basics.progress import Progress
from ..geophysics.maps.contours import Contour, oriented_contour
from .compat import memory_vectors
from .raster_writer import NODATA

EDGE_MARGIN = 0.25  # cells; vertices nearer to the grid's edge are dropped


def trace_contours(grid: Grid, levels: list[float], progress: Progress) -> Iterator[Contour]:
    """The lines on which the grid has any of the levels."""
    if not levels:
        return
    vectors = memory_vectors()
    layer = vectors.CreateLayer("contours")
    layer.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
    _trace_into(layer, grid, levels, progress.part(0, 0.7))
    for feature in layer:
        progress.check()
        points = np.array(feature.GetGeometryRef().GetPoints())
        cells = _off_the_edge(points[:, 0] + 1j * points[:, 1], grid.shape)
        contour = oriented_contour(grid, feature.GetField(0), cells)
        if contour is not None:
            yield contour


def _trace_into(layer: ogr.Layer, grid: Grid, levels: list[float], progress: Progress) -> None:
    """Fill a layer with lines whose x is the column and y the row, and whose first field is the level."""
    rows, columns = grid.shape
    raster = gdal.GetDriverByName("MEM").Create("", columns, rows, 1, gdal.GDT_Float64)
    raster.SetGeoTransform((-0.5, 1, 0, -0.5, 0, 1))
    raster.WriteRaster(0, 0, columns, rows, np.nan_to_num(grid.values.astype(float), nan=NODATA).tobytes())
    errors: list[Exception] = []

    def goes_on(fraction: float, *_: object) -> int:
        try:
            progress(fraction)
        except Exception as error:  # it cannot pass through GDAL
            errors.append(error)
        return not errors

    try:
        gdal.ContourGenerate(
            raster.GetRasterBand(1),
            contourInterval=0,
            contourBase=0,
            fixedLevelCount=levels,
            useNoData=1,
            noDataValue=NODATA,
            dstLayer=layer,
            idField=-1,
            elevField=0,
            callback=goes_on,
        )
    finally:
        if errors:
            raise errors[0]


def _off_the_edge(cells: Array, shape: tuple[int, int]) -> Array:
    """GDAL runs lines square to the edge across the outermost half cell, which shows as a kink."""
    rows, columns = shape
    within_columns = np.abs(cells.real - (columns - 1) / 2) < columns / 2 - EDGE_MARGIN
    within_rows = np.abs(cells.imag - (rows - 1) / 2) < rows / 2 - EDGE_MARGIN
    return cells[within_columns & within_rows]
