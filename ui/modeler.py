"""Opening a bundled model in the graphical modeler, which QGIS offers only for its own model folder."""

from __future__ import annotations

from typing import Any

from processing.gui.ContextAction import ContextAction  # QGIS's own plugin
from qgis.core import QgsProcessingModelAlgorithm


def open_in_modeler(model: QgsProcessingModelAlgorithm) -> Any:
    from processing.modeler.ModelerDialog import ModelerDialog

    copy = QgsProcessingModelAlgorithm()  # an ordinary model without a file, so that Save asks for a place
    copy.loadVariant(model.toVariant())
    dialog = ModelerDialog.create(copy)
    dialog.show()
    return dialog


class OpenInModeler(ContextAction):
    """An entry in the toolbox's context menu."""

    def __init__(self) -> None:
        super().__init__()
        self.name = "Open in Modeler…"

    def isEnabled(self) -> bool:
        return (
            isinstance(self.itemData, QgsProcessingModelAlgorithm) and self.itemData.provider().id() == "gravmag"
        )

    def execute(self) -> None:
        open_in_modeler(self.itemData)
