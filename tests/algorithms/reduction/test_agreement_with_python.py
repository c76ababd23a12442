"""Each algorithm gives what its Python function does, with the defaults of both."""

import gravmag
import numpy as np
import pytest
from support import fields, gis
from support.reduction import CLEAN, NAMES, TIDE, UTC, flown_lines, scattered_stations

pytestmark = pytest.mark.filterwarnings("ignore::gravmag.processing.api.results.GravMagWarning")

EAST, NORTH, HEIGHT, ANOMALY = scattered_stations()
X, Y = EAST + 5e5, NORTH + 98e5
TIMES = UTC.astype("int64").astype("datetime64[s]").astype(str).tolist()


def assert_agree(found, columns, tolerance=1e-6):
    numeric = [key for key in found if key in columns and columns[key].dtype.kind != "O"]
    assert len(numeric) >= 2
    for key in numeric:
        assert found[key].astype(float) == pytest.approx(columns[key], abs=tolerance, nan_ok=True), key


def test_adjustment_agrees():
    readings = {"station": NAMES, "time_utc": TIMES, "reading": CLEAN - TIDE, "inst_h": np.resize([0.2, 0.21], 21)}
    layer = gis.points([36] * 21, [-2] * 21, "EPSG:4326", **readings)
    result = gis.run("adjustgravity", INPUT=layer, BASE_VALUES="A=978000", OCCUPATIONS="TEMPORARY_OUTPUT")
    found = gravmag.adjust_gravity({**readings, "longitude": 36, "latitude": -2}, {"A": 978_000})
    assert_agree(found, result.columns())
    assert_agree(found["occupations"], result.columns("OCCUPATIONS"))


def test_anomalies_and_density_agree():
    gravity = 978_000 - 0.2 * HEIGHT + ANOMALY
    result = gis.run("reducegravity", INPUT=gis.points(X, Y, g=gravity, h=HEIGHT), GRAVITY_FIELD="g")
    found = gravmag.reduce_gravity(gravity, gravmag.unproject(X, Y, gis.UTM)[1], HEIGHT)
    assert_agree(found, result.columns())
    density = gravmag.estimate_density(found["free_air"], X, Y, HEIGHT, crs=gis.UTM)
    expected = gis.run("estimatedensity", INPUT=result.layer()).columns()
    assert [density["parasnis"], density["nettleton"]] == pytest.approx(expected["density"])
    assert [density["parasnis_sigma"], density["nettleton_sigma"]] == pytest.approx(expected["sigma"])


@pytest.mark.parametrize(("crs", "centre", "cell"), [(gis.UTM, gis.CENTRE, 50), ("EPSG:4326", (10, 60), 0.001)])
def test_terrain_agrees(tmp_path, crs, centre, cell):
    dem = 1500 + fields.rough_surface((121, 150), 300)
    east, north = fields.mesh(*dem.shape, cell, cell)
    east, north = east[0] + centre[0], north[:, 0] + centre[1]
    x, y, height = east[[20, 90]] + cell / 5, north[[100, 31]] + cell / 7, dem[[100, 31], [20, 90]] + 3
    path = gis.write_raster(tmp_path / "dem.tif", dem, cell, cell, centre, crs)
    result = gis.run("terraincorrection", INPUT=gis.points(x, y, crs, h=height), DEM=path)
    assert_agree(gravmag.terrain_correction(dem, east, north, x, y, height, crs=crs), result.columns(), 1e-4)


def test_hammer_zones_agree():
    result = gis.run("hammercorrection", INPUT=gis.table(zone_B=["2 0 -1.5 3"], zone_D=["12"]))
    assert_agree(gravmag.hammer_correction({"B": [2, 0, -1.5, 3], "D": 12}), result.columns())


def test_magnetics_agree():
    total, base = 33_500 + ANOMALY[:21], 33_000 + 100 * TIDE
    layer = gis.points(X[:21], Y[:21], f=total, time=TIMES, alt=HEIGHT[:21])
    result = gis.run(
        "reducemagnetics", INPUT=layer, FIELD="f", HEIGHT_FIELD="alt", BASE=gis.table(time=TIMES, field=base)
    )
    found = gravmag.reduce_magnetics(
        total, X[:21], Y[:21], TIMES, HEIGHT[:21], base_field=base, base_time=TIMES, crs=gis.UTM
    )
    assert_agree(found, result.columns())


def test_levelling_agrees():
    east, north, line, truth = flown_lines()
    x, y, values = east + 5e5, north + 98e5, truth + line % 7
    result = gis.run(
        "levellines", INPUT=gis.points(x, y, v=values, line=line), FIELD="v", CROSSOVERS="TEMPORARY_OUTPUT"
    )
    found = gravmag.level_lines(values, x, y, line, crs=gis.UTM)
    assert_agree(found, result.columns())
    assert_agree(found["crossovers"], result.columns("CROSSOVERS"))


def test_merging_agrees():
    survey, values = np.where(EAST < 5000, "west", "east").tolist(), ANOMALY + 3 * (EAST < 5000)
    result = gis.run("mergesurveys", INPUT=gis.points(X, Y, v=values, name=survey), FIELD="v", SURVEY_FIELD="name")
    assert_agree(gravmag.merge_surveys(values, X, Y, survey, crs=gis.UTM), result.columns())
