"""An open section model: its bodies, their field, undo, and the layer that every finished edit goes to."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from qgis.core import QgsProject, QgsVectorFileWriter, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...processing.geophysics.basics.errors import InputError
from ...processing.geophysics.basics.grid import Array
from ...processing.geophysics.basics.progress import Progress
from ...processing.geophysics.forward.outlines import require_simple, weld
from ...processing.geophysics.forward.polygons import Body, body_field
from ...processing.geophysics.modelling.linear_fit import Regional
from ...processing.geophysics.modelling.section_fit import FitOptions, fit_section, rms_misfit
from ...processing.layers.bodies import body_feature, find_field, section_bodies, section_fields
from ...processing.layers.crs import Crs
from .observations import Observations, read_observations
from .settings import Settings


def create_layer(path: Path, project: QgsProject) -> QgsVectorLayer:
    """An empty model in the project, switched off because its coordinates are not the map's."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    writer = QgsVectorFileWriter.create(
        str(path), section_fields(), QgsWkbTypes.Type.Polygon, Crs(), project.transformContext(), options
    )
    problem = writer.errorMessage()
    del writer
    if problem:
        raise InputError(f"{path.name} cannot be written: {problem}")
    reading = QgsVectorLayer.LayerOptions()
    reading.skipCrsValidation = True
    layer = QgsVectorLayer(str(path), path.stem, "ogr", reading)
    layer.setCrs(Crs())
    project.layerTreeRoot().addLayer(project.addMapLayer(layer, False)).setItemVisibilityChecked(False)
    return layer


class SectionDocument(QObject):
    changed = pyqtSignal()

    def __init__(self, layer: QgsVectorLayer, settings: Settings, project: QgsProject) -> None:
        super().__init__()
        self.layer = layer
        self.settings = settings
        self._project = project
        self.observations: Observations | None = None
        self.calculated: Array = np.empty(0)
        self._fields: dict[object, Array] = {}
        self._writing = False
        self.bodies: list[Body] = []
        self._states = [self.bodies]  # the history for undo
        self._place = 0  # of the state that the layer holds
        self._last_fit: list[Body] | None = None
        self._fit_doubt = ""
        self.reload()
        layer.afterCommitChanges.connect(self.reload)
        layer.afterRollBack.connect(self.reload)

    def close(self) -> None:
        self.layer.afterCommitChanges.disconnect(self.reload)
        self.layer.afterRollBack.disconnect(self.reload)

    def reload(self) -> None:
        """Take the bodies from the layer, as after the user has edited it in QGIS."""
        if not self._writing:
            shaped = [feature for feature in self.layer.getFeatures() if not feature.geometry().isEmpty()]
            self._states = [weld(section_bodies(shaped, lambda _: None))]
            self._place = 0
            self.show(self._states[0])

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        settings.store(self.layer)
        self._project.setDirty(True)
        self.refresh()

    def refresh(self) -> None:
        self.observations = None
        self._last_fit = None
        try:
            self.observations = read_observations(self.settings, self._project) if self.settings.line else None
        finally:
            self._fields.clear()
            self.show(self.bodies)

    def show(self, bodies: Sequence[Body]) -> None:
        """Recompute for bodies that are not yet final, as during a drag. Only those that changed cost anything."""
        self.bodies = list(bodies)
        seen = self.observations
        if seen is not None:
            measurement = self.settings.measurement(seen.azimuth)
            keys = [(*(ring.tobytes() for ring in body.rings), body.properties, body.strike) for body in bodies]
            self._fields = {
                key: self._fields[key] if key in self._fields else body_field(body, seen.stations, measurement)
                for key, body in zip(keys, bodies)
            }
            field = sum((self._fields[key] for key in keys), np.zeros(len(seen.stations)))
            regional = Regional(self.settings.regional).fit(seen.stations.real, seen.values - field)
            self.calculated = field + regional
        self.changed.emit()

    @property
    def misfit(self) -> float | None:
        return rms_misfit(self.observations.values - self.calculated) if self.observations else None

    @property
    def saved(self) -> list[Body]:
        return self._states[self._place]

    def commit(self, bodies: Sequence[Body]) -> None:
        """Make an edit final, or go back to how things were and raise."""
        try:
            bodies = weld(bodies)
            for body in bodies:
                require_simple(body)
            self._write(bodies)
            self._place += 1
            self._states = [*self._states[: self._place], bodies]
        finally:
            self.show(self.saved)

    def can_step(self, by: int) -> bool:
        return 0 <= self._place + by < len(self._states)

    def step(self, by: int) -> None:
        """Undo with −1 and redo with 1."""
        if self.can_step(by):
            self._write(self._states[self._place + by])
            self._place += by
            self.show(self.saved)

    def fit(self, properties: bool, vertices: bool, progress: Progress) -> None:
        seen = self.observations
        if seen is None or not self.bodies:
            raise InputError("Draw a line and add a body first.")
        options = FitOptions(properties, vertices, Regional(self.settings.regional))
        measurement = self.settings.measurement(seen.azimuth)
        doubts: list[str] = []
        self.commit(
            fit_section(self.bodies, seen.stations, seen.values, measurement, options, doubts.append, progress)
        )
        self._last_fit = self.saved
        self._fit_doubt = " ".join(doubts)
        self.changed.emit()

    @property
    def fit_doubt(self) -> str:
        """What the last fit warned of, for as long as its bodies and its data are those on show."""
        return self._fit_doubt if self.saved is self._last_fit else ""

    def _write(self, bodies: Sequence[Body]) -> None:
        """If the user has the layer in edit mode, the change joins their edits; otherwise it is saved at once."""
        layer = self.layer
        users_edit = layer.isEditable()
        if not users_edit and not layer.startEditing():
            raise InputError(f"'{layer.name()}' cannot be edited. Save it as a GeoPackage and open that.")
        self._writing = True
        try:
            layer.beginEditCommand("Section edit")
            for field in section_fields():
                if find_field(layer.fields(), field.name()) < 0:
                    layer.addAttribute(field)
            layer.deleteFeatures(
                [feature.id() for feature in layer.getFeatures() if not feature.geometry().isEmpty()]
            )
            features = [body_feature(body, layer.fields()) for body in bodies]
            for feature in features:
                feature.setGeometry(feature.geometry().coerceToType(layer.wkbType())[0])
                layer.addFeature(feature)  # one by one, which keeps their order
            layer.endEditCommand()
            if not users_edit and not layer.commitChanges():
                problem = " ".join(layer.commitErrors())
                layer.rollBack()
                raise InputError(f"'{layer.name()}' cannot be saved: {problem}")
        finally:
            self._writing = False
