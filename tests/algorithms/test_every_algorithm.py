"""What holds for all algorithms. A new one needs a sample in support/samples.py and lines in interface.txt."""

import json
import os
import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from gravmag.processing.layers import compat
from qgis.core import (
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from support import ROOT, desktop, files, gis, samples

gis.start()
ALL = sorted(each.name() for each in gis.algorithm("tilt").provider().algorithms())
STEPS = [name for name in ALL if " " not in name]
RECORD = Path(__file__).with_name("interface.txt")


@pytest.fixture(scope="module")
def required(tmp_path_factory):
    return samples.required_parameters(tmp_path_factory.mktemp("samples"))


@pytest.fixture(scope="module")
def surveys(required, tmp_path_factory):
    revised = samples.required_parameters(tmp_path_factory.mktemp("revised"), revised=True)
    return samples.for_every_output(required), samples.for_every_output(revised)


def into(folder, name, every=False):
    wanted = gis.algorithm(name).destinationParameterDefinitions() if every else samples.usual_outputs(name)
    return {each.name(): str(folder / samples.file_name(each, number)) for number, each in enumerate(wanted)}


def look(layer):
    """Enough of a style to tell ours from QGIS's default, which is grey or a symbol of a random colour."""
    renderer = layer.renderer()
    return renderer.symbol().color().name() if renderer.type() == "singleSymbol" else renderer.type()


@pytest.mark.parametrize("name", ALL)
def test_help(name):
    algorithm = gis.algorithm(name)
    assert len(algorithm.shortHelpString()) > 100
    address = urlparse(algorithm.helpUrl())
    page = Path(unquote(address.path)).read_text(encoding="utf-8")
    assert address.scheme == "file" and algorithm.displayName() in page
    if name in STEPS:
        assert f'id="{address.fragment}"' in page
        assert len(algorithm.tags()) >= 3 and not algorithm.icon().pixmap(16).isNull()
        assert not [each.name() for each in algorithm.parameterDefinitions() if not each.help()]


@pytest.mark.parametrize("name", ALL)
def test_runs_with_defaults_and_its_files_open_styled(name, required, tmp_path):
    outputs = into(tmp_path, name)
    result = gis.run(name, **required[name], **outputs)
    made = [path for key, path in outputs.items() if result.get(key)]  # some need an optional input
    assert made
    for path in made:
        assert os.path.getsize(path)
        if path.endswith(".tif"):
            assert look(QgsRasterLayer(path)) == "singlebandpseudocolor" or Path(path).with_suffix(".qml").exists()
        elif path.endswith(".gpkg") and (layer := QgsVectorLayer(path)).isSpatial():
            assert layer.listStylesInDatabase()[0] == 1 and look(layer) == look(QgsVectorLayer(path))


@pytest.mark.parametrize("name", STEPS)
def test_runs_as_a_step_of_a_model_and_loads_styled(name, required):
    step = QgsProcessingModelChildAlgorithm(f"gravmag:{name}")
    step.setChildId("step")
    for key, value in required[name].items():
        values = value if isinstance(value, list) else [value]
        step.addParameterSources(key, [QgsProcessingModelChildParameterSource.fromStaticValue(v) for v in values])
    output = QgsProcessingModelOutput("result")
    output.setChildId("step")
    output.setChildOutputName("OUTPUT")
    step.setModelOutputs({"result": output})
    model = QgsProcessingModelAlgorithm("test", "test")
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    result = gis.Result()
    result.context, result.log = gis.new_context(), gis.Log()
    is_layer = destination.type() in samples.EXTENSIONS
    target = (
        QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
        if is_layer
        else "TEMPORARY_OUTPUT"
    )
    values, succeeded = model.run({destination.name(): target}, result.context, result.log)
    assert succeeded, result.log.lines
    layers = gis.load_results(name, result)
    assert len(layers) == (is_layer or name == "mapsheet")  # a layout needs its layers in the project
    if not is_layer:
        assert os.path.getsize(values[destination.name()])
    elif isinstance(layers[0], QgsRasterLayer):
        assert look(layers[0]) == "singlebandpseudocolor"
    else:
        assert layers[0].featureCount() and name in layers[0].metadata().history()[-1]


@pytest.mark.parametrize("name", ALL)
def test_a_rerun_replaces_every_output_or_none(name, surveys, tmp_path):
    """Under Windows's rule for open files, and with the earlier results on the map."""
    first, revised = (survey[name] for survey in surveys)
    outputs = into(tmp_path, name, every=True)
    gis.run(name, **first, **outputs)
    assert {Path(path).name for path in outputs.values()} <= set(files.contents(tmp_path))
    layers = {path: gis.add_to_project(path) for path in outputs.values() if path.endswith((".tif", ".gpkg"))}
    shown = {path: gis.on_the_map(layer) for path, layer in layers.items()}
    earlier = files.contents(tmp_path)

    def rerun(feedback):
        with files.as_on_windows(tmp_path):
            gis.run(name, feedback, **revised, **outputs)

    def assert_as_it_was():
        assert files.contents(tmp_path) == earlier
        assert {path: gis.on_the_map(layer) for path, layer in layers.items()} == shown

    class Watchful(gis.Log):
        """Wherever a cancel could get in, nothing has changed yet. It cancels at the last of those places."""

        def isCanceled(self):
            now = files.contents(tmp_path)
            assert {key: now.get(key) for key in earlier} == earlier
            if self.progress() >= 100:
                self.cancel()
            return super().isCanceled()

    with pytest.raises(QgsProcessingException, match=r"^Cancelled"):
        rerun(Watchful())
    assert_as_it_was()

    last = Path(list(outputs.values())[-1])
    with files.failing_to_move(last), pytest.raises(QgsProcessingException, match=r"^.*No space left"):
        rerun(gis.Log())
    assert_as_it_was()

    rerun(gis.Log())
    assert files.contents(tmp_path) != earlier and not list(tmp_path.glob(".*"))
    fresh = Path(shutil.copytree(tmp_path, tmp_path / "copy"))
    now = {path: gis.on_the_map(layer) for path, layer in layers.items()}
    assert now == {path: gis.on_the_map(gis.add_to_project(fresh / Path(path).name)) for path in layers}
    assert now != shown or not layers


@pytest.mark.parametrize("when", ["at the start", "once a file is there"])
@pytest.mark.parametrize("name", ALL)
def test_a_cancel_leaves_no_file(name, when, required, tmp_path):
    class Impatient(gis.Log):
        def isCanceled(self):
            if when == "at the start" or any(tmp_path.iterdir()):
                self.cancel()
            return super().isCanceled()

    with pytest.raises(QgsProcessingException, match=r"^Cancelled"):
        gis.run(name, Impatient(), **required[name], **into(tmp_path / "new folder", name))
    assert not list(tmp_path.iterdir())


def test_every_dialog_survives_every_layer_and_runs(required, tmp_path, request):
    """Plain, in batch and in the modeler, in QGIS Desktop."""
    sheet = gis.algorithm("mapsheet")
    assert sheet.flags() & sheet.Flag.FlagNoThreading  # layouts belong to the main thread
    stations = {"INPUT": required["kriging"]["INPUT"], "FIELD": "value"}
    job = [[name, required[name]] for name in ALL]
    job += [
        [name, required[name] | stations]
        for name in STEPS
        if gis.algorithm(name).parameterDefinition("INPUT").type() == "layer"
    ]
    (tmp_path / "job.json").write_text(json.dumps({"runs": job, "repeats": request.config.getoption("repeats")}))
    failures = desktop.launch(ROOT / "tests" / "ui" / "dialogs_job.py", tmp_path)
    assert [name for name, _ in failures] == [name for name, _ in job]
    assert not "\n".join(f"{name}: {each}" for name, complaints in failures for each in complaints)


@pytest.mark.parametrize("name", ["eulerprofile", "invert3d", "profile"])
def test_a_qgis_without_python_widgets_takes_the_field_as_text(name, monkeypatch):
    monkeypatch.setattr(compat, "VERSION", 40400)
    algorithm = gis.algorithm(name).create()
    monkeypatch.undo()
    assert [each.name() for each in algorithm.parameterDefinitions() if each.type() == "field"] == []
    assert algorithm.parameterDefinition("FIELD").type() == "string"
    assert not [each for each in algorithm.parameterDefinitions() if "widget_wrapper" in each.metadata()]


def interface():
    """A line for each fact that a model or a script may rely on."""
    for name in ALL:
        algorithm = gis.algorithm(name)
        for each in algorithm.parameterDefinitions():
            optional = each.flags() & each.Flag.FlagOptional
            default = "required" if each.defaultValue() is None and not optional else each.defaultValue()
            yield f"{name} | parameter | {each.name()} | {each.type()} | {default}"
            for number, option in enumerate(each.options() if each.type() == "enum" else []):
                yield f"{name} | choice | {each.name()} | {number} | {option}"
        # QGIS adds outputs of its own to models.
        yield from (f"{name} | output | {each.name()}" for each in algorithm.outputDefinitions() if name in STEPS)


def test_the_interface_only_grows():
    now, recorded = list(interface()), RECORD.read_text(encoding="utf-8").splitlines()
    assert not sorted(set(recorded) - set(now)), "these were released, and must stay"
    added = [line for line in now if line not in recorded]
    released = {line.split(" | ")[0] for line in recorded}
    assert not [line for line in added if line.endswith("| required") and line.split(" | ")[0] in released]
    assert not added, "add these lines to interface.txt:\n" + "\n".join(added)
