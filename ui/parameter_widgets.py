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
    QgsProcessingParameterWidgetFactoryInterface,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit, QSpinBox, QWidget

from ..processing.algorithms.parameter_hints import layer_parameter, likely_names, widget_name
from ..processing.formats.column_names import likely_column
from ..processing.layers.compat import is_null, is_vector, widget_modes

MOST_BANDS = 9999


class _FollowsLayer(QgsAbstractProcessingParameterWidgetWrapper):
    """A widget that offers what the layer of another parameter has."""

    @property
    def _box(self) -> Any:
        """Not kept: QGIS wraps the widget anew when a dialog takes it, which spoils an earlier reference."""
        return self.wrappedWidget()

    def announce(self) -> None:
        self.widgetValueHasChanged.emit(self)

    def offer(self, layer: QgsMapLayer | None) -> None:
        raise NotImplementedError

    def postInitialize(self, wrappers: list[Any]) -> None:
        super().postInitialize(wrappers)
        if self.type() == widget_modes().Modeler:
            return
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
        if self.type() == widget_modes().Modeler:  # where the layer is not known yet
            box = QLineEdit()
            box.textChanged.connect(self.announce)
        else:
            box = QComboBox()
            box.currentIndexChanged.connect(self._take_choice)
        box.setToolTip(self.parameterDefinition().toolTip())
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
        likely = likely_column(names, likely_names(self.parameterDefinition()))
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
        text = "" if is_null(value) else str(value)
        if isinstance(self._box, QLineEdit):
            self._box.setText(text)
        else:
            place = self._box.findData(text)
            in_any_case = self._box.findData(text, flags=Qt.MatchFlag.MatchFixedString)
            self._box.setCurrentIndex(place if place >= 0 else in_any_case)
            self._chosen = text

    def widgetValue(self) -> str | None:
        return (self._box.text().strip() if isinstance(self._box, QLineEdit) else self._box.currentData()) or None


class _BandWrapper(_FollowsLayer):
    def createWidget(self) -> QWidget:
        box = QSpinBox()
        box.setRange(1, MOST_BANDS)
        box.setToolTip(self.parameterDefinition().toolTip())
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


_WRAPPERS = {"field": _FieldWrapper, "band": _BandWrapper}
# The types of a model's inputs, and of its steps' results, that can feed each.
_FED_BY = {"field": (["field", "string"], ["outputString"]), "band": (["band", "number"], ["outputNumber"])}


class _Factory(QgsProcessingParameterWidgetFactoryInterface):
    def __init__(self, parameter_type: str) -> None:
        super().__init__()
        self._type = parameter_type

    def parameterType(self) -> str:
        return widget_name(self._type)

    def createWidgetWrapper(self, parameter: QgsProcessingParameterDefinition, kind: Any) -> _FollowsLayer:
        return _WRAPPERS[self._type](parameter, kind)

    def compatibleParameterTypes(self) -> list[str]:
        return _FED_BY[self._type][0]

    def compatibleOutputTypes(self) -> list[str]:
        return _FED_BY[self._type][1]


class ParameterWidgets:
    """Registered with QGIS until ``remove`` is called."""

    def __init__(self) -> None:
        self._factories = [_Factory(parameter_type) for parameter_type in _WRAPPERS]
        for factory in self._factories:
            QgsGui.processingGuiRegistry().addParameterWidgetFactory(factory)

    def remove(self) -> None:
        for factory in self._factories:
            QgsGui.processingGuiRegistry().removeParameterWidgetFactory(factory)


class ForOlderQgis:
    """Before QGIS 3.40, Processing makes a parameter's widget by calling a class that the parameter names."""

    def __new__(cls, parameter: QgsProcessingParameterDefinition, dialog: Any, *_: int) -> Any:
        if hasattr(dialog, "childId"):  # the modeler, where QGIS's own widget follows no layer
            registry = QgsGui.processingGuiRegistry()
            wrapper = registry.createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
        else:
            wrapper = _WRAPPERS[parameter.type()](parameter, widget_modes().Standard)
        wrapper.setDialog(dialog)
        return wrapper
