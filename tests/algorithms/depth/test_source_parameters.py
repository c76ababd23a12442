import gravmag
import numpy as np
import pytest
from support import contacts, fields, gis

X, Y = fields.mesh(60, 60)
BLOCK = contacts.Block(200, 4000, 3400, 3800)
MAGNETIC = contacts.with_noise(BLOCK.magnetic(X, Y, -50, 20), 0.001, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("unit", "values", "source"), [("nT", MAGNETIC, "magnetic"), ("µGal", 1000 * BLOCK.gravity(X, Y), "gravity")]
)
def test_the_unit_chooses_the_kind_of_contact(tmp_path, unit, values, source):
    log = gis.Log()
    found = gis.run(
        "sourceparameters", log, INPUT=gis.write_raster(tmp_path / "g.tif", values, unit=unit)
    ).columns()
    assert np.median(found["depth"]) == pytest.approx(200, rel=0.15)
    assert f"Kind of source: {source} contact, from the grid's unit." in log.lines
    assert not log.warnings


def test_given_settings_are_used_as_in_python(tmp_path):
    log = gis.Log()
    path = gis.write_raster(tmp_path / "g.tif", MAGNETIC, unit="mGal")
    layer = gis.run("sourceparameters", log, INPUT=path, SOURCE=1, HEIGHT=150, TOLERANCE=12).columns()
    assert "unit is that of gravity data" in log.warnings[0]
    assert len(layer["depth"]) and (layer["depth_err"] < 0.12 * layer["depth"]).all()
    found = gravmag.source_parameters(MAGNETIC, X[0], Y[:, 0], source="magnetic contact", height=150, tolerance=12)
    for name in ("depth", "depth_err", "si", "snr"):
        assert found[name] == pytest.approx(layer[name], rel=0.01)
