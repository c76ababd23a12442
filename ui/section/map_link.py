"""The section on the map: drawing its line, and mirroring the cursor both ways."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...processing.geophysics.basics.grid import Array
from ...processing.layers.crs import transform
from ...processing.layers.shapes import line
from .observations import Observations

NEAR_PIXELS = 25
LINE_VERTICES = 30  # so that the line bends where the map's CRS bends it


def _band(canvas: QgsMapCanvas) -> QgsRubberBand:
    band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
    band.setColor(QColor("black"))
    band.setSecondaryStrokeColor(QColor("white"))
    band.setWidth(2)
    return band


class LineTool(QgsMapTool):
    """Two clicks draw a straight line, since the section's bodies are square to it."""

    drawn = pyqtSignal(QgsGeometry)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.band = _band(canvas)
        self._start: QgsPointXY | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._start is not None:
            self.band.setToGeometry(QgsGeometry.fromPolylineXY([self._start, event.mapPoint()]), None)

    def canvasReleaseEvent(self, event: Any) -> None:
        start = self._start
        self._start = None
        self.band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if start is None or start == event.mapPoint():
            self._start = event.mapPoint()
        else:
            self.drawn.emit(QgsGeometry.fromPolylineXY([start, event.mapPoint()]))

    def deactivate(self) -> None:
        self._start = None
        self.band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        super().deactivate()


class MapLink:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._band = _band(canvas)
        self._seen: Observations | None = None
        self.tool = LineTool(canvas)
        self.marker = QgsVertexMarker(canvas)
        self.marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self.marker.setColor(QColor("black"))
        self.marker.setFillColor(QColor("#fdc02a"))
        self.marker.setIconSize(12)
        self.marker.hide()

    def _on_canvas(self, seen: Observations, distance: Array) -> tuple[Array, Array]:
        crs, context = self._canvas.mapSettings().destinationCrs(), QgsProject.instance().transformContext()
        return transform(*seen.plane.to_map(*seen.track.at(distance)), seen.plane.crs, crs, context)

    def show_line(self, seen: Observations | None) -> None:
        self._seen = seen
        self._band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        self.marker.hide()
        if seen is not None:
            self._band.setToGeometry(
                line(*self._on_canvas(seen, np.linspace(0, seen.track.length, LINE_VERTICES))), None
            )

    def mark(self, distance: float) -> None:
        on_line = self._seen is not None and 0 <= distance <= self._seen.track.length
        self.marker.setVisible(on_line)
        if on_line and self._seen is not None:
            x, y = self._on_canvas(self._seen, np.array([distance]))
            self.marker.setCenter(QgsPointXY(x[0], y[0]))

    def distance_of(self, point: QgsPointXY) -> float:
        """Along the line, of a point on the canvas that is near it; else NaN."""
        if self._seen is None:
            return np.nan
        crs, context = self._canvas.mapSettings().destinationCrs(), QgsProject.instance().transformContext()
        east, north = self._seen.plane.from_map(np.array([point.x()]), np.array([point.y()]), crs, context)
        distance, _ = self._seen.track.project(east, north)
        x, y = self._on_canvas(self._seen, distance)
        is_near = np.hypot(x[0] - point.x(), y[0] - point.y()) <= NEAR_PIXELS * self._canvas.mapUnitsPerPixel()
        return float(distance[0]) if is_near else np.nan

    def remove(self) -> None:
        self._canvas.unsetMapTool(self.tool)
        for item in (self._band, self.marker, self.tool.band):
            self._canvas.scene().removeItem(item)
