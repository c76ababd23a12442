import numpy as np
import pytest
from support import fields, gis
from support.scenes import X, Y


@pytest.mark.parametrize("gradient", [False, True])
def test_euler_clusters_one_point_for_each_mass(tmp_path, gradient):
    path = gis.write_raster(
        tmp_path / "g.tif", fields.point_mass(X - 5000, Y, 600) + fields.point_mass(X + 5000, Y, 900)
    )
    result = gis.run(
        "euler", INPUT=path, STRUCTURAL_INDEX=2, VERTICAL_GRADIENT=gradient, CLUSTERS="TEMPORARY_OUTPUT"
    )
    found = result.columns("CLUSTERS")
    largest = np.argsort(-found["count"])[:2]
    assert sorted(found["depth"][largest]) == pytest.approx([600, 900], rel=0.01)
    assert set(found["si"]) == {2}
