"""The style of the stations that kriging discounts."""

from __future__ import annotations

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

from .ramps import BLUE, RED
from .vector_style import marker


def discounted_stations(layer: QgsVectorLayer) -> None:
    """Large, and with a white edge, so that a few show on any grid."""
    root = QgsRuleBasedRenderer.Rule(None)
    for label, rule, colour in (
        ("Above its neighbours", '"residual" >= 0', RED),
        ("Below its neighbours", '"residual" < 0', BLUE),
    ):
        symbol = marker(colour, 4.5, "#ffffff", "diamond")
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=rule, label=label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
