import pytest
from qgis.core import QgsProcessingException, QgsProcessingOutputLayerDefinition, QgsProject
from support import gis, samples

AEROMAGNETIC, METER, STATIONS = (
    "Aeromagnetic interpretation",
    "Meter file to complete Bouguer anomaly",
    "Stations to structure",
)


@pytest.fixture(scope="module")
def required(tmp_path_factory):
    gis.start()
    return samples.required_parameters(tmp_path_factory.mktemp("samples"))


def outputs(name, folder):
    return {
        each.name(): QgsProcessingOutputLayerDefinition(
            str(folder / samples.file_name(each, n)), QgsProject.instance()
        )
        for n, each in enumerate(samples.usual_outputs(name))
        if each.type() in samples.EXTENSIONS
    }


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (AEROMAGNETIC, {"INCLINATION": None}, "Give the survey's date"),
        (AEROMAGNETIC, {"INCLINATION": None, "DATE": "1850-01-01"}, "covers the years"),
        (METER, {"BASE_VALUES": "977900"}, "name = gravity"),
        (METER, {"DEM": ("tilt", "INPUT")}, "elevations in metres are needed"),
        (STATIONS, {"TERRAIN_FIELD": "absent"}, "has no field 'absent'"),
    ],
)
def test_inputs_are_checked_before_the_first_step(required, tmp_path, name, change, message):
    change = {
        key: required[value[0]][value[1]] if isinstance(value, tuple) else value for key, value in change.items()
    }
    log = gis.Log()
    with pytest.raises(QgsProcessingException, match=message):
        gis.run(name, log, **required[name] | change, **outputs(name, tmp_path))
    assert not log.lines and not list(tmp_path.iterdir())


def test_a_later_step_may_not_overwrite_the_models_input(required):
    given = required[AEROMAGNETIC]
    with pytest.raises(QgsProcessingException, match="would be overwritten"):
        gis.run(AEROMAGNETIC, **given, **{"tilt:Tilt": given["INPUT"]})


def test_a_failure_in_the_last_step_leaves_no_file_and_no_layer(required, tmp_path):
    context = gis.new_context()
    parameters = required[STATIONS] | outputs(STATIONS, tmp_path) | {"WINDOW": 999}
    _, succeeded = gis.algorithm(STATIONS).run(parameters, context, gis.Log())
    assert not succeeded and not context.layersToLoadOnCompletion() and not list(tmp_path.iterdir())


def test_all_outputs_can_share_one_geopackage(required, tmp_path):
    path = tmp_path / "results.gpkg"
    tables = {"reduce:Stations": "stations", "euler:Euler depths": "depths"}
    targets = {key: f"ogr:dbname='{path}' table=\"{table}\" (geom)" for key, table in tables.items()}
    result = gis.run(STATIONS, **required[STATIONS], **targets)
    assert [result[key] for key in tables] == [f"{path}|layername={table}" for table in tables.values()]
    assert result.layer("reduce:Stations").featureCount() == 220
    assert result["CHILD_RESULTS"]["euler"]["OUTPUT"] == result["euler:Euler depths"]
