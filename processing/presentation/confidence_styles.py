"""Styles for probabilities, in which what is doubtful fades."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import QgsColorRampShader, QgsProperty, QgsRasterLayer, QgsSymbol, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ..geophysics.basics.grid import Array
from . import ramps, scales
from .raster_style import style_with_items
from .vector_style import VectorStyle, graduated, marker

BLUE, RED, INK = ramps.BLUE, ramps.RED, "#15151f"
SURE_SIZE, DOUBTFUL_SIZE = 4.4, 2.4  # mm


class _Stop(NamedTuple):
    probability: float
    colour: str
    opacity: float
    label: str


_SIGN = (
    _Stop(0.0, BLUE, 1.0, "Negative: sure"),
    _Stop(0.1, BLUE, 0.55, "Negative: 90 %"),
    _Stop(0.25, BLUE, 0.15, "Negative: 75 %"),
    _Stop(0.5, "#ffffff", 0.0, "Unknown"),
    _Stop(0.75, RED, 0.15, "Positive: 75 %"),
    _Stop(0.9, RED, 0.55, "Positive: 90 %"),
    _Stop(1.0, RED, 1.0, "Positive: sure"),
)
# Each draw has some lineaments by chance, so a low share means nothing.
_EDGE = (
    _Stop(0.3, INK, 0.0, "30 % or less"),
    _Stop(0.5, INK, 0.2, "50 %"),
    _Stop(0.75, INK, 0.55, "75 %"),
    _Stop(1.0, INK, 0.9, "100 %"),
)


def style_sign_chance(layer: QgsRasterLayer) -> None:
    _style_fading(layer, _SIGN)


def style_edge_chance(layer: QgsRasterLayer) -> None:
    _style_fading(layer, _EDGE)


def _style_fading(layer: QgsRasterLayer, stops: Sequence[_Stop]) -> None:
    items = []
    for stop in stops:
        colour = QColor(stop.colour)
        colour.setAlphaF(stop.opacity)
        items.append(QgsColorRampShader.ColorRampItem(stop.probability, colour, stop.label))
    style_with_items(layer, items, tuple(stop.colour for stop in stops))


def depth_ranges(depth: Array) -> VectorStyle:
    """Coloured by the field ``depth``. The fewer draws find a point, the smaller and fainter it is."""
    scale = scales.equalised(depth, ramps.DEPTH, stops=6)

    def style(layer: QgsVectorLayer) -> None:
        symbol = marker("#808080", SURE_SIZE, outline="#ffffff")
        symbol.symbolLayer(0).setStrokeWidth(0.4)
        size = f'scale_linear("found", 0.5, 1, {DOUBTFUL_SIZE}, {SURE_SIZE})'
        symbol.setDataDefinedSize(QgsProperty.fromExpression(size))
        opacity = QgsProperty.fromExpression('scale_linear("found", 0.4, 0.9, 50, 100)')
        symbol.setDataDefinedProperty(QgsSymbol.Property.PropertyOpacity, opacity)
        layer.setRenderer(graduated("depth", scale, depth, "m", symbol))

    return style
