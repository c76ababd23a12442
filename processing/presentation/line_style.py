"""Styles for lines and polygons."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsHashedLineSymbolLayer,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ..geophysics.basics.grid import Array
from ..layers import compat
from . import ramps, scales
from .scales import number_text
from .vector_style import VectorStyle, graduated

INK = "#1c1c1c"


def pen(colour: str, width: float, style: str = "solid") -> QgsLineSymbol:
    properties = {
        "color": colour,
        "width": str(width),
        "line_style": style,
        "capstyle": "round",
        "joinstyle": "round",
    }
    return QgsLineSymbol.createSimple(properties)


def label_lines(layer: QgsVectorLayer, expression: str) -> None:
    text = QgsTextFormat()
    text.setSize(7)
    text.setColor(QColor(INK))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.6)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.placement = QgsPalLayerSettings.Placement.Line
    settings.repeatDistance = 110
    settings.lineSettings().setPlacementFlags(compat.on_line_placement())
    settings.thinningSettings().setMinimumFeatureSize(14)
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def contour_lines(interval: float, unit: str) -> VectorStyle:
    def style(layer: QgsVectorLayer) -> None:
        ticks = QgsHashedLineSymbolLayer()
        ticks.setSubSymbol(pen(INK, 0.13))
        ticks.setHashLength(0.8)
        ticks.setInterval(2.2)
        ticks.setOffset(-0.4)  # to the left, which is downhill
        ticked = pen(INK, 0.13)
        ticked.appendSymbolLayer(ticks)
        root = QgsRuleBasedRenderer.Rule(None)
        for symbol, condition, label in (
            (pen(INK, 0.13), '"major" = 0', f"Every {number_text(interval, unit)}"),
            (pen(INK, 0.36), '"major" = 1', "Index contour"),
            (ticked, '"low" = 1', "Closed low"),
        ):
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=label))
        layer.setRenderer(QgsRuleBasedRenderer(root))
        label_lines(layer, 'if("major" = 1, to_string("level"), NULL)')

    return style


def _categories(field: str, entries: list[tuple[object, QgsLineSymbol, str]]) -> QgsCategorizedSymbolRenderer:
    return QgsCategorizedSymbolRenderer(field, [QgsRendererCategory(*entry) for entry in entries])


def lineament_lines(strength: Array, heights: list[float]) -> VectorStyle:
    """Heavier where stronger; or, for several heights, coloured by height."""

    def style(layer: QgsVectorLayer) -> None:
        if len(heights) > 1:
            colours = (
                ramps.colour_at(ramps.SEQUENTIAL, place).name() for place in np.linspace(0, 0.8, len(heights))
            )
            layer.setRenderer(
                _categories(
                    "height", [(h, pen(c, 0.45), number_text(h, "m up")) for h, c in zip(heights, colours)]
                )
            )
            return
        symbol = pen(INK, 0.5)
        if len(strength) > 1 and np.ptp(strength):
            weak, strong = np.percentile(strength, [5, 95])
            symbol.setDataDefinedWidth(
                QgsProperty.fromExpression(f'scale_linear("strength", {weak:.6e}, {strong:.7e}, 0.2, 0.8)')
            )
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))

    return style


def new_or_mapped(field: str) -> VectorStyle:
    def style(layer: QgsVectorLayer) -> None:
        layer.setRenderer(
            _categories(field, [(0, pen(INK, 0.4), "Along a mapped fault"), (1, pen("#d7191c", 0.6), "New")])
        )

    return style


def coloured_polygons(field: str, values: Array, unit: str) -> VectorStyle:
    def style(layer: QgsVectorLayer) -> None:
        symbol = QgsFillSymbol.createSimple({"outline_color": INK, "outline_width": "0.2"})
        symbol.setOpacity(0.8)
        layer.setRenderer(graduated(field, scales.linear(values, ramps.EVEN, 0), values, unit, symbol))

    return style
