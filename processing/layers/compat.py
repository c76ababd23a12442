"""Everything that differs between the supported versions of QGIS and Qt."""

from __future__ import annotations

from typing import Any

from osgeo import gdal
from qgis import core
from qgis.core import (
    Qgis,
    QgsField,
    QgsGradientFillSymbolLayer,
    QgsLabeling,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSourceDefinition,
    QgsTextFormat,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

VERSION: int = Qgis.QGIS_VERSION_INT

REAL, INTEGER, TEXT = "real", "integer", "text"


def make_field(name: str, kind: str) -> QgsField:
    if VERSION >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(name, {REAL: types.Double, INTEGER: types.LongLong, TEXT: types.QString}[kind])
    types = QtCore.QVariant.Type
    return QgsField(name, {REAL: types.Double, INTEGER: types.LongLong, TEXT: types.String}[kind])


def is_null(value: Any) -> bool:
    """Under Qt 5 a NULL attribute is a null QVariant; under Qt 6 it is None."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def restricts_features(definition: QgsProcessingFeatureSourceDefinition) -> bool:
    filtered = VERSION >= 33200 and definition.filterExpression
    return bool(definition.selectedFeaturesOnly or definition.featureLimit >= 0 or filtered)


def stores_raster_styles_in_database() -> bool:
    return VERSION >= 32600


def store_style_in_database(layer: QgsMapLayer, name: str) -> None:
    save = layer.saveStyleToDatabaseV2 if VERSION >= 39900 else layer.saveStyleToDatabase
    save(name, "", True, "")


def sorts_results() -> bool:
    """Whether Processing can be told in which order to stack results."""
    return VERSION >= 33200


def is_vector(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer)


def is_polygons(layer: QgsMapLayer) -> bool:
    return is_vector(layer) and layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry


def takes_python_widgets() -> bool:
    """Whether a parameter can name a Python class as its widget. That ends after QGIS 4.2."""
    return VERSION < 40300


def standard_widget() -> Any:
    from qgis import gui  # qgis_process has no use for widgets

    return (Qgis.ProcessingMode if hasattr(Qgis, "ProcessingMode") else gui.QgsProcessingGui.WidgetType).Standard


def format_and_extension(driver: str, extension: str) -> Any:
    """An entry in a provider's list of raster formats: a tuple in QGIS 4.0, and later a class of its own."""
    pair = getattr(core, "QgsProcessingFormatExtensionPair", None)
    return (driver, extension) if pair is None else pair(driver, extension)


def no_threading() -> Any:
    return QgsProcessingAlgorithm.Flag.FlagNoThreading


def on_line_placement() -> Any:
    if VERSION >= 33200:
        return Qgis.LabelLinePlacementFlags(Qgis.LabelLinePlacementFlag.OnLine)
    return QgsLabeling.LinePlacementFlags(QgsLabeling.LinePlacementFlag.OnLine)


def gradient_from_ramp() -> Any:
    return Qgis.GradientColorSource.ColorRamp if VERSION >= 32400 else QgsGradientFillSymbolLayer.ColorRamp


def set_label_format(label: Any, text: QgsTextFormat) -> None:
    label.setTextFormat(text) if VERSION >= 32400 else label.setFont(text.toQFont())


def set_legend_format(style: Any, text: QgsTextFormat) -> None:
    style.setTextFormat(text) if VERSION >= 33000 else style.setFont(text.toQFont())


def memory_vectors() -> gdal.Dataset:
    driver = gdal.GetDriverByName("MEM" if int(gdal.VersionInfo()) >= 3110000 else "Memory")
    return driver.Create("", 0, 0, 0, gdal.GDT_Unknown)
