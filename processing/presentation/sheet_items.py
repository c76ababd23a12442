"""The furniture of a map sheet, all made of QGIS's own layout items so that it stays editable. Sizes are mm."""

from __future__ import annotations

import base64
import textwrap
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientFillSymbolLayer,
    QgsGradientStop,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutItemShape,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPrintLayout,
    QgsSimpleLineSymbolLayer,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ..geophysics.basics.rounding import nearest_round
from ..layers import compat
from .line_style import pen
from .scales import number_text

LEGEND_CHARACTERS = 27
MAX_BAR_LABELS = 15
_ARROW = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 50" stroke="#000" stroke-width=".7" '
    b'stroke-linejoin="round"><path d="M6.5 11V1l7 10V1" fill="none" stroke-width="1.4"/>'
    b'<path d="M10 15 3 48l7-7z"/><path d="m10 15 7 33-7-7z" fill="#fff"/></svg>'
)


def text_format(size: float, bold: bool = False) -> QgsTextFormat:
    font = QFont()
    font.setBold(bold)
    font.setPointSizeF(size)
    return QgsTextFormat.fromQFont(font)


def _place(layout: QgsPrintLayout, item: Any, name: str, box: QRectF) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def add_label(
    layout: QgsPrintLayout, name: str, text: str, box: QRectF, size: float, bold: bool = False
) -> QgsLayoutItemLabel:
    label = QgsLayoutItemLabel(layout)
    # A label would run what stands between [% and %] as an expression, and expand $CURRENT_DATE.
    label.setText(text.replace("[%", "[\u2060%").replace("$CURRENT_DATE", "$\u2060CURRENT_DATE"))
    compat.set_label_format(label, text_format(size, bold))
    label.setMargin(0)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    return _place(layout, label, name, box)


def add_colour_bar(
    layout: QgsPrintLayout, stops: list[tuple[float, QColor]], stepped: bool, title: str, box: QRectF
) -> None:
    """Stops are spaced evenly, lowest at the bottom, which is how an equalised scale shares out the map."""
    heading = add_label(layout, "Colour bar title", title, QRectF(box.x(), box.y(), box.width(), 12), 8, bold=True)
    heading.setVAlign(Qt.AlignmentFlag.AlignBottom)
    top, height, spans = box.y() + 15, box.height() - 17, len(stops) - (not stepped)
    inner = [
        QgsGradientStop(place / spans, colour) for place, (_, colour) in enumerate(stops) if 0 < place < spans
    ]
    fill = QgsGradientFillSymbolLayer(gradientColorType=compat.gradient_from_ramp())
    fill.setColorRamp(QgsGradientColorRamp(stops[0][1], stops[-1][1], stepped, inner))
    fill.setReferencePoint1(QPointF(0.5, 1))
    fill.setReferencePoint2(QPointF(0.5, 0))
    bar = QgsLayoutItemShape(layout)
    symbol = QgsFillSymbol()
    symbol.changeSymbolLayer(0, fill)
    symbol.appendSymbolLayer(QgsSimpleLineSymbolLayer(QColor("black"), 0.2))
    bar.setSymbol(symbol)
    _place(layout, bar, "Colour bar", QRectF(box.x(), top, 6, height))
    for place, (value, _) in list(enumerate(stops))[:: -(-len(stops) // MAX_BAR_LABELS)]:
        if abs(value) < float("inf"):  # a stepped scale's stops are its classes' upper ends
            level = top + height * (1 - (place + stepped) / spans)
            text = number_text(float(f"{value:.7g}")).replace("-", "−")
            label = add_label(layout, "Colour bar value", text, QRectF(box.x() + 7.5, level - 2, 30, 4), 7)
            label.setVAlign(Qt.AlignmentFlag.AlignVCenter)


def add_grid(view: QgsLayoutItemMap) -> None:
    grid, extent = QgsLayoutItemMapGrid("Coordinates", view), view.extent()
    interval = nearest_round(max(extent.width(), extent.height()) / 5.5, (1, 2, 5, 10))
    grid.setIntervalX(interval)
    grid.setIntervalY(interval)
    grid.setStyle(QgsLayoutItemMapGrid.GridStyle.Cross)
    grid.setCrossLength(1.2)
    grid.setLineSymbol(pen("#303030", 0.12))
    grid.setFrameStyle(QgsLayoutItemMapGrid.FrameStyle.ExteriorTicks)
    grid.setFrameWidth(1.2)
    grid.setFramePenSize(0.2)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationTextFormat(text_format(7))
    grid.setAnnotationPrecision(len(number_text(interval).partition(".")[2]))
    if view.crs().isGeographic():
        grid.setAnnotationFormat(QgsLayoutItemMapGrid.AnnotationFormat.DecimalWithSuffix)
    sides = QgsLayoutItemMapGrid.BorderSide
    grid.setAnnotationDirection(QgsLayoutItemMapGrid.AnnotationDirection.Vertical, sides.Left)
    for side in (sides.Top, sides.Right):
        grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)
    view.grids().addGrid(grid)
    view.updateBoundingRect()  # or blended layers, which are drawn as an image, would cut the labels off


def add_scale_bar(layout: QgsPrintLayout, view: QgsLayoutItemMap, metres_per_mm: float, box: QRectF) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.setStyle("Single Box")
    segment = nearest_round(metres_per_mm * box.width() / 3.4, (1, 2, 2.5, 5, 10))
    units = QgsUnitTypes.DistanceUnit
    bar.setUnits(units.DistanceKilometers if segment >= 1000 else units.DistanceMeters)
    bar.setUnitLabel("km" if segment >= 1000 else "m")
    bar.setUnitsPerSegment(segment / 1000 if segment >= 1000 else segment)
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.6)
    bar.setLabelBarSpace(1.2)
    bar.setBoxContentSpace(0)
    bar.setTextFormat(text_format(7))
    _place(layout, bar, "Scale bar", box).resizeToMinimumWidth()


def add_north_arrow(layout: QgsPrintLayout, view: QgsLayoutItemMap, true_north: bool, box: QRectF) -> None:
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath("base64:" + base64.b64encode(_ARROW).decode(), QgsLayoutItemPicture.Format.FormatSVG)
    _place(layout, arrow, "North arrow", box)
    arrow.setLinkedMap(view)
    if true_north:
        arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)


def add_legend(
    layout: QgsPrintLayout, view: QgsLayoutItemMap, layers: list[QgsMapLayer], box: QRectF
) -> QgsLayoutItemLegend:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.clear()
    for layer in layers:
        title = textwrap.fill(layer.name(), LEGEND_CHARACTERS)
        root.addLayer(layer).setCustomProperty("legend/title-label", title)
    for part, bold in ((QgsLegendStyle.Style.Subgroup, True), (QgsLegendStyle.Style.SymbolLabel, False)):
        compat.set_legend_format(legend.rstyle(part), text_format(7, bold))
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 0.9)
    legend.setSymbolHeight(2.8)
    legend.setBoxSpace(0)
    legend.setBackgroundEnabled(False)
    return _place(layout, legend, "Legend", box)
