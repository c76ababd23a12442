"""What a field or band parameter tells dialogs and runs, kept in its metadata so that models can carry it."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition

from ..layers.compat import finds_widgets_by_name
from ..layers.provenance import PLUGIN_PACKAGE

LAYER, LIKELY = "layer", "likely"


def layer_parameter(definition: QgsProcessingParameterDefinition) -> str:
    """The parameter whose layer a field or a band belongs to."""
    return str(definition.parentLayerParameterName() or definition.metadata()[LAYER])


def likely_names(definition: QgsProcessingParameterDefinition) -> list[str]:
    return list(definition.metadata().get(LIKELY) or [])


def widget_name(parameter_type: str) -> str:
    return f"gravmag_{parameter_type}"


def use_own_widget(definition: QgsProcessingParameterDefinition) -> None:
    """Have dialogs show the parameter in a box from ui/parameter_widgets.py."""
    if finds_widgets_by_name():
        widget = {"widget_type": widget_name(definition.type())}
    else:
        widget = {"class": f"{PLUGIN_PACKAGE}.ui.parameter_widgets.ForOlderQgis"}
    definition.setMetadata({**definition.metadata(), "widget_wrapper": widget})
