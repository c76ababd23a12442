import numpy as np
import pytest
from support import fields, gis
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
