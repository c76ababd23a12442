"""The boxes in which Processing's dialogs offer a layer's fields and bands.

QGIS's own field box crashes when its layer is a raster, and starts on the first field whatever its name.
"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameters,
    QgsProject,
    QgsRasterLayer,
)
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsGui,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QSpinBox, QWidget

from ..processing.algorithms.framework.parameter_hints import layer_parameter, likely_field, preselects
from ..processing.layers.compat import is_null, is_vector, standard_widget

MOST_BANDS = 9999


class _FollowsLayer(QgsAbstractProcessingParameterWidgetWrapper):
    """A widget that offers what the layer of another parameter has."""

    def createWrappedWidget(self, context: QgsProcessingContext) -> QWidget:
        """In the place of QGIS's own, whose bindings would wrap the box a second time and free the first."""
        self._box = self.createWidget()
        self._box.setToolTip(self.parameterDefinition().toolTip())
        self.setWidgetValue(self.parameterDefinition().defaultValue(), context)
        return self._box

    def wrappedWidget(self) -> QWidget:
        return self._box

    def announce(self) -> None:
        self.widgetValueHasChanged.emit(self)

    def offer(self, layer: QgsMapLayer | None) -> None:
        raise NotImplementedError

    def postInitialize(self, wrappers: list[Any]) -> None:
        super().postInitialize(wrappers)
        wanted = layer_parameter(self.parameterDefinition())
        for wrapper in wrappers:
            if wrapper.parameterDefinition().name() == wanted:
                wrapper.widgetValueHasChanged.connect(self._follow)
                self._follow(wrapper)

    def _follow(self, wrapper: Any) -> None:
        # A context of its own, so that a file that is opened for its fields is closed again.
        context, value = QgsProcessingContext(), wrapper.parameterValue()
        context.setProject(QgsProject.instance())
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        definition = wrapper.parameterDefinition()
        values = {definition.name(): value}
        if definition.type() == "layer":
            self.offer(QgsProcessingParameters.parameterAsLayer(definition, values, context))
        else:
            self.offer(QgsProcessingParameters.parameterAsVectorLayer(definition, values, context))


class _FieldWrapper(_FollowsLayer):
    def createWidget(self) -> QWidget:
        self._chosen = ""  # by the user or the history, as against by us
        box = QComboBox()
        box.currentIndexChanged.connect(self._take_choice)
        return box

    def _is_optional(self) -> bool:
        return bool(self.parameterDefinition().flags() & QgsProcessingParameterDefinition.Flag.FlagOptional)

    def _take_choice(self) -> None:
        self._chosen = self._box.currentData() or ""
        self.announce()

    def offer(self, layer: QgsMapLayer | None) -> None:
        fields = layer.fields() if layer is not None and is_vector(layer) else QgsFields()
        names = fields.names()
        fallback = "" if self._is_optional() or not names else names[0]
        definition = self.parameterDefinition()
        likely = likely_field(definition, names) if preselects(definition) else ""
        box = self._box
        box.blockSignals(True)
        box.clear()
        if self._is_optional():
            box.addItem("", "")
        for index, field in enumerate(fields):
            box.addItem(fields.iconForField(index), field.displayNameWithAlias(), field.name())
        box.setCurrentIndex(box.findData(self._chosen if self._chosen in names else likely or fallback))
        box.blockSignals(False)
        box.setEnabled(not isinstance(layer, QgsRasterLayer))
        self.announce()

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        name = "" if is_null(value) else str(value)
        place = self._box.findData(name)
        in_any_case = self._box.findData(name, flags=Qt.MatchFlag.MatchFixedString)
        self._box.setCurrentIndex(place if place >= 0 else in_any_case)
        self._chosen = self._box.currentData() or name

    def widgetValue(self) -> str | None:
        return self._box.currentData() or None


class _BandWrapper(_FollowsLayer):
    def createWidget(self) -> QWidget:
        box = QSpinBox()
        box.setRange(1, MOST_BANDS)
        box.valueChanged.connect(self.announce)
        return box

    def offer(self, layer: QgsMapLayer | None) -> None:
        is_raster = isinstance(layer, QgsRasterLayer)
        self._box.setEnabled(is_raster)
        self._box.setMaximum(layer.bandCount() if layer is not None and is_raster else MOST_BANDS)

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self._box.setValue(int(value) if str(value).isdigit() else 1)

    def widgetValue(self) -> int:
        return int(self._box.value())


class OwnWidget:
    """Processing makes a parameter's widget by calling the class that its metadata names.

    A factory in QGIS's registry would be the modern way, but its bindings cut a Python wrapper from its C++ half.
    """

    def __new__(cls, parameter: QgsProcessingParameterDefinition, dialog: Any, *_: int) -> Any:
        if hasattr(dialog, "childId"):  # the modeler, where QGIS's own widget follows no layer
            registry = QgsGui.processingGuiRegistry()
            wrapper = registry.createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
        else:
            kind = _FieldWrapper if parameter.type() == "field" else _BandWrapper
            wrapper = kind(parameter, standard_widget())
        wrapper.setDialog(dialog)
        return wrapper
