"""Styles for rasters."""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QPainter

from .ramps import GREYS, Ramp, colour_at, gradient
from .scales import Scale, number_text


def style_raster(layer: QgsRasterLayer, scale: Scale, unit: str, band: int = 1) -> None:
    items = [
        QgsColorRampShader.ColorRampItem(value, colour_at(scale.ramp, place), number_text(value, unit))
        for value, place in zip(scale.values, scale.places)
    ]
    style_with_items(layer, items, scale.ramp, unit, band)


def style_with_items(
    layer: QgsRasterLayer, items: list[QgsColorRampShader.ColorRampItem], ramp: Ramp, unit: str = "", band: int = 1
) -> None:
    """Colours run between the items, which rise in value. QGIS's style dialog classifies anew with ``ramp``."""
    low, high = items[0].value, items[-1].value
    colours = QgsColorRampShader(low, high, gradient(ramp), QgsColorRampShader.Type.Interpolated)
    colours.setColorRampItemList(items)
    # QGIS's continuous legend labels only its ends, which says too little of an equalised scale.
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)
    legend.setSuffix(number_text(0, unit)[1:])
    colours.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(colours)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.setShader(shader)
    renderer.setOpacity(layer.opacity())  # a rerun keeps what the user set
    layer.setRenderer(renderer)
    _resample_smoothly(layer)


def blend_over(layer: QgsRasterLayer, opacity: float) -> None:
    """Let the layer tint what is under it instead of hiding it."""
    layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)
    layer.renderer().setOpacity(opacity)


def stop_blending(layer: QgsRasterLayer) -> None:
    if layer.blendMode() == QPainter.CompositionMode.CompositionMode_Multiply:
        layer.setBlendMode(QPainter.CompositionMode.CompositionMode_SourceOver)
        layer.renderer().setOpacity(1)


def style_relief(layer: QgsRasterLayer) -> None:
    """Level ground is nearly white, which multiplies to no change; only slopes away from the light darken."""
    style_raster(layer, Scale([0, 0.82], [0, 1], GREYS), "")
    blend_over(layer, 0.8)


def _resample_smoothly(layer: QgsRasterLayer) -> None:
    """Interpolate values rather than colours when zoomed in, so that cells do not show as blocks."""
    layer.dataProvider().setZoomedInResamplingMethod(QgsRasterDataProvider.ResamplingMethod.Bilinear)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
