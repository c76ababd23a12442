import numpy as np
import pytest
from support import fields, gis
from support.scenes import BLOCK, X, Y, dipping_contact, noise, turned


@pytest.mark.parametrize(
    ("turn", "share", "as_edge_map"), [(0, 0, False), (30, 0, True), (45, 0.0005, False), (10, 0.003, False)]
)
def test_lineaments_follow_the_edges_of_a_block(tmp_path, turn, share, as_edge_map):
    values = fields.prism_gravity(*turned(X, Y, turn), 0, (*BLOCK[:4], 200, 4000), 300)
    path = gis.write_raster(tmp_path / "g.tif", values + noise(0, share * values.max()))
    path = gis.run("horizontalgradient", INPUT=path)["OUTPUT"] if as_edge_map else path
    result = gis.run("lineaments", INPUT=path, REPORT="TEMPORARY_OUTPUT")
    lines = [feature.geometry() for feature in result.layer().getFeatures()]
    points = [line.interpolate(step).asPoint() for line in lines for step in np.arange(0, line.length(), 50)]
    x, y = turned(*(np.array([(point.x(), point.y()) for point in points]) - gis.CENTRE).T, turn)
    assert np.mean(np.abs(np.maximum(abs(x) - 5000, abs(y) - 4000)) <= 100) > 0.9
    found = result.columns()
    longest = np.argsort(-found["length"])[:4]
    assert found["length"][longest].sum() > 0.8 * 36_000  # crests fade at the corners
    assert sorted((found["strike"][longest] - turn + 45) % 180 - 45) == pytest.approx([0, 0, 90, 90], abs=4)
    assert "data:image/png" in result.report()


def test_lineaments_move_down_the_dip_with_height(tmp_path):
    path = gis.write_raster(tmp_path / "g.tif", dipping_contact())
    found = gis.run("lineaments", INPUT=path, HEIGHTS="0 300 600").columns()
    assert found["height"].tolist() == [0, 300, 600]
    assert found["dip_dir"][:2] == pytest.approx([90, 90], abs=3)


def test_a_ridge_that_climbs_is_one_line(tmp_path):
    along, across = X * np.sin(0.5) + Y * np.cos(0.5), X * np.cos(0.5) - Y * np.sin(0.5)
    ridge = np.exp(along / 4000 - (across / 1500) ** 2)
    found = gis.run(
        "lineaments", INPUT=gis.write_raster(tmp_path / "e.tif", ridge), KIND=2, THRESHOLD=0.3
    ).columns()
    assert found["strike"] == pytest.approx([np.degrees(0.5)], abs=1)
    assert found["length"][0] > 10_000
