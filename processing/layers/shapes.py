"""Lines and polygons, to and from arrays of vertices."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsPointXY,
    QgsRectangle,
    QgsWkbTypes,
)

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from .crs import Crs, crs_name
from .raster import Frame
from .vector import Source, as_text
from .vector_writer import Shapes


def reprojected(
    geometry: QgsGeometry, source: Crs, target: Crs, context: QgsCoordinateTransformContext
) -> QgsGeometry:
    """A copy in the target CRS, or unmoved if either CRS is missing."""
    moved = QgsGeometry(geometry)
    if source != target and source.isValid() and target.isValid():
        try:
            moved.transform(QgsCoordinateTransform(source, target, context))
        except QgsCsException:
            raise InputError(
                f"A feature cannot be transformed to {crs_name(target)}. Clip its layer to the survey."
            ) from None
    return moved


def read_shapes(
    source: Source, crs: Crs, context: QgsCoordinateTransformContext, may_be_empty: bool = False
) -> list[QgsFeature]:
    """The features that have a geometry, in ``crs`` and with curves made into straight segments."""
    features = [feature for feature in source.iterate() if not feature.geometry().isEmpty()]
    if not features and not may_be_empty:
        raise InputError(f"{source.name} is empty: it has no features with a geometry.")
    for feature in features:
        geometry = feature.geometry()
        geometry.convertToStraightSegment()
        feature.setGeometry(reprojected(geometry, source.crs, crs, context))
    return features


def dissolve(source: Source, field: str, context: QgsCoordinateTransformContext) -> dict[str, QgsGeometry]:
    """One valid multipolygon for each value of ``field`` or, without one, for each feature."""
    index = source.field_index(field) if field else None
    parts = defaultdict(list)
    for feature in read_shapes(source, source.crs, context):
        name = _unit_name(feature, index)
        parts[name].append(feature.geometry().makeValid())
    units = {name: QgsGeometry.unaryUnion(parts[name]) for name in sorted(parts)}
    for unit in units.values():
        unit.convertGeometryCollectionToSubclass(QgsWkbTypes.GeometryType.PolygonGeometry)
        unit.convertToMultiType()
    return units


def _unit_name(feature: QgsFeature, field_index: int | None) -> str:
    if field_index is None:
        return f"Feature {feature.id()}"
    return as_text(feature[field_index]) or "(unnamed)"


def _vertices(points: list[QgsPointXY]) -> Array:
    return np.array([(point.x(), point.y()) for point in points])


def polygon_rings(geometry: QgsGeometry) -> list[list[Array]]:
    """For each part, its outer ring and then its holes, as rows of x and y without the closing vertex."""
    parts = geometry.asMultiPolygon() if geometry.isMultipart() else [geometry.asPolygon()]
    return [[_vertices(ring[:-1]) for ring in part] for part in parts]


def points_inside(polygon: QgsGeometry, x: Array, y: Array) -> Array:
    """For each point, whether it lies within the polygon or on its outline."""
    box = polygon.boundingBox()
    near = np.flatnonzero(
        (x >= box.xMinimum()) & (x <= box.xMaximum()) & (y >= box.yMinimum()) & (y <= box.yMaximum())
    )
    engine = QgsGeometry.createGeometryEngine(polygon.constGet())
    engine.prepareGeometry()
    inside = np.zeros(len(x), bool)
    inside[near] = [engine.intersects(QgsPoint(*point)) for point in zip(x[near].tolist(), y[near].tolist())]
    return inside


def line_parts(geometry: QgsGeometry) -> list[Array]:
    """The vertices of each part, as rows of x and y."""
    parts = geometry.asMultiPolyline() if geometry.isMultipart() else [geometry.asPolyline()]
    return [_vertices(part) for part in parts if len(part) > 1]


def line(x: Array, y: Array) -> QgsGeometry:
    return QgsGeometry(QgsLineString(x.tolist(), y.tolist()))


def lines_on(frame: Frame, paths: list[Array]) -> Shapes:
    """Lines from vertices given as east + i north on a raster's grid."""
    return Shapes((line(*frame.to_map(path.real, path.imag)) for path in paths), QgsWkbTypes.Type.LineString)


def cells_outline(frame: Frame, window: tuple[slice, slice], chosen: Array) -> QgsGeometry:
    """The multipolygon around the chosen cells of a window of the frame's grid."""
    grid = frame.grid(chosen)
    window_rows, window_columns = window
    # Along each row, the changes are by turns the start and the end of a run of chosen cells.
    padded = np.pad(chosen, ((0, 0), (1, 1)))
    row, column = np.nonzero(np.diff(padded))
    east = (column + window_columns.start - 0.5) * grid.dx
    run_row = row[::2] + window_rows.start
    start_x, start_y = frame.to_map(east[::2], (run_row - 0.5) * grid.dy)
    end_x, end_y = frame.to_map(east[1::2], (run_row + 0.5) * grid.dy)
    boxes = np.column_stack([start_x, start_y, end_x, end_y])
    runs = [QgsGeometry.fromRect(QgsRectangle(*box)) for box in boxes.tolist()]
    outline = QgsGeometry.unaryUnion(runs)
    outline.convertToMultiType()
    return outline
