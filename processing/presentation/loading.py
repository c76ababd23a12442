"""Making a style appear, both when Processing loads a result and when its file is opened later."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from qgis.core import (
    QgsLayerTree,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ..layers import compat, containers
from ..layers.locations import Location, locate_text
from ..layers.open_layers import close_files

Style = Callable[[QgsMapLayer], None]


class Stack(IntEnum):
    """The order, from the bottom, in which a run's results should lie."""

    GRID = 0
    RELIEF = 1
    VECTOR = 2


# Python would collect a post-processor that only C++ refers to.
_waiting: list[_Styler] = []


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style, stack: Stack) -> None:
        super().__init__()
        self._style: Style | None = style
        self.stack, self.layer_id = stack, ""

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        style, self._style = self._style, None  # a style may hold large arrays
        if style is not None and layer.isValid():
            style(layer)
            self.layer_id = layer.id()
            if context.project() and not compat.sorts_results():
                self._sink_below_others(context)
            layer.triggerRepaint()

    def _sink_below_others(self, context: QgsProcessingContext) -> None:
        """Old QGIS loads results in no set order, so a grid could hide the points made with it."""
        node = context.project().layerTreeRoot().findLayer(self.layer_id)
        if node is None:
            return
        others = [details.postProcessor() for details in context.layersToLoadOnCompletion().values()]
        higher = {other.layer_id for other in others if isinstance(other, _Styler) and other.stack > self.stack}
        parent = node.parent()
        siblings = parent.children()
        places = [n for n, each in enumerate(siblings) if QgsLayerTree.isLayer(each) and each.layerId() in higher]
        if max(places, default=-1) > siblings.index(node):
            parent.insertChildNode(max(places) + 1, node.clone())
            parent.removeChildNode(node)


@dataclass(frozen=True)
class Appearance:
    """How a result is named and drawn. ``tag`` is its file's or table's name, which tells a batch's rows apart."""

    quantity: str
    tag: str
    style: Style
    stack: Stack

    @property
    def is_raster(self) -> bool:
        return self.stack is not Stack.VECTOR

    @property
    def title(self) -> str:
        return f"{self.quantity} ({self.tag})" if self.tag else self.quantity

    def renew(self, layer: QgsMapLayer) -> None:
        """For a layer that showed an earlier result in this one's place. A name of the user's own stays."""
        if layer.isValid() and isinstance(layer, QgsRasterLayer) == self.is_raster:
            self.style(layer)
            if layer.name().endswith(f" ({self.tag})"):
                layer.setName(self.title)
            layer.triggerRepaint()

    def store(self, address: str) -> None:
        """Save the style, and a vector layer's metadata, where QGIS looks for a file's own."""
        location = locate_text(address)
        if location is None:
            return
        if self.is_raster:
            self._store_for_raster(address, location)
        else:
            self._store_for_vector(location)

    def _store_for_raster(self, address: str, location: Location) -> None:
        layer = QgsRasterLayer(address, self.quantity, "gdal", QgsRasterLayer.LayerOptions(False))
        if layer.isValid():
            self.style(layer)
            if not location.table:
                layer.saveNamedStyle(str(location.path.with_suffix(".qml")))
            elif compat.stores_raster_styles_in_database():
                containers.forget_style(location.path, location.table)
                compat.store_style_in_database(layer, containers.STYLE_NAME)
        close_files(layer)

    def _store_for_vector(self, location: Location) -> None:
        location = location.as_opened(False)
        path, table = location.path, location.table
        in_database = path.suffix.lower() in containers.SUFFIXES
        if in_database:
            containers.forget_style(path, table)
        address = location.address(False)  # QGIS stores a GeoPackage's metadata only when the table is named
        layer = QgsVectorLayer(address, self.quantity, "ogr", QgsVectorLayer.LayerOptions(False))
        if layer.isValid():
            self.style(layer)
            if in_database:
                compat.store_style_in_database(layer, containers.STYLE_NAME)
            else:
                layer.saveNamedStyle(str(path.with_suffix(".qml")))
            layer.saveDefaultMetadata()
        close_files(layer)


def load_on_completion(
    context: QgsProcessingContext,
    address: str,
    project: QgsProject,
    output: str,
    name: str,
    look: Appearance | None,
) -> None:
    """Have Processing add a result to the project. ``name`` is that chosen by the user or a model's author."""
    hints = QgsProcessingUtils.LayerHint
    is_raster = look is not None and look.is_raster
    details = QgsProcessingContext.LayerDetails(name, project, output, hints.Raster if is_raster else hints.Vector)
    context.addLayerToLoadOnCompletion(address, details)
    if look is None:
        return
    details = context.layerToLoadOnCompletionDetails(address)
    details.name, details.forceName = name or look.title, True
    if compat.sorts_results():
        details.layerSortKey = int(look.stack)
    _waiting[:] = [styler for styler in _waiting if not sip.isdeleted(styler)]
    _waiting.append(_Styler(look.style, look.stack))
    details.setPostProcessor(_waiting[-1])
