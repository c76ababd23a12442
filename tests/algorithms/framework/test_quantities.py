"""An input's recorded quantity against what each algorithm needs."""

import pytest
from gravmag.processing.layers.quantities import ANYTHING
from gravmag.ui.section.observations import read_observations
from gravmag.ui.section.settings import Settings
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsProject
from support import fields, gis, samples

FIELD = {"INCLINATION": -40, "DECLINATION": 5, "INTENSITY": 33_000}


@pytest.fixture(scope="module")
def required(tmp_path_factory):
    gis.start()
    return samples.required_parameters(tmp_path_factory.mktemp("samples"))


@pytest.fixture(scope="module")
def made(required, tmp_path_factory):
    """GravMag's own results, by what they hold."""
    folder = tmp_path_factory.mktemp("made")
    gravity, magnetic = required["tilt"]["INPUT"], required["reducetopole"]["INPUT"]

    def make(name, suffix="tif", **parameters):
        return gis.run(name, **parameters, OUTPUT=folder / f"{len(list(folder.iterdir()))}.{suffix}")["OUTPUT"]

    tilt = make("tilt", INPUT=gravity)
    return {
        "mGal": make("smooth", INPUT=gravity),
        "µGal": make("stylegrid", INPUT=gravity, UNIT="µGal"),
        "nT": make("smooth", INPUT=magnetic),
        "at the pole": make("reducetopole", **required["reducetopole"]),
        "tilt": tilt,
        "tilt in netCDF": make("tilt", "nc", INPUT=gravity),
        "smoothed tilt": make("smooth", INPUT=tilt),
        "derivative": make("derivative", INPUT=gravity),
        "gradient": make("horizontalgradient", INPUT=gravity),
        "depth": make("basementdepth", **required["basementdepth"]),
        "density": required["slicemodel"]["INPUT"],
        "nT profile": make("profile", "gpkg", INPUT=magnetic, LINE=required["profile"]["LINE"]),
        "nT stations": make("reducemagnetics", "gpkg", **required["reducemagnetics"]),
    }


@pytest.mark.parametrize(
    ("name", "parameter", "given", "more", "message"),
    [
        ("invert3d", "INPUT", "nT", {}, "holds a magnetic field.*Choose a magnetic Quantity"),
        ("invert3d", "INPUT", "nT stations", {}, "Field 'residual' of .* holds a magnetic field"),
        ("invert3d", "INPUT", "mGal", {"QUANTITY": 1, **FIELD}, "Set Quantity to Gravity"),
        ("invert3d", "INPUT", "µGal", {}, "Convert it"),
        ("invert3d", "INPUT", "derivative", {}, "holds a derivative"),
        ("invert3d", "REFERENCE", "mGal", {}, "the model sought is a density"),
        ("modelsection", "INPUT", "nT profile", {}, "Field 'value' of .* holds a magnetic field"),
        ("modelbodies", "STATIONS", "nT stations", {"FIELD": "residual"}, "holds a magnetic field"),
        ("basementdepth", "INPUT", "nT", {}, "gravity in mGal is needed"),
        ("terraincorrection", "DEM", "mGal", {}, "elevations in metres"),
        ("reducegravity", "INPUT", "nT stations", {"GRAVITY_FIELD": "total"}, "gravity is needed"),
        ("euler", "INPUT", "tilt", {}, "holds an angle.*Give the anomaly"),
        ("euler", "INPUT", "smoothed tilt", {}, "holds an angle"),
        ("euler", "INPUT", "tilt in netCDF", {}, "holds an angle"),
        ("euler", "INPUT", "density", {}, "holds a density"),
        ("eulersources", "INPUT", "depth", {}, "holds a depth"),
        ("eulerprofile", "INPUT", "tilt", {}, "holds an angle"),
        ("powerspectrum", "INPUT", "tilt", {}, "holds an angle"),
    ],
)
def test_a_quantity_that_would_give_wrong_numbers_is_refused(
    required, made, name, parameter, given, more, message
):
    with pytest.raises(QgsProcessingException, match=message):
        gis.run(name, **required[name] | {parameter: made[given]} | more)


