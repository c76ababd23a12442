"""What a run's input parameters point to, found without opening them."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsRasterLayer,
    QgsRectangle,
)

from ...layers.locations import Location, locate_layer, locate_text
from .algorithm import Context, Parameters

_INPUT_TYPES = ("source", "vector", "raster", "layer", "multilayer", "file")


def as_text(value: Any, context: Context) -> str:
    """The path, address or layer id in a parameter's value."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    return value if isinstance(value, str) else ""


def _loaded_layer(value: Any, context: Context) -> QgsMapLayer | None:
    if isinstance(value, QgsMapLayer):
        return value
    return QgsProcessingUtils.mapLayerFromString(as_text(value, context), context, False)


def describe_input(definition: Any, value: Any, context: Context) -> Any:
    """A parameter's value for the record. Layers go by name: their sources may hold paths and passwords."""
    if isinstance(value, (list, tuple)):
        return [describe_input(definition, item, context) for item in value]
    if definition.type() not in _INPUT_TYPES:
        if isinstance(value, QgsRectangle):
            return value.toString()
        return value if isinstance(value, (int, float)) else as_text(value, context)
    layer = _loaded_layer(value, context)
    if layer is not None:
        return layer.name()
    location = locate_text(as_text(value, context))
    return location.path.name if location and os.path.isfile(location.path) else None


def input_locations(algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: Context) -> list[Location]:
    """The files and tables that the run reads."""
    found = []
    for definition in algorithm.parameterDefinitions():
        if definition.type() not in _INPUT_TYPES:
            continue
        values = parameters.get(definition.name())
        for value in values if isinstance(values, (list, tuple)) else [values]:
            layer = _loaded_layer(value, context)
            location = locate_text(as_text(value, context)) if layer is None else locate_layer(layer)
            if location is None or not os.path.isfile(location.path):
                continue
            if layer is not None:
                location = location.as_opened(isinstance(layer, QgsRasterLayer))
            elif definition.type() in ("source", "vector", "raster"):
                location = location.as_opened(definition.type() == "raster")
            found += [location, *_sources_of_virtual(location.path)]
    return found


def _sources_of_virtual(path: Path) -> list[Location]:
    if path.suffix.lower() != ".vrt":
        return []
    dataset = gdal.OpenEx(str(path))
    return [Location(Path(name)) for name in (dataset.GetFileList() or [] if dataset else [])]
