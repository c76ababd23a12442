"""Polygons to cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsCoordinateTransformContext, QgsGeometry

from ..geophysics.basics.grid import Array
from ..geophysics.basics.progress import Progress
from .compat import memory_vectors
from .raster import Frame, Raster
from .shapes import read_shapes
from .vector import Source


def burn(polygons: Sequence[QgsGeometry], labels: Sequence[int], frame: Frame) -> Array:
    """For each cell, in a grid's order, the label of the last polygon that holds its centre, or 0."""
    vectors = memory_vectors()
    layer = vectors.CreateLayer("polygons")
    layer.CreateField(ogr.FieldDefn("label", ogr.OFTInteger))
    for polygon, label in zip(polygons, labels):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes(polygon.asWkb())))
        feature.SetField(0, int(label))
        layer.CreateFeature(feature)
    raster = gdal.GetDriverByName("MEM").Create("", frame.shape[1], frame.shape[0], 1, gdal.GDT_Int32)
    raster.SetGeoTransform(frame.geotransform)
    gdal.PushErrorHandler("CPLQuietErrorHandler")  # it would warn that neither has a CRS
    try:
        gdal.RasterizeLayer(raster, [1], layer, options=["ATTRIBUTE=label"])
    finally:
        gdal.PopErrorHandler()
    return frame.reorder(np.frombuffer(raster.ReadRaster(), np.int32).reshape(frame.shape))


def cells_inside(source: Source, frame: Frame, context: QgsCoordinateTransformContext) -> Array:
    """True for each cell, in a grid's order, whose centre a polygon of the source holds."""
    polygons = [feature.geometry() for feature in read_shapes(source, frame.crs, context)]
    return burn(polygons, [1] * len(polygons), frame) > 0


def values_inside(polygon: QgsGeometry, raster: Raster, progress: Progress) -> Array:
    """The known values of the cells whose centres the polygon holds."""
    progress.check()
    box = polygon.boundingBox()
    frame = raster.frame
    row_ends, column_ends = frame.to_stored_cells(
        np.array([box.xMinimum(), box.xMaximum()]), np.array([box.yMinimum(), box.yMaximum()])
    )
    rows = _span(row_ends, frame.shape[0])
    columns = _span(column_ends, frame.shape[1])
    if rows.start == rows.stop or columns.start == columns.stop:
        return np.empty(0)
    window = frame.window(rows, columns)
    inside = window.reorder(burn([polygon], [1], window)) > 0
    values = frame.reorder(raster.grid.values)[rows, columns][inside]
    return values[np.isfinite(values)].astype(float)


def _span(ends: Array, size: int) -> slice:
    """The cells of an axis that reach to both of two fractional indices."""
    start = int(np.clip(ends.min(), 0, size))
    stop = int(np.clip(ends.max() + 2, 0, size))
    return slice(start, stop)
