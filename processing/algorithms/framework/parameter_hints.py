"""What a field or band parameter tells dialogs and runs, kept in its metadata so that models can carry it."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProcessingParameterDefinition

from ...formats.text.column_names import likely_column
from ...layers.compat import takes_python_widgets
from ...layers.provenance import PLUGIN_PACKAGE

LAYER, LIKELY, EXACT, PRESELECT = "layer", "likely", "exact", "preselect"


def layer_parameter(definition: QgsProcessingParameterDefinition) -> str:
    """The parameter whose layer a field or a band belongs to."""
    return str(definition.metadata().get(LAYER) or definition.parentLayerParameterName())


def is_field(definition: QgsProcessingParameterDefinition) -> bool:
    return LAYER in definition.metadata()


def preselects(definition: QgsProcessingParameterDefinition) -> bool:
    return bool(definition.metadata().get(PRESELECT))


def likely_field(definition: QgsProcessingParameterDefinition, fields: Sequence[str]) -> str:
    """Which of a layer's fields the parameter probably means; empty if none."""
    hints = definition.metadata()
    return likely_column(fields, hints.get(LIKELY) or [], bool(hints.get(EXACT))) or ""


def use_own_widget(definition: QgsProcessingParameterDefinition) -> None:
    """Have dialogs show the parameter in a box from ui/parameter_widgets.py."""
    if takes_python_widgets():
        widget = {"class": f"{PLUGIN_PACKAGE}.ui.parameter_widgets.OwnWidget"}
        definition.setMetadata({**definition.metadata(), "widget_wrapper": widget})
