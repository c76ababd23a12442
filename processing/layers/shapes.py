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
    index, parts = source.field_index(field) if field else -1, defaultdict(list)
    for feature in read_shapes(source, source.crs, context):
        name = (as_text(feature[index]) or "(unnamed)") if field else f"Feature {feature.id()}"
        parts[name].append(feature.geometry().makeValid())
    units = {name: QgsGeometry.unaryUnion(parts[name]) for name in sorted(parts)}
    for unit in units.values():
        unit.convertGeometryCollectionToSubclass(QgsWkbTypes.GeometryType.PolygonGeometry)
        unit.convertToMultiType()
    return units


def polygon_rings(geometry: QgsGeometry) -> list[list[Array]]:
    """For each part, its outer ring and then its holes, as rows of x and y without the closing vertex."""
    parts = geometry.asMultiPolygon() if geometry.isMultipart() else [geometry.asPolygon()]
    return [[np.array([(point.x(), point.y()) for point in ring[:-1]]) for ring in part] for part in parts]


def points_inside(polygon: QgsGeometry, x: Array, y: Array) -> Array:
    box, inside = polygon.boundingBox(), np.zeros(len(x), bool)
    near = np.flatnonzero(
        (x >= box.xMinimum()) & (x <= box.xMaximum()) & (y >= box.yMinimum()) & (y <= box.yMaximum())
    )
    engine = QgsGeometry.createGeometryEngine(polygon.constGet())
    engine.prepareGeometry()
    inside[near] = [engine.intersects(QgsPoint(*point)) for point in zip(x[near].tolist(), y[near].tolist())]
    return inside


def line_parts(geometry: QgsGeometry) -> list[Array]:
    """The vertices of each part, as rows of x and y."""
    parts = geometry.asMultiPolyline() if geometry.isMultipart() else [geometry.asPolyline()]
    return [np.array([(point.x(), point.y()) for point in part]) for part in parts if len(part) > 1]


def line(x: Array, y: Array) -> QgsGeometry:
    return QgsGeometry(QgsLineString(x.tolist(), y.tolist()))


def lines_on(frame: Frame, paths: list[Array]) -> Shapes:
    """Lines from vertices given as east + i north on a raster's grid."""
    return Shapes((line(*frame.to_map(path.real, path.imag)) for path in paths), QgsWkbTypes.Type.LineString)


def cells_outline(frame: Frame, window: tuple[slice, slice], chosen: Array) -> QgsGeometry:
    """The multipolygon around the chosen cells of a window of the frame's grid."""
    grid, (row, column) = frame.grid(chosen), np.nonzero(np.diff(np.pad(chosen, ((0, 0), (1, 1)))))
    east = (column + window[1].start - 0.5) * grid.dx
    sides = (frame.to_map(east[end::2], (row[::2] + window[0].start + end - 0.5) * grid.dy) for end in (0, 1))
    runs = [
        QgsGeometry.fromRect(QgsRectangle(*box))
        for box in zip(*(axis.tolist() for side in sides for axis in side))
    ]
    outline = QgsGeometry.unaryUnion(runs)
    outline.convertToMultiType()
    return outline
