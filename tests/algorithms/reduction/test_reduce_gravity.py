import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer
from support import gis
from support.data import MAGADI, shared

OLD_STYLE = {"GRAVITY_FIELD": "gravity_mgal", "HEIGHT_FIELD": "height_m", "NORMAL_GRAVITY": 2, "FREE_AIR": 1}


@pytest.fixture
def magadi(tmp_path):
    return gis.run("importtable", INPUT=MAGADI, CRS="EPSG:4210", OUTPUT=tmp_path / "magadi.gpkg")["OUTPUT"]


def reduce(layer, **parameters):
    return gis.run("reducegravity", INPUT=layer, **{"GRAVITY_FIELD": "g", "HEIGHT_FIELD": "h", **parameters})


def test_magadi_matches_its_published_anomalies(magadi):
    slab = reduce(magadi, BOUGUER=1, **OLD_STYLE).columns()
    whole = slab["gravity_step_mgal"] < 1
    assert whole.sum() == 37
    assert np.abs(slab["free_air"] - slab["published_free_air"])[whole].max() < 0.1
    assert np.abs(slab["bouguer"] - slab["published_bouguer"])[whole].max() < 0.1
    assert np.isnan(slab["complete"]).all()
    cap = reduce(magadi, TERRAIN_FIELD="terrain_mgal", **OLD_STYLE).columns()
    assert np.abs(cap["complete"] - cap["published_complete"])[whole].max() < 0.3


def test_springfield_matches_its_published_columns():
    data = np.loadtxt(shared("stations/Example_Gravity_Springfield_1989.dat"))
    layer = gis.points(data[:, 2], data[:, 1], "EPSG:4283", g=data[:, 3], h=data[:, 7])
    result = reduce(layer, GRAVITY_UNITS=1, ATMOSPHERE=True, DENSITY=2.67)
    published = {"normal_g": 4, "atm_corr": 5, "fa_corr": 8, "free_air": 9, "boug_corr": 10, "bouguer": 11}
    for field, column in published.items():
        sign = -1 if field == "fa_corr" else 1
        assert result.columns()[field] == pytest.approx(sign * data[:, column] / 10, abs=0.01), field
    assert "2670 kg/m³" in result.log


def test_latitude_is_on_the_layers_own_datum():
    from pyproj import Transformer

    x, y = Transformer.from_crs(4230, 23031, always_xy=True).transform(3, 45)  # ED50 is 100 m from WGS 84
    projected = reduce(gis.points([x], [y], "EPSG:23031", g=[980600], h=[0])).columns()
    assert projected["normal_g"] == pytest.approx([980619.9203], abs=1e-3)


def test_rows_that_cannot_be_reduced_are_kept_with_null_and_one_warning():
    layer = gis.points(
        [36] * 5,
        [-2] * 5,
        "EPSG:4326",
        g=["977718,5", "977718,5", "bad", "97771,8", "977718,5"],
        h=[600, None, 600, 600, -9999],
    )
    result = reduce(layer)
    assert np.isnan(result.columns()["bouguer"]).tolist() == [False, True, True, True, True]
    assert result.columns()["g"][2] == "bad"
    assert len(result.log.warnings) == 1
    assert "4 of 5 rows (feature id 2, 3, 4, 5)" in result.log


def test_heights_come_from_z_and_a_csv_layer_is_read_as_numbers(tmp_path):
    with_z = gis.features("MultiPointZ", ["MULTIPOINTZ((36 -2 600))"], "EPSG:4326", g=[977718])
    (tmp_path / "s.csv").write_text("x,y,g,h\n36,-2,977718,600\n")
    as_text = QgsVectorLayer(
        f"{(tmp_path / 's.csv').as_uri()}?xField=x&yField=y&crs=EPSG:4326&detectTypes=no", "s", "delimitedtext"
    )
    assert reduce(with_z, HEIGHT_FIELD=None).columns()["bouguer"] == pytest.approx(
        reduce(as_text).columns()["bouguer"]
    )


def test_a_second_run_keeps_the_first_and_gridding_points_to_the_later_field(magadi, tmp_path):
    first = reduce(magadi, OUTPUT=tmp_path / "first.gpkg", **OLD_STYLE)
    second = reduce(first["OUTPUT"], DENSITY=2000, OUTPUT=tmp_path / "second.gpkg", **OLD_STYLE)
    assert np.array_equal(second.columns()["bouguer"], first.columns()["bouguer"])
    assert (second.columns()["bouguer_2"] > second.columns()["bouguer"] + 10).all()
    assert second["ANOMALY_FIELD"] == "bouguer_2"
    assert "'bouguer_2' holds a later" in gis.run("minimumcurvature", INPUT=second["OUTPUT"], FIELD="bouguer").log


@pytest.mark.parametrize(
    ("x", "crs", "gravity", "cause"),
    [
        ([], "EPSG:4326", [], "is empty"),
        ([36], "EPSG:4326", [9777180], "look like µm/s²"),
        ([36], "", [977718], "no CRS"),
        ([166000], "EPSG:4326", [977718], "look like metres"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, x, crs, gravity, cause):
    layer = gis.points(x, [-2] * len(x), crs, g=gravity, h=[600] * len(x))
    with pytest.raises(QgsProcessingException, match=cause) as error:
        reduce(layer, OUTPUT=tmp_path / "out.gpkg")
    assert "Traceback" not in str(error.value)
    assert not list(tmp_path.iterdir())
