"""Styles for points."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..geophysics.basics.grid import Array
from ..geophysics.basics.rounding import significant
from . import ramps, scales
from .scales import Scale, number_text

VectorStyle = Callable[[QgsVectorLayer], None]

DENSE = 5000  # beyond this many points, outlines would hide the colours


def marker(colour: str, size: float, outline: str | None = "#262626", shape: str = "circle") -> QgsMarkerSymbol:
    edge = {"outline_color": outline, "outline_width": "0.15"} if outline else {"outline_style": "no"}
    return QgsMarkerSymbol.createSimple({"name": shape, "color": colour, "size": str(size), **edge})


def _is_points(layer: QgsVectorLayer) -> bool:
    return bool(layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry)


def plain_stations(layer: QgsVectorLayer) -> None:
    if _is_points(layer):
        dense = layer.featureCount() > DENSE
        layer.setRenderer(
            QgsSingleSymbolRenderer(marker("#202020", 0.5, None) if dense else marker("#202020", 1.5, "#ffffff"))
        )


def graduated(field: str, scale: Scale, values: Array, unit: str, symbol: QgsSymbol) -> QgsGraduatedSymbolRenderer:
    """A class between each pair of the scale's values; the outer two are open, so that no feature is lost."""
    known = values[np.isfinite(values)]
    bounds, ranges = scale.values, []
    for number, (low, high) in enumerate(zip(bounds, bounds[1:])):
        label = f"{number_text(low)} to {number_text(high, unit)}"
        if number == 0 and known.min(initial=low) < low:
            low, label = float(known.min()), f"less than {number_text(high, unit)}"
            low -= 1e-6 * abs(low)
        if number == len(bounds) - 2 and known.max(initial=high) > high:
            high, label = float(known.max()), f"more than {number_text(bounds[number], unit)}"
            high += 1e-6 * abs(high)
        coloured = symbol.clone()
        coloured.setColor(ramps.colour_at(scale.ramp, number / max(len(bounds) - 2, 1)))
        ranges.append(QgsRendererRange(low, high, coloured, label))
    renderer = QgsGraduatedSymbolRenderer(field, ranges)
    renderer.setSourceSymbol(symbol.clone())
    renderer.setSourceColorRamp(ramps.gradient(scale.ramp))
    return renderer


def coloured_points(
    field: str, values: Array, unit: str, scaling: Callable[[Array], Scale] | None = None
) -> VectorStyle:
    scale = scaling(values) if scaling else scales.equalised(values, stops=9)

    def style(layer: QgsVectorLayer) -> None:
        if _is_points(layer):
            symbol = (
                marker("#808080", 0.9, None) if len(values) > DENSE else marker("#808080", 2.8, shape="triangle")
            )
            layer.setRenderer(graduated(field, scale, values, unit, symbol))

    return style


def depth_points(depth: Array, error: Array | None = None, size: float = 2.2) -> VectorStyle:
    """Coloured by the field ``depth``; if there are errors, the best-determined points are largest and on top."""
    scale = scales.equalised(depth, ramps.DEPTH, stops=8)

    def style(layer: QgsVectorLayer) -> None:
        symbol = marker("#808080", size, None if len(depth) > DENSE else "#262626")
        ratio = "{} / {}".format(*map(QgsExpression.quotedColumnRef, ("depth_err", "depth")))
        if error is not None and len(depth):
            best, worst = (significant(v) for v in np.percentile(error / depth, [5, 95]))
            worst = max(worst, 2 * best, 1e-6)
            sizes = f"scale_linear({ratio}, {best:.12f}, {worst:.12f}, {1.3 * size:g}, {0.4 * size:g})"
            symbol.setDataDefinedSize(QgsProperty.fromExpression(f"coalesce({sizes}, {0.4 * size:g})"))
        renderer = graduated("depth", scale, depth, "m", symbol)
        if error is not None and len(depth) <= 20 * DENSE:
            renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(ratio, False)]))
            renderer.setOrderByEnabled(True)
        layer.setRenderer(renderer)

    return style
