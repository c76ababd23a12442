"""Runs inside QGIS Desktop: what the field and band boxes offer as the layer changes."""

from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget
from support import desktop, fields, gis

import processing


def main(iface):
    project, seen = QgsProject.instance(), {}
    grid = gis.add_to_project(gis.write_raster(desktop.folder() / "grid.tif", fields.mesh(9, 9)[0]))
    first, second = (
        project.addMapLayer(gis.points([0], [0], id=[1], **{name: [1] for name in names}))
        for names in (["height_m", "bouguer", "other"], ["elev", "tmi", "other"])
    )
    iface.setActiveLayer(grid)
    dialog = processing.createAlgorithmDialog("gravmag:invert3d")
    # From QGIS 4.2 the panel lies in a dock, and is not a window of its own.
    dock = QDockWidget()
    dialog.setWindowFlags(Qt.WindowType.Widget)
    dock.setWidget(dialog)
    iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
    wrappers = dialog.mainWidget().wrappers
    (layers,) = desktop.layer_boxes(wrappers["INPUT"].wrappedWidget())
    value, band = (wrappers[name].wrappedWidget() for name in ("FIELD", "BAND"))

    def choose(layer):
        layers.setLayer(layer)
        chosen = dialog.createProcessingParameters()
        return [chosen["FIELD"] or None, chosen["HEIGHT_FIELD"] or None, value.isEnabled(), band.isEnabled()]

    seen["followed"] = [choose(layer) for layer in (grid, first, second)]
    value.setCurrentText("other")
    seen["kept"] = choose(first)[0]
    desktop.screenshot(dock, "inversion")
    dialog.setParameters({"INPUT": second.id(), "FIELD": "id", "HEIGHT_FIELD": None})
    seen["restored"] = choose(second)[:2]

    iface.setActiveLayer(first)
    batch = BatchAlgorithmDialog(
        QgsApplication.processingRegistry().createAlgorithmById("gravmag:estimatedensity")
    )
    panel = batch.mainWidget()
    panel.wrappers[0][0].setParameterValue(first.id(), panel.processing_context)
    seen["batch"] = panel.valueForParameter(0, "HEIGHT_FIELD")
    return seen


desktop.drive(main)
