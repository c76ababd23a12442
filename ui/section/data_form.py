"""The form that says which data a section is to explain."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsMapLayer, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QDate, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QDateEdit, QDoubleSpinBox, QFormLayout, QPushButton, QWidget

from ...processing.algorithms.common.stations import ANOMALY_NAMES, HEIGHT_NAMES
from ...processing.algorithms.modelling.model_section import REGIONALS
from ...processing.formats.text.column_names import likely_column
from ...processing.geophysics.forward.measurement import Component
from ...processing.layers.compat import is_vector
from .settings import Settings

_FILTER = QgsMapLayerProxyModel.Filter


def _layer_box(kinds: Any) -> QgsMapLayerComboBox:
    box = QgsMapLayerComboBox()
    box.setFilters(kinds)
    box.setAllowEmptyLayer(True)
    box.setLayer(None)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _number_box(least: float, most: float, decimals: int = 0) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setRange(least, most)
    box.setDecimals(decimals)
    box.setKeyboardTracking(False)
    return box


class DataForm(QWidget):
    edited = pyqtSignal()
    wants_igrf = pyqtSignal(QDate)

    def __init__(self) -> None:
        super().__init__()
        self.layers = {
            "data": _layer_box(_FILTER.RasterLayer | _FILTER.PointLayer),
            "dem": _layer_box(_FILTER.RasterLayer),
            "depths": _layer_box(_FILTER.PointLayer),
        }
        self.fields = {"field": QgsFieldComboBox(), "height_field": QgsFieldComboBox()}
        self.choices = {"component": QComboBox(), "regional": QComboBox()}
        self.numbers = {
            "corridor": _number_box(0, 1e7),
            "clearance": _number_box(0, 1e5, 1),
            "inclination": _number_box(-90, 90, 2),
            "declination": _number_box(-180, 180, 2),
            "intensity": _number_box(0, 1e5),
        }
        self.numbers["corridor"].setSpecialValueText("A tenth of the line")
        self.choices["component"].addItems([component.value for component in Component])
        self.choices["regional"].addItems(REGIONALS)
        self.igrf = QPushButton("IGRF on")
        self.date = QDateEdit(QDate.currentDate())
        self.date.setDisplayFormat("yyyy-MM-dd")
        self._lay_out()
        self.show_settings(Settings())
        self.layers["data"].layerChanged.connect(self._offer_fields)
        for box in (*self.layers.values(), *self.fields.values(), *self.choices.values()):
            box.activated.connect(self._announce)  # only the user's own choices, not layers that come and go
        for box in self.numbers.values():
            box.valueChanged.connect(self._announce)
        self.igrf.clicked.connect(lambda: self.wants_igrf.emit(self.date.date()))

    def _lay_out(self) -> None:
        form = QFormLayout(self)
        boxes = {**self.layers, **self.fields, **self.choices, **self.numbers}
        labels = {
            "data": "Observed",
            "field": "Value field",
            "height_field": "Height field",
            "dem": "DEM",
            "depths": "Euler depths",
            "corridor": "Corridor (m)",
            "clearance": "Sensor height (m)",
            "regional": "Regional",
            "component": "Quantity",
            "inclination": "Inclination (°)",
            "declination": "Declination (°)",
            "intensity": "Field (nT)",
        }
        for key, label in labels.items():
            form.addRow(label, boxes[key])
        form.addRow(self.igrf, self.date)

    def _offer_fields(self, layer: QgsMapLayer | None) -> None:
        points = layer if layer is not None and is_vector(layer) else None
        names = points.fields().names() if points is not None else []
        for box, likely in zip(self.fields.values(), (ANOMALY_NAMES, HEIGHT_NAMES)):
            box.setAllowEmptyFieldName(True)
            box.setLayer(points)
            box.setEnabled(points is not None)
            box.setField(likely_column(names, likely) or "")

    def _announce(self) -> None:
        is_magnetic = self.choices["component"].currentIndex() > 0
        elements = [self.numbers[key] for key in ("inclination", "declination", "intensity")]
        for widget in (self.igrf, self.date, *elements):
            widget.setEnabled(is_magnetic)
        self.edited.emit()

    def show_settings(self, settings: Settings) -> None:
        self.blockSignals(True)
        for key, box in self.layers.items():
            box.setLayer(QgsProject.instance().mapLayer(getattr(settings, key)))
        self._offer_fields(self.layers["data"].currentLayer())
        for key, box in self.fields.items():
            box.setField(getattr(settings, key))
        for key, box in self.choices.items():
            box.setCurrentIndex(getattr(settings, key))
        for key, box in self.numbers.items():
            box.setValue(getattr(settings, key))
        self._announce()
        self.blockSignals(False)

    def applied_to(self, settings: Settings) -> Settings:
        values: dict[str, Any] = {
            key: box.currentLayer().id() if box.currentLayer() is not None else ""
            for key, box in self.layers.items()
        }
        values |= {key: box.currentField() for key, box in self.fields.items()}
        values |= {key: box.currentIndex() for key, box in self.choices.items()}
        values |= {key: box.value() for key, box in self.numbers.items()}
        return replace(settings, **values)
