"""The functions on arrays give the algorithms' numbers."""

import gravmag
import numpy as np
import pytest
from support import fields, gis
from support.inversions import BASIN_CELL, BASIN_X, BASIN_Y, X, Y, basin_gravity, block_gravity, scattered_stations

EAST, NORTH = gis.CENTRE
OUT = "TEMPORARY_OUTPUT"


def assert_alike(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=2e-3 * np.nanmax(np.abs(expected)))


def assert_same_model(model, raster):
    assert_alike(model.values, raster.values)
    np.testing.assert_allclose(np.r_[model.east, model.north], np.r_[raster.x, raster.y], rtol=0, atol=1e-3)


def test_python_finds_the_same_basement(tmp_path):
    path = gis.write_raster(tmp_path / "g.tif", basin_gravity(), BASIN_CELL, BASIN_CELL)
    result = gis.run("basementdepth", INPUT=path, CONTRAST=-300)
    found = gravmag.basement_depth(basin_gravity(), BASIN_X[0] + EAST, BASIN_Y[:, 0] + NORTH, -300, crs=gis.UTM)
    assert_alike(found["depth"], result.grid().values)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (block_gravity(), {}),
        (block_gravity(), {"cell_size": 450}),
        (fields.dipole(X, Y, 500, (-35, 40)), {"inclination": -35, "declination": 40, "intensity": 40_000}),
    ],
    ids=["defaults", "blocks", "magnetic"],
)
def test_python_inverts_and_slices_a_grid_alike(tmp_path, values, options):
    magnetic = "intensity" in options
    parameters = {name.upper(): value for name, value in options.items()}
    path = gis.write_raster(tmp_path / "data.tif", values, 150, 150)
    result = gis.run("invert3d", INPUT=path, QUANTITY=int(magnetic), PREDICTED=OUT, **parameters)
    solve_for = "susceptibility" if magnetic else "density"
    found = gravmag.invert_3d(values, X[0] + EAST, Y[:, 0] + NORTH, solve_for=solve_for, crs=gis.UTM, **options)
    assert_same_model(found["model"], result.grid())
    assert_alike(found["predicted"], result.grid("PREDICTED").values)

    sliced = gis.run("slicemodel", INPUT=result["OUTPUT"], BODIES=OUT)
    cut = gravmag.slice_model(found["model"])
    assert_alike(cut["slice"].values, sliced.grid().values)
    assert_alike(cut["bodies"]["volume"], sliced.columns("BODIES")["volume"])


def test_python_inverts_stations_alike():
    x, y, height = scattered_stations()
    values = block_gravity(x, y, height)
    stations = gis.points(x + EAST, y + NORTH, gravity=values, height=height)
    result = gis.run("invert3d", INPUT=stations, STATIONS=OUT)
    found = gravmag.invert_3d_stations(values, x + EAST, y + NORTH, height, crs=gis.UTM)
    assert_same_model(found["model"], result.grid())
    assert_alike(found["predicted"], result.columns("STATIONS")["predicted"])
