"""Drawing the curves above the section, and converting between pixels and metres."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from ...processing.geophysics.basics.grid import Array
from ...processing.geophysics.basics.rounding import nearest_round
from ...processing.geophysics.forward.outlines import all_vertices
from ...processing.presentation.model_reports import body_colour, body_label
from ...processing.presentation.ramps import GREY, RED
from ...processing.presentation.scales import number_text
from .document import SectionDocument
from .observations import Observations

HANDLE = 3  # pixels to each side of a vertex
_INK = QColor("#1d2530")
_FAINT = QColor("#e4e7eb")


@dataclass(frozen=True)
class Panel:
    """A box of pixels that shows the values from ``low`` to ``high``, each given as x + i y."""

    box: QRectF
    low: complex
    high: complex

    def pixels(self, values: Array | complex) -> Array:
        offset = np.asarray(values) - self.low
        size = self.high - self.low
        x = self.box.left() + offset.real / size.real * self.box.width()
        y = self.box.bottom() - offset.imag / size.imag * self.box.height()
        return x + 1j * y

    def value(self, pixel: complex) -> complex:
        size = self.high - self.low
        across = (pixel.real - self.box.left()) / self.box.width()
        up = (self.box.bottom() - pixel.imag) / self.box.height()
        return self.low + complex(across * size.real, up * size.imag)

    def polygon(self, values: Array) -> QPolygonF:
        return QPolygonF([QPointF(pixel.real, pixel.imag) for pixel in self.pixels(values).tolist()])


def _ticks(low: float, high: float, count: float) -> Iterable[float]:
    step = nearest_round((high - low) / max(count, 1.5))
    return (float(f"{n * step:.10g}") for n in range(math.ceil(low / step), math.floor(high / step) + 1))


def draw_axes(painter: QPainter, panel: Panel, title: str, with_distances: bool) -> None:
    box = panel.box
    centred = Qt.AlignmentFlag.AlignCenter
    for tick in _ticks(panel.low.imag, panel.high.imag, box.height() / 40):
        y = float(panel.pixels(1j * tick).imag)
        painter.setPen(_FAINT)
        painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))
        painter.setPen(_INK)
        painter.drawText(
            QRectF(0, y - 10, box.left() - 4, 20),
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter,
            number_text(tick),
        )
    for tick in _ticks(panel.low.real, panel.high.real, box.width() / 110):
        x = float(panel.pixels(tick).real)
        painter.setPen(_FAINT)
        painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
        painter.setPen(_INK)
        if with_distances:
            painter.drawText(QRectF(x - 50, box.bottom(), 100, 20), centred, number_text(tick / 1000, "km"))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(box)
    painter.save()
    painter.translate(0, box.bottom())
    painter.rotate(-90)
    painter.drawText(QRectF(0, 0, box.height(), 18), centred, title)
    painter.restore()


def draw_curves(painter: QPainter, panel: Panel, seen: Observations, calculated: Array) -> None:
    known = np.isfinite(seen.values)
    painter.setPen(QPen(_INK, 4 if known.sum() < 200 else 2, cap=Qt.PenCapStyle.RoundCap))
    painter.drawPoints(panel.polygon((seen.stations.real + 1j * seen.values)[known]))
    painter.drawText(panel.box.adjusted(6, 2, 0, 0), "• Observed")
    painter.setPen(QPen(QColor(RED), 2))
    painter.drawPolyline(panel.polygon(seen.stations.real + 1j * calculated))
    painter.drawText(panel.box.adjusted(100, 2, 0, 0), "— Calculated")


def draw_section(
    painter: QPainter, panel: Panel, document: SectionDocument, seen: Observations, selected: int
) -> None:
    measurement = document.settings.measurement(seen.azimuth)
    for number, body in enumerate(document.bodies):
        path = QPainterPath()
        for ring in body.rings:
            path.addPolygon(panel.polygon(ring))
            path.closeSubpath()
        painter.setPen(QPen(_INK, 2.5 if number == selected else 1))
        painter.setBrush(body_colour(body, document.bodies, measurement))
        painter.drawPath(path)
        shown = path.boundingRect().intersected(panel.box)
        # A narrow body has room for its name at most; the table gives the rest.
        for text in (body_label(body, measurement), body.name):
            if painter.boundingRect(shown, Qt.AlignmentFlag.AlignCenter, text).width() <= shown.width():
                painter.drawText(shown.adjusted(0, -20, 0, 20), Qt.AlignmentFlag.AlignCenter, text)
                break
    painter.setPen(QPen(QColor(GREY), 1.5))
    painter.drawPolyline(panel.polygon(seen.stations.real + 1j * seen.ground))
    painter.setPen(QPen(QColor(42, 130, 100, 150), 4, cap=Qt.PenCapStyle.RoundCap))
    painter.drawPoints(panel.polygon(seen.depths))
    painter.setPen(_INK)
    painter.setBrush(QColor("white"))
    for pixel in panel.pixels(all_vertices(document.bodies)).tolist():
        painter.drawRect(QRectF(pixel.real - HANDLE, pixel.imag - HANDLE, 2 * HANDLE, 2 * HANDLE))
