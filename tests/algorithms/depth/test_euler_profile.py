import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import gis
from support.scenes import X, cylinder


@pytest.mark.parametrize("from_stations", [False, True])
def test_euler_profile_over_a_cylinder(tmp_path, from_stations):
    line = gis.features("LineString", [gis.wkt("LINESTRING", [(-9000, 300), (9000, 300)])])
    east, north = np.arange(-9000, 9000, 120.0), np.random.default_rng(0).uniform(0, 600, 150)
    stations = gis.points(east + gis.CENTRE[0], north + gis.CENTRE[1], v=cylinder(east) + 30)
    data = stations if from_stations else gis.write_raster(tmp_path / "g.tif", cylinder(X) + 30)
    result = gis.run("eulerprofile", INPUT=data, FIELD="v", LINE=line, REPORT="TEMPORARY_OUTPUT")
    found = result.columns()
    right = found["si"] == 1
    assert np.median(found["depth"][right]) == pytest.approx(700, rel=0.02)
    assert np.median(found["distance"][right]) == pytest.approx(10_000, abs=15)
    assert np.median(found["@x"][right]) == pytest.approx(501_000, abs=15)
    assert len(set(found["window"])) == 3
    assert "data:image/png" in result.report()
    with pytest.raises(QgsProcessingException, match="ewer than 8"):
        gis.run(
            "eulerprofile",
            INPUT=data,
            FIELD="v",
            LINE=gis.features("LineString", ["LINESTRING(4e5 9e6, 4.1e5 9e6)"]),
        )


def test_each_solution_lies_on_its_own_line(tmp_path):
    ends = [[(-9000, 300), (9000, 300)], [(9000, -2000), (-9000, -2000)]]
    lines = gis.features("LineString", [gis.wkt("LINESTRING", each) for each in ends])
    path = gis.write_raster(tmp_path / "g.tif", cylinder(X))
    found = gis.run("eulerprofile", INPUT=path, LINE=lines, INDICES="1").columns()
    for number, north, distance in [(1, 300, 10_000), (2, -2000, 8000)]:
        own = found["line"] == number
        assert found["@y"][own] - gis.CENTRE[1] == pytest.approx(north)
        assert np.median(found["distance"][own]) == pytest.approx(distance, abs=15)
