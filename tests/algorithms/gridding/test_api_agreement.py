import gravmag
import numpy as np
from support import fields, gis
from support.gridding import regional_field, scattered

EAST, NORTH = scattered(120)
HEIGHT = 500 + 80 * np.sin(EAST / 1500)
VALUES = fields.point_mass(EAST, NORTH, 2000 + HEIGHT) + np.random.default_rng(1).normal(0, 0.01, 120)
# Far from the zone's middle, where grid north is not true north.
LONGITUDE, LATITUDE = 26.8 + EAST / 1e5, -26 + NORTH / 1e5
STATIONS = VALUES, LONGITUDE, LATITUDE


def run(name, **parameters):
    layer = gis.points(LONGITUDE, LATITUDE, "EPSG:4326", v=VALUES, h=HEIGHT)
    return gis.run(name, INPUT=layer, FIELD="v", **parameters)


def assert_same(grid, result, output="OUTPUT"):
    raster = result.grid(output)
    assert grid.crs == result.layer(output).crs().authid()
    np.testing.assert_allclose(grid.east, raster.x, atol=1e-3, rtol=0)
    np.testing.assert_allclose(grid.north, raster.y, atol=1e-3, rtol=0)
    np.testing.assert_allclose(grid.values, raster.values, atol=1e-5)


def test_python_grids_as_the_algorithms_do():
    assert_same(gravmag.minimum_curvature(*STATIONS, crs=4326), run("minimumcurvature"))
    assert_same(
        gravmag.equivalent_sources(*STATIONS, HEIGHT, crs=4326), run("equivalentsources", HEIGHT_FIELD="h")
    )
    kriged = gravmag.kriging(*STATIONS, anisotropy=2, azimuth=30, crs=4326)
    result = run("kriging", ANISOTROPY=2, AZIMUTH=30, ERROR="TEMPORARY_OUTPUT")
    assert_same(kriged["grid"], result)
    assert_same(kriged["error"], result, "ERROR")


def test_python_cross_validates_as_the_algorithm_does():
    found = gravmag.cross_validate(*STATIONS, HEIGHT, crs=4326)
    result = run("crossvalidate", HEIGHT_FIELD="h")
    assert result["RECOMMENDED"] == "gravmag:" + found["recommended"].replace("_", "")
    columns = result.columns()
    for name in ("res_curv", "res_krig", "res_eqs", "residual", "score", "suspect"):
        np.testing.assert_allclose(found[name], columns[name], atol=1e-4)


def test_python_merges_as_the_algorithm_does(tmp_path):
    paths, grids = [], []
    for shift, cell in ((0, 100), (3000, 150)):
        x, y = fields.mesh(41, 41, cell, cell)
        values = regional_field(x + shift, y) + shift / 1000
        paths.append(gis.write_raster(tmp_path / f"{cell}.tif", values, cell, cell, (5e5 + shift, 98e5)))
        grids.append((values, x[0] + 5e5 + shift, y[:, 0] + 98e5))
    assert_same(gravmag.merge_grids(grids, crs=gis.UTM), gis.run("mergegrids", INPUT=paths))
