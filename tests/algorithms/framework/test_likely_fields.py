import numpy as np
import pytest
from support import fields, gis, samples


@pytest.fixture
def survey():
    x, y = (axis.ravel() for axis in fields.mesh(9, 9, 400, 400))
    height = samples.ground(x, y)
    anomaly = samples.two_bodies(x, y)
    columns = {"height_m": height, "bouguer": anomaly, "free_air": anomaly + 0.1 * height}
    return gis.points(x + gis.CENTRE[0], y + gis.CENTRE[1], gravity=977_900 - 0.2 * height, **columns)


@pytest.mark.parametrize(
    ("name", "more"),
    [("reducegravity", {"GRAVITY_FIELD": "gravity"}), ("estimatedensity", {}), ("invert3d", {"LAYERS": 4})],
)
def test_a_run_finds_the_height_field_as_the_dialog_does(survey, name, more):
    found, given = (gis.run(name, INPUT=survey, **more, **field) for field in ({}, {"HEIGHT_FIELD": "height_m"}))
    assert "Height field (m): height_m, found by its name" in found.log
    np.testing.assert_equal(
        *(each.grid().values if name == "invert3d" else each.columns() for each in (found, given))
    )


def test_z_comes_before_a_field_that_was_not_asked_for():
    layer = gis.features("PointZ", ["POINT Z (500000 9800000 100)"], gravity=[977_900], height_m=[900])
    corrections = gis.run("reducegravity", INPUT=layer, GRAVITY_FIELD="gravity").columns()["fa_corr"]
    assert corrections == pytest.approx([30.9], abs=0.1)
