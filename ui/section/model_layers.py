"""Which layers hold section models, and where a new one is saved."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...processing.layers.bodies import find_field
from ...processing.layers.compat import is_polygons
from .settings import PROPERTY


def is_model(layer: QgsMapLayer) -> bool:
    """Whether the editor has had the layer open, or it has polygons with a density or a susceptibility."""
    if not is_polygons(layer):
        return False
    has_property = any(find_field(layer.fields(), name) >= 0 for name in ("density", "suscept"))
    return has_property or bool(layer.customProperty(PROPERTY))


def new_path(project: QgsProject, parent: QWidget) -> Path | None:
    """A free name beside the project or, if that is unsaved, the user's choice. None if they cancel."""
    if project.homePath():
        paths = (Path(project.homePath()) / f"section_{number}.gpkg" for number in count(1))
        return next(path for path in paths if not path.exists())
    name, _ = QFileDialog.getSaveFileName(
        parent, "Save the section model as", "section.gpkg", "GeoPackage (*.gpkg)"
    )
    if not name:
        return None
    return Path(name if name.lower().endswith(".gpkg") else name + ".gpkg")
