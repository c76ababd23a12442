import numpy as np
import pytest
from qgis.core import (
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from support import fields, gis
from support.data import MAGADI

MODEL = "Stations to structure"
X, Y = fields.mesh(80, 80)


def loaded(destination="TEMPORARY_OUTPUT"):
    return QgsProcessingOutputLayerDefinition(str(destination), QgsProject.instance())


def stops(layer):
    return layer.renderer().shader().rasterShaderFunction().colorRampItemList()


@pytest.fixture
def anomaly(tmp_path):
    return gis.write_raster(tmp_path / "bouguer.tif", fields.point_mass(X, Y, 900) + X / 5000)


@pytest.fixture
def model_inputs(tmp_path):
    stations = gis.run("importtable", INPUT=MAGADI, CRS="EPSG:4210", OUTPUT=tmp_path / "magadi.gpkg")["OUTPUT"]
    return {"INPUT": stations, "GRAVITY_FIELD": "gravity_mgal", "HEIGHT_FIELD": "height_m"}


def test_anomaly_colours_cover_equal_areas(anomaly):
    result = gis.run("continuation", INPUT=anomaly, HEIGHT=100)
    values = [stop.value for stop in stops(QgsRasterLayer(result["OUTPUT"]))]
    shares = np.histogram(result.grid().values, values)[0] / X.size
    assert np.abs(shares * len(shares) - 1).max() < 0.45
    assert all(float(f"{value:.3g}") == value for value in values)


@pytest.mark.parametrize("name", ["tilt", "derivative"])
def test_signed_maps_are_pale_at_zero_blue_below_and_red_above(anomaly, name):
    import gc

    result = gis.run(name, INPUT=anomaly, OUTPUT=loaded())
    gc.collect()
    (layer,) = gis.load_results(name, result)
    items = stops(layer)
    low, middle, high = items[0], items[len(items) // 2], items[-1]
    assert (middle.value, low.value) == (0, -high.value)
    assert middle.color.lightness() > 230
    assert low.color.blue() > low.color.red()
    assert high.color.red() > high.color.blue()
    assert layer.name() == {"tilt": "Tilt of bouguer", "derivative": "Vertical derivative of bouguer"}[name]


@pytest.mark.parametrize("extension", ["gpkg", "shp", "geojson"])
def test_euler_points_open_later_coloured_by_depth_and_sized_by_error(anomaly, tmp_path, extension):
    path = gis.run("euler", INPUT=anomaly, OUTPUT=tmp_path / f"depths.{extension}")["OUTPUT"]
    layer = QgsVectorLayer(path)
    renderer = layer.renderer()
    assert renderer.classAttribute() == "depth"
    assert all(each.label().endswith(" m") for each in renderer.ranges())
    assert all(renderer.rangeForValue(feature["depth"]) for feature in layer.getFeatures())
    assert "depth_err" in renderer.ranges()[0].symbol().dataDefinedSize().asExpression()


def test_the_model_loads_styled_layers_with_points_on_top(model_inputs):
    outputs = {output.name(): loaded() for output in gis.algorithm(MODEL).destinationParameterDefinitions()}
    layers = gis.load_results(MODEL, gis.run(MODEL, **model_inputs, **outputs))
    by_name = {layer.name(): layer for layer in layers}
    assert set(by_name) == {"Stations", "Bouguer anomaly", "Tilt of Bouguer anomaly", "Euler depths, index 1"}
    assert [type(layer) for layer in layers] == [QgsVectorLayer] * 2 + [QgsRasterLayer] * 2
    assert stops(by_name["Bouguer anomaly"])[0].label.endswith(" mGal")
    assert stops(by_name["Tilt of Bouguer anomaly"])[-1].label == "90°"
    assert by_name["Euler depths, index 1"].renderer().classAttribute() == "depth"
    assert by_name["Euler depths, index 1"].featureCount() > 50


def test_results_that_a_model_does_not_ask_for_stay_unloaded(model_inputs):
    layers = gis.load_results(MODEL, gis.run(MODEL, **model_inputs, **{"tilt:Tilt": loaded()}))
    assert [layer.name() for layer in layers] == ["Tilt of Bouguer anomaly"]


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_the_unit_passes_from_a_file_of_stations_to_the_grid(model_inputs, tmp_path, extension):
    stations = gis.run("reducegravity", OUTPUT=tmp_path / f"reduced.{extension}", **model_inputs)["OUTPUT"]
    result = gis.run("minimumcurvature", INPUT=stations, FIELD="free_air", OUTPUT=loaded(tmp_path / "north.tif"))
    (layer,) = gis.load_results("minimumcurvature", result)
    assert layer.name() == "Free-air anomaly (north)"
    assert stops(layer)[0].label.endswith(" mGal")
