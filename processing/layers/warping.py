"""Values of one raster at the cells or points of another CRS, by the project's datum transformations."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ..geophysics.basics.grid import Array, sample_bilinear
from ..geophysics.gridding.grid_merging import knots, resample_between_knots
from .crs import Crs, transform
from .raster import Frame, Raster


def outline(frame: Frame, crs: Crs, context: QgsCoordinateTransformContext) -> Array:
    """Rows of x and y, in ``crs``, of points spread over the raster out to its outermost cells' centres."""
    return np.reshape(_knots(frame, crs, context), (2, -1))


def _knots(frame: Frame, crs: Crs, context: QgsCoordinateTransformContext) -> tuple[Array, Array]:
    grid = frame.grid(np.broadcast_to(0.0, frame.shape))
    east, north = knots(grid.east, grid.north)
    return transform(*frame.to_map(east, north), frame.crs, crs, context)


def warp(raster: Raster, frame: Frame, context: QgsCoordinateTransformContext) -> Array:
    """The raster on another frame, in a grid's order; NaN where it has no data."""
    row, column = raster.frame.to_cells(*_knots(frame, raster.frame.crs, context))
    return resample_between_knots(raster.grid.values, row, column, frame.shape)


def sample(raster: Raster, x: Array, y: Array, crs: Crs, context: QgsCoordinateTransformContext) -> Array:
    """Bilinear values at points; NaN off the data."""
    x, y = transform(x, y, crs, raster.frame.crs, context)
    row, column = raster.frame.to_cells(x, y)
    return sample_bilinear(raster.grid.values, row, column)
