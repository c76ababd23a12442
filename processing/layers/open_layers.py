"""Layers that are open on a file while it is replaced."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from qgis.core import QgsDataProvider, QgsMapLayer, QgsMapLayerStyle, QgsProcessingContext, QgsProject

from .compat import is_vector
from .locations import Location, locate_layer, reads_from


def project_layers(project: QgsProject | None) -> list[QgsMapLayer]:
    """Those of a run's project and, since a script's context may have none, of the one on screen."""
    projects = [each for each in (project, QgsProject.instance()) if each is not None]
    return list({key: layer for each in projects for key, layer in each.mapLayers().items()}.values())


def context_layers(context: QgsProcessingContext) -> list[QgsMapLayer]:
    """Those that Processing opened from paths. They belong to the run's thread."""
    return list(context.temporaryLayerStore().mapLayers().values())


def reading(layers: Iterable[QgsMapLayer], places: Sequence[Location]) -> list[QgsMapLayer]:
    return [layer for layer in layers if any(reads_from(layer, place) for place in places)]


def is_being_edited(layer: QgsMapLayer) -> bool:
    return is_vector(layer) and bool(layer.isEditable())


def close_files(layer: QgsMapLayer) -> None:
    """Leave the layer without a source. Deleting it would leave QGIS's pooled connections open for a while."""
    if is_vector(layer) and layer.isValid():
        layer.dataProvider().reloadData()  # closes the pooled ones
    _set_source(layer, "")


def _set_source(layer: QgsMapLayer, source: str) -> None:
    layer.setDataSource(source, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())


def name_table(layer: QgsMapLayer) -> None:
    """Make a raster layer that was opened by a GeoPackage's path name the one raster in it."""
    location = locate_layer(layer)
    if is_vector(layer) or location is None or location.table or not location.as_opened(True).table:
        return
    crs, style = layer.crs(), _style_of(layer)
    _set_source(layer, location.as_opened(True).address(True))
    layer.setCrs(crs)
    style.writeToLayer(layer)


def _style_of(layer: QgsMapLayer) -> QgsMapLayerStyle:
    """A raster's resampling and NoData settings would go with its provider."""
    style = QgsMapLayerStyle()
    if not is_vector(layer):
        style.readFromLayer(layer)
    return style


@contextmanager
def released(layers: Sequence[QgsMapLayer]) -> Iterator[None]:
    """Close the layers' files for the block. Afterwards they read whatever is then in their place."""
    earlier = [(layer, layer.source(), layer.crs(), _style_of(layer)) for layer in layers]
    for layer in layers:
        blocked = layer.blockSignals(True)  # or the layer tree would flag it as missing
        close_files(layer)
        layer.blockSignals(blocked)
    failed = True
    try:
        yield
        failed = False
    finally:
        for layer, source, crs, style in earlier:
            _set_source(layer, source)
            if is_vector(layer) and layer.isValid():
                layer.setExtent(layer.dataProvider().extent())  # or QGIS works it out anew, and writes to the file
            if failed:
                layer.setCrs(crs)  # the user may have assigned it
                style.writeToLayer(layer)
            elif is_vector(layer):
                layer.removeSelection()  # its ids now stand for other features
            layer.triggerRepaint()
