"""The functions and the algorithms give the same numbers, here where grid north is not true north."""

import gravmag
import numpy as np
import pytest
from support import gis
from support.scenes import X, Y, cylinder, noisy_scene

CRS, CENTRE = "EPSG:32633", (667_000.0, 6_655_000.0)
VALUES = noisy_scene("with a dike", 0)
EAST, NORTH = X[0] + CENTRE[0], Y[:, 0] + CENTRE[1]
LINE = np.array([(-9000, 300), (9000, 900)])


def assert_same(found, layer):
    assert len(layer["@x"])
    assert set(layer) - set(found) <= {"@x", "@y", "fid", "si", "line"}
    for name in set(found) & set(layer):
        np.testing.assert_allclose(found[name], layer[name], rtol=1e-4, atol=1e-3, err_msg=name)
    if "length" not in found:  # a line's centroid is none of its vertices
        np.testing.assert_allclose([found["east"], found["north"]], [layer["@x"], layer["@y"]], rtol=0, atol=0.1)


@pytest.mark.parametrize(
    ("function", "algorithm", "output"),
    [
        ("euler", "euler", "OUTPUT"),
        ("euler_clusters", "euler", "CLUSTERS"),
        ("euler_sources", "eulersources", "OUTPUT"),
        ("tilt_depth", "tiltdepth", "OUTPUT"),
        ("lineaments", "lineaments", "OUTPUT"),
    ],
)
def test_python_and_the_algorithms_agree_on_a_grid(tmp_path, function, algorithm, output):
    path = gis.write_raster(tmp_path / "g.tif", VALUES, centre=CENTRE, crs=CRS)
    layer = gis.run(algorithm, INPUT=path, **{output: "TEMPORARY_OUTPUT"}).columns(output)
    assert_same(getattr(gravmag, function)(VALUES, EAST, NORTH, crs=CRS), layer)


@pytest.mark.parametrize("from_stations", [False, True])
def test_python_and_the_algorithm_agree_on_a_profile(tmp_path, from_stations):
    if from_stations:
        x, y = np.random.default_rng(0).uniform((-9000, -3000), (9000, 3000), (400, 2)).T
        given = cylinder(x), x + CENTRE[0], y + CENTRE[1]
        source = gis.points(*given[1:], CRS, v=given[0])
    else:
        given = VALUES, EAST, NORTH
        source = gis.write_raster(tmp_path / "g.tif", VALUES, centre=CENTRE, crs=CRS)
    line = gis.features("LineString", [gis.wkt("LINESTRING", LINE, CENTRE)], CRS)
    layer = gis.run("eulerprofile", INPUT=source, FIELD="v", LINE=line).columns()
    assert_same(gravmag.euler_profile(*given, LINE + CENTRE, crs=CRS), layer)
