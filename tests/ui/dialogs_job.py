"""Runs inside QGIS Desktop, before SciPy is imported: every algorithm through each of its dialogs."""

import itertools
import json
import sys
from pathlib import Path

from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QDate, QEvent, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QTextEdit
from support import desktop, gis, samples

import processing

LAYER_TYPES = ("source", "vector", "raster", "layer", "multilayer")
numbers = itertools.count()
complaints = []


def dismiss_prompts():
    """A modal box would wait for ever."""
    box = QApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        complaints.append(f"Prompt: {box.text()}")
        box.reject()


def new_algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"gravmag:{name}")


def as_typed(algorithm, parameters, layers=None):
    """With dates as the widgets take them, and the given layers in the place of their paths."""

    def typed(definition, value):
        if isinstance(value, list):
            return [typed(definition, item) for item in value]
        if definition.type() == "datetime":
            return QDate.fromString(value, "yyyy-MM-dd")
        return layers[value].id() if layers and definition.type() in LAYER_TYPES else value

    return {name: typed(algorithm.parameterDefinition(name), value) for name, value in parameters.items()}


def try_every_layer(dialog):
    boxes = desktop.layer_boxes(dialog)
    takes_layer = any(each.type() in LAYER_TYPES[:4] for each in dialog.algorithm().parameterDefinitions())
    assert boxes or not takes_layer
    for box in boxes:
        chosen = box.currentIndex()
        for index in [*range(box.count()), chosen]:
            box.setCurrentIndex(index)
    if hasattr(dialog, "messageBar") and dialog.messageBar().currentItem() is not None:
        complaints.append(f"Message: {dialog.messageBar().currentItem().text()}")


def new_path(output):
    return str(desktop.folder() / samples.file_name(output, f"result{next(numbers)}"))


def press_run(dialog, paths):
    """Which starts a background task, and loads its results."""
    dialog.runButton().click()
    while QgsApplication.taskManager().countActiveTasks() or not dialog.runButton().isEnabled():
        QTest.qWait(5)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    if "Execution failed" in log or not all(Path(path).exists() for path in paths):
        complaints.append(log[-500:])


def plain(name, parameters, repeats):
    dialog = processing.createAlgorithmDialog(new_algorithm(name))
    dialog.show()
    try_every_layer(dialog)
    first = dialog.algorithm().destinationParameterDefinitions()[0]
    path = new_path(first)
    is_layer = first.type() in samples.EXTENSIONS
    target = QgsProcessingOutputLayerDefinition(path, QgsProject.instance()) if is_layer else path
    dialog.setParameters(parameters | {first.name(): target})
    for _ in range(repeats):  # onto the result that is now on the map
        press_run(dialog, [path])
    return dialog


def batch(name, parameters):
    """Optional outputs are left blank, unless all are optional."""
    dialog = BatchAlgorithmDialog(new_algorithm(name))
    dialog.show()
    try_every_layer(dialog)
    panel, paths = dialog.mainWidget(), []
    for key, value in parameters.items():
        panel.wrappers[0][panel.parameter_to_column[key]].setParameterValue(value, panel.processing_context)
    outputs = dialog.algorithm().destinationParameterDefinitions()
    for output in [each for each in outputs if not each.flags() & each.Flag.FlagOptional] or outputs[:1]:
        paths.append(new_path(output))
        panel.tblParameters.cellWidget(1, panel.parameter_to_column[output.name()]).setValue(paths[-1])
    press_run(dialog, paths)
    return dialog


def modeler(name, parameters):
    model = QgsProcessingModelAlgorithm("Test", "Test")
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))
    editor = ModelerParametersDialog(new_algorithm(name), model)
    editor.show()
    try_every_layer(editor)
    wrappers = editor.widget.widget.wrappers
    for key, value in parameters.items():
        wrappers[key].setWidgetValue(QgsProcessingModelChildParameterSource.fromStaticValue(value))
    wrappers[editor.algorithm().destinationParameterDefinitions()[0].name()].setToModelOutput("result")
    model.addChildAlgorithm(editor.createAlgorithm())
    close(editor)
    model.updateDestinationParameters()
    (output,) = model.destinationParameterDefinitions()
    path = new_path(output)
    dialog = processing.createAlgorithmDialog(model.create(), {output.name(): path})
    dialog.show()
    press_run(dialog, [path])
    return dialog


def close(dialog):
    dialog.close()
    dialog.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def main(iface):
    job, project = json.loads((desktop.folder() / "job.json").read_text()), QgsProject.instance()
    watchdog = QTimer()
    watchdog.timeout.connect(dismiss_prompts)
    watchdog.start(200)
    iface.mapCanvas().setRenderFlag(False)
    values = [value for _, given in job["runs"] for value in given.values()]
    paths = {str(item) for value in values for item in (value if isinstance(value, list) else [value])}
    layers = {path: gis.add_to_project(path) for path in sorted(paths) if path.endswith((".tif", ".gpkg"))}
    raster = next(layer for layer in layers.values() if isinstance(layer, QgsRasterLayer))
    inputs, seen = set(project.mapLayers()), []
    for name, given in job["runs"]:
        parameters = as_typed(new_algorithm(name), given, layers)
        # A model holds files rather than layers of the project.
        for use, arguments in (
            (plain, [parameters, job["repeats"]]),
            (batch, [parameters]),
            (modeler, [as_typed(new_algorithm(name), given)]),
        ):
            print(name, use.__name__, file=sys.__stderr__, flush=True)  # the last line names a crash
            iface.setActiveLayer(raster)
            close(use(name, *arguments))
            project.layoutManager().clear()
            project.removeMapLayers(list(set(project.mapLayers()) - inputs))
        seen.append([name, complaints.copy()])
        complaints.clear()
    return seen


desktop.drive(main)
