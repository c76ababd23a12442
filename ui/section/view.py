"""The editor's plot, and the mouse on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen
from qgis.PyQt.QtWidgets import QWidget

from ...processing.geophysics.basics.errors import InputError
from ...processing.geophysics.forward.measurement import Properties
from ...processing.geophysics.forward.outlines import all_vertices, moved, weld
from ...processing.geophysics.forward.polygons import Body
from ...processing.presentation.ramps import BLUE
from .document import SectionDocument
from .observations import Observations
from .picking import REACH, body_at, edge_at, vertex_at
from .plot import Panel, draw_axes, draw_curves, draw_section

HINT = "Choose the observed data, then press New section and draw a line on the map."
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
NEW_PROPERTIES = Properties(density=-300, susceptibility=0.01)
DRAG_PIXELS = 2  # a smaller movement is a click
CURVES_SHARE = 0.4  # of the height; the section has the rest
WHEEL_ZOOM = 0.85  # for each notch


def _pixel(event: Any) -> complex:
    return complex(event.pos().x(), event.pos().y())


class SectionView(QWidget):
    hovered = pyqtSignal(float)  # the distance, or NaN
    picked = pyqtSignal(int)
    finished_adding = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.document: SectionDocument | None = None
        self.selected = -1
        self.cursor_distance = np.nan
        self.zoom = 1.0
        self.sketch: list[complex] | None = None  # the vertices so far, while a body is being added
        self.shortcuts: list[tuple[Any, Any]] = []  # standard keys and their actions
        self._pointer = 0j
        self._grabbed: complex | None = None
        self._dragged: list[complex] = []  # one vertex, or all of a body's
        self._held: tuple[Panel, Panel] | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(320, 240)

    def _open(self) -> tuple[SectionDocument, Observations] | None:
        if self.document and self.document.observations:
            return self.document, self.document.observations
        return None

    def panels(self, document: SectionDocument, seen: Observations) -> tuple[Panel, Panel]:
        """The curves' and the section's. They hold still during a drag."""
        if self._held:
            return self._held
        # The pixels left over are for the axes' labels.
        width, height = self.width() - 84, self.height() - 34
        curves_box = QRectF(74, 6, width, CURVES_SHARE * height)
        section_box = QRectF(74, 12 + CURVES_SHARE * height, width, (1 - CURVES_SHARE) * height)

        length = seen.track.length
        beyond = 0.04 * length * max(self.zoom, 1) ** 2
        left, right = -beyond, length + beyond

        values = np.r_[seen.values[np.isfinite(seen.values)], document.calculated]
        margin = 0.15 * (np.ptp(values) or 1)
        curves = Panel(curves_box, complex(left, values.min() - margin), complex(right, values.max() + margin))

        # Down to a little below the bodies, and at least to a fifth of the line's length.
        below_bodies = 1.15 * all_vertices(document.bodies).imag - 0.15 * seen.ground.max()
        deepest = below_bodies.min(initial=seen.ground.min() - length / 5)
        top = seen.stations.imag.max()
        depth = min(top - deepest, 2 * length) * self.zoom
        section = Panel(section_box, complex(left, top - depth), complex(right, top + 0.07 * depth))
        return curves, section

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        try:
            painter.fillRect(self.rect(), QColor("white"))
            painter.setPen(QColor("black"))
            if opened := self._open():
                self._paint(painter, *opened)
            else:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, HINT)
        finally:
            painter.end()

    def _paint(self, painter: QPainter, document: SectionDocument, seen: Observations) -> None:
        curves, section = self.panels(document, seen)
        draw_axes(painter, curves, document.settings.quantity.unit, False)
        draw_axes(painter, section, "Elevation (m)", True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(curves.box)
        draw_curves(painter, curves, seen, document.calculated)
        painter.setClipRect(section.box)
        draw_section(painter, section, document, seen, self.selected)
        painter.setPen(QPen(QColor(BLUE), 1.5, Qt.PenStyle.DashLine))
        if self.sketch:
            painter.drawPolyline(
                section.polygon(np.array([*self.sketch, section.value(self._pointer), self.sketch[0]]))
            )
        painter.setClipRect(curves.box.united(section.box))
        if np.isfinite(self.cursor_distance):
            x = float(section.pixels(self.cursor_distance).real)
            painter.setPen(QColor(BLUE))
            painter.drawLine(QPointF(x, 0), QPointF(x, self.height()))

    def _snapped(
        self, panel: Panel, bodies: Sequence[Body], seen: Observations, pixel: complex, but: complex | None = None
    ) -> complex:
        """A vertex, else an edge, else the ground if one is near; never a place above the ground."""
        if (vertex := vertex_at(panel, bodies, pixel, but)) is not None:
            return vertex
        if (on_edge := edge_at(panel, bodies, pixel, but)) is not None:
            return on_edge
        place = panel.value(pixel)
        surface = complex(place.real, float(seen.ground_at(place.real)))
        return surface if pixel.imag < panel.pixels(surface).imag + REACH else place

    def commit(self, bodies: Sequence[Body]) -> None:
        try:
            if self.document:
                self.document.commit(bodies)
        except InputError as error:
            self.failed.emit(str(error))

    def mousePressEvent(self, event: Any) -> None:
        if not (opened := self._open()):
            return
        document, seen = opened
        pixel = _pixel(event)
        section = self.panels(document, seen)[1]
        vertex = vertex_at(section, document.bodies, pixel)
        if self.sketch is not None:
            if event.button() == RIGHT:
                self._finish_sketch(document)
            elif section.box.contains(QPointF(event.pos())):
                self.sketch.append(self._snapped(section, document.bodies, seen, pixel))
        elif event.button() == RIGHT and vertex is not None:
            self.commit(
                [replace(b, rings=tuple(ring[ring != vertex] for ring in b.rings)) for b in document.bodies]
            )
        elif event.button() == LEFT:
            if vertex is None:
                self.picked.emit(body_at(section, document.bodies, pixel))
            if vertex is not None:
                self._dragged = [vertex]
            elif self.selected >= 0:
                self._dragged = all_vertices([document.bodies[self.selected]]).tolist()
            else:
                self._dragged = []
            self._grabbed = pixel
            self._held = self.panels(document, seen)
        self.update()

    def _finish_sketch(self, document: SectionDocument) -> None:
        vertices = list(dict.fromkeys(self.sketch or []))  # without repeats, as from a double click
        self.sketch = None
        if len(vertices) > 2:
            names = {body.name for body in document.bodies}
            name = next(f"Body {n}" for n in range(1, len(names) + 2) if f"Body {n}" not in names)
            self.commit([*document.bodies, Body(name, (np.array(vertices),), NEW_PROPERTIES)])
            self.picked.emit(len(document.bodies) - 1)
        self.finished_adding.emit()

    def mouseMoveEvent(self, event: Any) -> None:
        if not (opened := self._open()):
            return
        document, seen = opened
        self._pointer = _pixel(event)
        section = self.panels(document, seen)[1]
        if self._grabbed is not None and self._dragged:
            self._drag(document, seen, section, self._grabbed)
        self.hovered.emit(section.value(self._pointer).real)

    def _drag(self, document: SectionDocument, seen: Observations, section: Panel, grabbed: complex) -> None:
        has_begun = document.bodies != document.saved
        if not has_begun and abs(self._pointer - grabbed) <= DRAG_PIXELS:
            return
        if len(self._dragged) == 1:
            vertex = self._dragged[0]
            moves = {vertex: self._snapped(section, document.saved, seen, self._pointer, vertex)}
        else:
            shift = section.value(self._pointer) - section.value(grabbed)
            moves = {vertex: vertex + shift for vertex in self._dragged}
        document.show(moved(document.saved, moves))

    def mouseReleaseEvent(self, event: Any) -> None:
        was_grabbed = self._grabbed is not None
        self._grabbed = None
        self._held = None
        if was_grabbed and self.document and self.document.bodies != self.document.saved:
            self.commit(self.document.bodies)
        self.update()

    def mouseDoubleClickEvent(self, event: Any) -> None:
        if not (opened := self._open()):
            return
        document, seen = opened
        section = self.panels(document, seen)[1]
        if self.sketch is not None:
            self._finish_sketch(document)
        elif vertex_at(section, document.bodies, _pixel(event)) is None:
            on_edge = edge_at(section, document.bodies, _pixel(event))
            if on_edge is not None:
                self.commit(weld(document.bodies, on_edge))

    def wheelEvent(self, event: Any) -> None:
        notches = event.angleDelta().y() / 120
        self.zoom = float(np.clip(self.zoom * WHEEL_ZOOM**notches, 0.02, 5))
        self.update()

    def event(self, event: Any) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and self._action_for(event):
            event.accept()  # or QGIS's own Undo would take the key
            return True
        return bool(super().event(event))

    def _action_for(self, event: Any) -> Any:
        return next((action for key, action in self.shortcuts if event.matches(key)), None)

    def keyPressEvent(self, event: Any) -> None:
        if action := self._action_for(event):
            action.trigger()
        elif event.key() == Qt.Key.Key_Escape and self.sketch is not None:
            self.sketch = None
            self.finished_adding.emit()
        else:
            super().keyPressEvent(event)

    def leaveEvent(self, event: Any) -> None:
        self.hovered.emit(np.nan)