@pytest.mark.parametrize(
    ("name", "given", "more", "message"),
    [
        ("euler", "derivative", {}, "adds 1 to the structural index"),
        ("tiltgradient", "tilt", {}, "Give the anomaly"),
        ("continuation", "gradient", {}, "holds the size of a gradient"),
        ("reducetopole", "mGal", {}, "is for magnetic data"),
        ("pseudogravity", "at the pole", {}, "inclination of 90"),
        ("invert3d", "at the pole", {"QUANTITY": 1, "LAYERS": 4, **FIELD}, "inclination of 90"),
    ],
)
def test_a_doubtful_quantity_gets_one_warning(required, made, name, given, more, message):
    warnings = gis.run(name, **required[name] | {"INPUT": made[given]} | more).log.warnings
    assert sum(message in warning for warning in warnings) == 1


@pytest.mark.parametrize(
    ("name", "given", "more"),
    [
        ("euler", "nT", {}),
        ("euler", "µGal", {}),
        ("tilt", "gradient", {}),
        ("tilt", "derivative", {}),
        ("horizontalgradient", "tilt", {}),
        ("derivative", "depth", {"DIRECTION": 1}),
        ("contours", "tilt", {}),
        ("pseudogravity", "at the pole", {"INCLINATION": 90}),
        ("invert3d", "nT", {"QUANTITY": 1, "LAYERS": 4, **FIELD}),
    ],
)
def test_customary_chains_pass_without_a_word(required, made, name, given, more):
    assert " holds " not in gis.run(name, **required[name] | {"INPUT": made[given]} | more).log


def test_tilt_depth_knows_a_tilt_map_that_was_smoothed(made):
    depths = [gis.run("tiltdepth", INPUT=made[key]).columns()["depth"].mean() for key in ("tilt", "smoothed tilt")]
    assert depths[1] == pytest.approx(depths[0], rel=0.15)


def test_a_wrong_record_can_be_put_right(made):
    relabelled = gis.run("stylegrid", INPUT=made["nT"], UNIT="mGal")["OUTPUT"]
    assert gis.run("invert3d", INPUT=relabelled, LAYERS=4).grid().metadata["GRAVMAG_UNIT"] == "kg/m³"


def test_only_grids_of_one_quantity_are_merged(made):
    with pytest.raises(QgsProcessingException, match="different units: mGal and nT"):
        gis.run("mergegrids", INPUT=[made["mGal"], made["nT"]])
    assert "not converted" in gis.run("mergegrids", INPUT=[made["mGal"], made["µGal"]]).log


def test_depths_given_as_elevations_get_a_warning(made, tmp_path):
    bottom = gis.write_raster(tmp_path / "bottom.tif", 0 * fields.mesh(40, 44)[0] - 900)
    log = gis.run("modelbodies", TOP=made["depth"], BOTTOM=bottom, LAYER_DENSITY=100).log
    assert "a depth, which counts downward" in log


def test_every_raster_input_says_what_it_must_hold():
    for algorithm in gis.algorithm("tilt").provider().algorithms():
        if " " not in algorithm.name():
            rasters = {
                each.name() for each in algorithm.parameterDefinitions() if each.type() in ("raster", "layer")
            }
            assert rasters <= set(algorithm.holds)
            if algorithm.groupId() == "depth":
                values = "INPUT" if "INPUT" in rasters else "FIELD"
                assert algorithm.holds[values] is not ANYTHING


def test_the_section_editor_shows_no_magnetic_data_as_gravity(made):
    line = {
        "line": gis.wkt("LINESTRING", [(-1500, 0), (1500, 0)]),
        "crs": QgsCoordinateReferenceSystem(gis.UTM).toWkt(),
    }
    data = gis.add_to_project(made["nT"]).id()
    wrong, right = (
        read_observations(Settings(**line, data=data, component=n), QgsProject.instance()) for n in (0, 1)
    )
    assert "Choose a magnetic Quantity" in wrong.doubt and not any(wrong.values == wrong.values)
    assert not right.doubt and all(right.values == right.values)
