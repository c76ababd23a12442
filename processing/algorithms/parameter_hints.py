"""What a field or band parameter tells dialogs and runs, kept in its metadata so that models can carry it."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition

from ..layers.compat import takes_python_widgets
from ..layers.provenance import PLUGIN_PACKAGE

LAYER, LIKELY = "layer", "likely"


def layer_parameter(definition: QgsProcessingParameterDefinition) -> str:
    """The parameter whose layer a field or a band belongs to."""
    return str(definition.metadata().get(LAYER) or definition.parentLayerParameterName())


def is_field(definition: QgsProcessingParameterDefinition) -> bool:
    return LAYER in definition.metadata()


def likely_names(definition: QgsProcessingParameterDefinition) -> list[str]:
    return list(definition.metadata().get(LIKELY) or [])


def use_own_widget(definition: QgsProcessingParameterDefinition) -> None:
    """Have dialogs show the parameter in a box from ui/parameter_widgets.py."""
    if takes_python_widgets():
        widget = {"class": f"{PLUGIN_PACKAGE}.ui.parameter_widgets.OwnWidget"}
        definition.setMetadata({**definition.metadata(), "widget_wrapper": widget})
