import numpy as np
import pytest
from support import contacts, fields, gis
from support.scenes import BLOCK, X, Y


@pytest.mark.parametrize(
    ("source", "values", "depth"),
    [
        (0, fields.block_at_pole(X, Y, BLOCK), 400),
        (1, fields.prism_gravity(X, Y, 0, BLOCK, 300), 400),
        (2, fields.prism_gravity(X, Y, 0, (*BLOCK[:4], 280, 320), 300), 300),
    ],
)
def test_tilt_depth_of_a_block(tmp_path, source, values, depth):
    found = gis.run("tiltdepth", INPUT=gis.write_raster(tmp_path / "g.tif", values), SOURCE=source).columns()
    assert len(found["depth"]) > 250
    assert np.median(found["depth"]) == pytest.approx(depth, rel=0.15)
    east_side = (found["@x"] > 504_000) & (abs(found["@y"] - 98e5) < 1000)
    assert np.abs(np.sin(np.radians(found["strike"][east_side]))).max() < 0.1


def test_an_empty_height_is_chosen_and_a_height_of_zero_is_kept(tmp_path):
    x, y = fields.mesh(70, 70)
    values = contacts.Block(300, 5000, 4000, 4500).gravity(x, y)
    path = gis.write_raster(tmp_path / "g.tif", contacts.with_noise(values, 0.001, np.random.default_rng(0)))
    chosen, given = gis.Log(), gis.Log()
    found = gis.run("tiltdepth", chosen, INPUT=path, SOURCE=1).columns()
    assert np.median(found["depth"]) == pytest.approx(300, rel=0.2)
    assert any(line.startswith("Continue upward first (m): ") for line in chosen.lines)
    gis.run("tiltdepth", given, INPUT=path, SOURCE=1, HEIGHT=0)
    assert "noise dominates" in given.warnings[0]
