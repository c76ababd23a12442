import gravmag
import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsRasterLayer
from support import fields, gis
from support.data import MAGADI

QUICK = {"FIELD": "value", "DRAWS": 20, "CELL_SIZE": 250}
MAGADI_FIELDS = {"GRAVITY_FIELD": "gravity_mgal", "HEIGHT_FIELD": "height_m"}
OUTPUTS = {"EDGES": "TEMPORARY_OUTPUT", "DEPTHS": "TEMPORARY_OUTPUT"}
X, Y = np.random.default_rng(0).uniform(-4000, 4000, (2, 150))
VALUES = fields.point_mass(X - 900, Y + 600, 1200, 2e12) + np.random.default_rng(1).normal(0, 0.05, 150)
EAST, NORTH = X + gis.CENTRE[0], Y + gis.CENTRE[1]


def test_a_point_mass_is_sure_in_its_place_and_python_agrees():
    errors = [None, *[0.05] * 149]
    stations = gis.points(EAST, NORTH, value=VALUES, sigma=errors)
    result = gis.run(
        "confidence", INPUT=stations, ERROR_FIELD="sigma", STRUCTURAL_INDEX=2, CLEARANCE=100, **QUICK, **OUTPUTS
    )
    assert "blank or negative error: 1" in result.log
    positive, depths = result.grid(), result.columns("DEPTHS")
    distance = np.hypot(positive.x - gis.CENTRE[0] - 900, positive.y[:, None] - gis.CENTRE[1] + 600)
    assert positive.values[distance < 1000].min() == 1 and np.nanmean(positive.values[distance > 2200]) < 0.4
    best = np.argmin(np.hypot(depths["@x"] - gis.CENTRE[0] - 900, depths["@y"] - gis.CENTRE[1] + 600))
    assert depths["found"][best] > 0.9 and depths["depth"][best] == pytest.approx(1200, rel=0.2)
    assert depths["depth_lo"][best] < depths["depth"][best] < depths["depth_hi"][best]
    assert (
        np.hypot(depths["@x"] - gis.CENTRE[0] - 900, depths["@y"] - gis.CENTRE[1] + 600).max() < 2000
    )  # none in quiet ground
    assert depths["depth_bgl"] == pytest.approx(depths["depth"] - 100)

    same = gravmag.confidence(VALUES, EAST, NORTH, 0.05, 250, structural_index=2, draws=20, crs=gis.UTM)
    np.testing.assert_allclose(positive.values, same["positive"].values, atol=1e-6)
    np.testing.assert_allclose(result.grid("EDGES").values, same["edge"].values, atol=1e-6)
    np.testing.assert_allclose([depths["@x"], depths["@y"]], [same["depths"]["east"], same["depths"]["north"]])


def test_doubtful_ground_is_clear_and_progress_is_shown():
    log, steps = gis.Log(), []
    log.progressChanged.connect(steps.append)
    result = gis.run("confidence", log, INPUT=gis.points(EAST, NORTH, value=VALUES), **QUICK)
    assert "error is estimated as 0.0" in log and len(steps) > 50
    layer = QgsRasterLayer(result["OUTPUT"])
    opacity = [layer.renderer().shader().shade(chance)[-1] for chance in (0, 0.4, 0.5, 0.6, 1)]
    assert opacity[0] == opacity[-1] == 255 and max(opacity[1:-1]) < 25


def test_errors_that_are_plainly_too_small_are_called_out():
    # Each station has a twin close by, so only noise can explain the difference.
    values = np.tile(VALUES, 2) + np.random.default_rng(2).normal(0, 0.3, 300)
    stations = gis.points(np.r_[EAST, EAST + 30], np.tile(NORTH, 2), value=values)
    (warning,) = gis.run("confidence", INPUT=stations, ERROR=0.01, **QUICK).log.warnings
    assert "scatter by about 0." in warning


def test_an_error_field_without_numbers_is_refused():
    with pytest.raises(QgsProcessingException, match=r"'note'.* holds no numbers"):
        gis.run(
            "confidence",
            INPUT=gis.points(EAST, NORTH, value=VALUES, note=["a"] * 150),
            ERROR_FIELD="note",
            **QUICK,
        )


def test_the_stripes_in_the_south_of_magadi_are_doubtful_and_its_trough_is_not(tmp_path):
    table = gis.run("importtable", INPUT=MAGADI, CRS="EPSG:4210", OUTPUT=tmp_path / "table.gpkg")["OUTPUT"]
    stations = gis.run(
        "reducegravity",
        INPUT=table,
        **MAGADI_FIELDS,
        TERRAIN_FIELD="terrain_mgal",
        OUTPUT=tmp_path / "bouguer.gpkg",
    )
    common = {"INPUT": stations["OUTPUT"], "FIELD": "complete"}
    tilt = gis.run("tilt", INPUT=gis.run("minimumcurvature", **common)["OUTPUT"]).grid().values
    chance = gis.run("confidence", **common).grid().values
    south, north = np.s_[:12], np.s_[-30:]
    assert np.mean(np.abs(chance[south][np.abs(tilt[south]) > 45] - 0.5) >= 0.4) < 0.2
    assert np.median(chance[north][tilt[north] < -45]) <= 0.1
