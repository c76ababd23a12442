"""Values of one raster at the cells or points of another CRS, by the project's datum transformations."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ..geophysics.basics.grid import Array, sample_bilinear
from ..geophysics.gridding.grid_merging import resample
from .crs import Crs, transform
from .raster import Frame, Raster

KNOTS = 65  # along each side; a transformation is so smooth that the cells between are interpolated


def outline(frame: Frame, crs: Crs, context: QgsCoordinateTransformContext) -> Array:
    """Rows of x and y, in ``crs``, of points spread over the raster out to its outermost cells' centres."""
    return np.reshape(_knots(frame, crs, context), (2, -1))


def _knots(frame: Frame, crs: Crs, context: QgsCoordinateTransformContext) -> tuple[Array, Array]:
    grid = frame.grid(np.broadcast_to(0.0, frame.shape))
    east, north = np.meshgrid(np.linspace(0, grid.east[-1], KNOTS), np.linspace(0, grid.north[-1], KNOTS))
    return transform(*frame.to_map(east, north), frame.crs, crs, context)


def warp(raster: Raster, frame: Frame, context: QgsCoordinateTransformContext) -> Array:
    """The raster on another frame, in a grid's order; NaN where it has no data."""
    knots = raster.frame.to_cells(*_knots(frame, raster.frame.crs, context))
    between = np.meshgrid(*(np.linspace(0, KNOTS - 1, cells) for cells in frame.shape), indexing="ij")
    return resample(raster.grid.values, *(sample_bilinear(index, *between) for index in knots))


def sample(raster: Raster, x: Array, y: Array, crs: Crs, context: QgsCoordinateTransformContext) -> Array:
    """Bilinear values at points; NaN off the data."""
    return sample_bilinear(
        raster.grid.values, *raster.frame.to_cells(*transform(x, y, crs, raster.frame.crs, context))
    )
