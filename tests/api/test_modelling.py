import gravmag
import numpy as np
import pytest
from support import fields
from support.inversions import (
    BASIN_X,
    BASIN_Y,
    BLOCK_CENTRE,
    FLOOR,
    X,
    Y,
    basin_gravity,
    block_gravity,
    boxes,
    centroid,
    scattered_stations,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

GRID = (block_gravity(), X[0], Y[:, 0])
BASIN_AXES = (BASIN_X[0], BASIN_Y[:, 0])
FIELD = {"solve_for": "susceptibility", "inclination": -35, "declination": 40, "intensity": 40_000}


def assert_over_the_block(model, tolerance=100):
    assert centroid(*model[:4])[:2] == pytest.approx(BLOCK_CENTRE[:2], abs=tolerance)


def test_a_basin_on_rows_that_run_south_with_a_borehole_off_the_grid():
    cells = ([15, 19, 6], [18, 13, 29])
    holes = (np.r_[BASIN_X[cells], 1e6], np.r_[BASIN_Y[cells], 0], np.r_[FLOOR[cells], 10])
    values = basin_gravity()[::-1] + 4
    with pytest.warns(gravmag.GravMagWarning, match="1 of 4 boreholes"):
        result = gravmag.basement_depth(values, BASIN_X[0], BASIN_Y[::-1, 0], -300, boreholes=holes)
    assert np.abs(result["depth"] - FLOOR[::-1]).max() < 90
    np.testing.assert_allclose(result["predicted"] + result["misfit"], values)


@pytest.mark.parametrize("cell_size", [None, 300])
def test_a_grid_gives_a_model_on_its_own_axes_whichever_way_they_run(cell_size):
    values, east, north = GRID
    result = gravmag.invert_3d(values, east, north, cell_size=cell_size)
    assert_over_the_block(result["model"])
    assert result["misfit"] == pytest.approx(1, abs=0.05)
    assert fields.rms(result["residual"]) < 0.02 * values.max()
    turned = gravmag.invert_3d(values[::-1, ::-1], east[::-1], north[::-1], cell_size=cell_size)
    np.testing.assert_allclose(turned["predicted"][::-1, ::-1], result["predicted"], atol=1e-6)


def test_susceptibility_under_an_inclined_field():
    values = fields.dipole(X - 300, Y + 200, 500, (-35, 40), moment=1e8)
    model = gravmag.invert_3d(values, *GRID[1:], lower=0, **FIELD)["model"]
    assert_over_the_block(model)
    assert model.quantity == "susceptibility"


def test_a_dem_makes_air_and_a_model_serves_as_the_reference():
    ground = 100 + 0.05 * X
    grid = (block_gravity(elevation=ground), *GRID[1:])
    wide_x, wide_y = fields.mesh(30, 30, 200, 200)
    options = {"dem": (100 + 0.05 * wide_x, wide_x[0], wide_y[:, 0]), "depth": 900, "layers": 12}
    model = gravmag.invert_3d(*grid, uncertainty=0.005, **options)["model"]
    assert_over_the_block(model)
    air = model.elevations[:-1, None] > 100 + 0.05 * model.east + 0.01
    np.testing.assert_array_equal(np.isnan(model.values[:, 5]), air)
    with pytest.warns(gravmag.GravMagWarning, match="already fits"):
        gravmag.invert_3d(*grid, uncertainty=0.01, reference=model, **options)


def test_blank_stations_give_blanks():
    x, y, height = scattered_stations()
    values = block_gravity(x, y, height)
    errors = np.full(len(x), 0.01)
    values[0], x[1], height[2], errors[3] = np.nan, np.nan, -9999, 0
    with pytest.warns(gravmag.GravMagWarning, match="4 of 150 stations"):
        result = gravmag.invert_3d_stations(values, x, y, height, uncertainty=errors, cell_size=150)
    assert np.flatnonzero(np.isnan(result["predicted"])).tolist() == [0, 1, 2, 3]
    assert np.nanmean(((values - result["predicted"]) / 0.01) ** 2) == pytest.approx(1, abs=0.05)
    assert_over_the_block(result["model"])
    assert result["predicted_grid"].values.shape == result["model"].values.shape[1:]


def test_stations_in_degrees_get_a_model_in_their_zone_and_a_dem_in_degrees():
    pytest.importorskip("pyproj")
    x, y, _ = scattered_stations()
    longitude, latitude = gravmag.unproject(x + 5e5, y + 98e5, "EPSG:32737")
    dem = (np.full((5, 5), 80.0), np.linspace(38.9, 39.1, 5), np.linspace(-1.9, -1.7, 5))
    model = gravmag.invert_3d_stations(
        block_gravity(x, y, 80), longitude, latitude, dem=dem, cell_size=150, crs=4326
    )["model"]
    assert (model.crs, model.elevations[0]) == ("EPSG:32737", 80)
    assert_over_the_block(model._replace(east=model.east - 5e5, north=model.north - 98e5))


def test_data_arrays_go_in_and_come_out():
    xarray = pytest.importorskip("xarray")
    grid = xarray.DataArray(GRID[0].T, {"x": X[0], "y": Y[:, 0]}, ("x", "y"))
    result = gravmag.invert_3d(grid, dem=0 * grid + 50, layers=6)
    assert result["predicted"].dims == ("x", "y")
    assert fields.rms(result["predicted"].values - grid.values) < 0.01 * grid.max()
    assert result["model"].to_xarray().z[0] < result["model"].elevations[0] == 50
    basin = xarray.DataArray(basin_gravity(), {"y": BASIN_AXES[1], "x": BASIN_AXES[0]}, ("y", "x"))
    assert gravmag.basement_depth(basin, -300)["depth"].max() == pytest.approx(3000, abs=90)


def box_model():
    """With rows that run south."""
    values, elevations = boxes()
    return gravmag.VoxelModel(values[:, ::-1], np.arange(50, 1200, 100), np.arange(950, 0, -100), elevations)


def test_slices_sections_and_bodies_of_a_callers_model():
    result = gravmag.slice_model(box_model(), elevation=-100, line=[(1200, 850), (0, 850)])
    np.testing.assert_array_equal(result["slice"].values, box_model().values[2])
    body = {name: values.item() for name, values in result["bodies"].items()}
    assert (body["east"], body["north"], body["mass"]) == (350, 800, 3.6e9)
    section = result["section"]
    row, column = np.nonzero(section["values"] > 150)
    assert (section["distance"][column].mean(), section["elevation"][row].mean()) == (850, -100)
    with pytest.warns(gravmag.GravMagWarning, match="0 bodies"):
        assert gravmag.slice_model(box_model(), least=1000)["bodies"]["east"].size == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solve_for": "mass"}, "solve_for must be one of"),
        ({"solve_for": "susceptibility"}, "Give all three"),
        ({"inclination": 60}, "solve_for='susceptibility'"),
        ({**FIELD, "inclination": 100}, "from -90 to 90"),
        ({"uncertainty": -1}, "at least 0"),
        ({"depth": np.nan}, "finite number"),
        ({"padding": 1}, "at least 3"),
        ({"layers": 7.5}, "whole number"),
        ({"lower": 100, "upper": 50}, "below the upper"),
        ({"upper": 0.4}, "kg/m³"),
        ({"regional": "cubic"}, "regional must be one of"),
        ({"dem": X}, "must be a grid"),
        ({"dem": (X, X[0] + 1e6, Y[:, 0])}, "does not cover"),
        ({"reference": box_model()._replace(quantity="susceptibility")}, "holds susceptibility"),
        ({"reference": box_model()._replace(east=np.arange(12) + 1e6)}, "does not overlap"),
    ],
)
def test_bad_options_of_an_inversion(options, cause):
    with pytest.raises(gravmag.InputError, match=cause):
        gravmag.invert_3d(*GRID, **options)
    with pytest.raises(gravmag.InputError, match=cause):
        gravmag.invert_3d_stations(GRID[0], X, Y, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"contrast": -0.3}, "kg/m³"),
        ({"mean_depth": -4000}, "at least 0"),
        ({"boreholes": [[0, 0, 100]]}, "the tuple"),
        ({"boreholes": (0, 0, -100)}, "positive down"),
        ({"boreholes": (1e6, 0, 100)}, "None of the boreholes"),
    ],
)
def test_bad_options_of_a_basin(options, cause):
    with pytest.raises(gravmag.InputError, match=cause):
        gravmag.basement_depth(basin_gravity(), *BASIN_AXES, **{"contrast": -300, **options})


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ({"model": box_model()}, {}, "must be a VoxelModel"),
        (box_model()._replace(elevations=np.arange(7)), {}, "from the top down"),
        (box_model(), {"elevation": 0, "depth": 0}, "not both"),
        (box_model(), {"line": [(0, 5), (0, 5)]}, "no length"),
    ],
)
def test_bad_options_of_a_slice(model, options, cause):
    with pytest.raises(gravmag.InputError, match=cause):
        gravmag.slice_model(model, **options)


def test_a_model_is_sliced_alike_as_a_data_array():
    pytest.importorskip("xarray")
    line = [(1200, 850), (600, 850), (0, 850)]
    expected = gravmag.slice_model(box_model(), elevation=-100, line=line)
    found = gravmag.slice_model(box_model().to_xarray()[::-1].T, elevation=-100, line=line)
    np.testing.assert_equal(found, expected)
