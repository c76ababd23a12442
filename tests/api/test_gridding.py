import logging

import gravmag
import numpy as np
import pytest
from support import fields
from support.gridding import regional_field, scattered

EAST, NORTH = scattered(150)
VALUES = fields.point_mass(EAST, NORTH, 2500)
GRIDDERS = {
    "minimum_curvature": gravmag.minimum_curvature,
    "kriging": lambda *stations, **options: gravmag.kriging(*stations, model="matern", **options)["grid"],
    "equivalent_sources": lambda *stations, **options: gravmag.equivalent_sources(*stations, 0, **options),
}


def misfit(grid, exact):
    return np.nanmax(np.abs(grid.values - exact(*np.meshgrid(grid.east, grid.north))))


@pytest.mark.parametrize("name", GRIDDERS)
def test_an_extent_is_filled_with_the_true_field_despite_blank_rows(name):
    values = np.r_[np.nan, VALUES[1:]]
    grid = GRIDDERS[name](values, EAST, NORTH, cell_size=200, extent=(-3000, 3000, -2000, 1000))
    assert grid.values.shape == (15, 30)
    assert (grid.east[0], grid.north[0], grid.crs) == (-2900, -1900, None)
    assert np.isfinite(grid.values).all()
    assert misfit(grid, lambda x, y: fields.point_mass(x, y, 2500)) < 0.03 * VALUES.max()


@pytest.mark.parametrize("name", GRIDDERS)
def test_degrees_are_gridded_in_their_utm_zone(name):
    pytest.importorskip("pyproj")
    longitude, latitude = gravmag.unproject(EAST + 5e5, NORTH + 98e5, "EPSG:32737")
    grid = GRIDDERS[name](VALUES, longitude, latitude, extent=(38.98, 39.02, -1.83, -1.79), crs="EPSG:4326")
    assert grid.crs == "EPSG:32737"
    assert np.ptp(grid.east) == pytest.approx(4450, abs=200)
    assert misfit(grid, lambda x, y: fields.point_mass(x - 5e5, y - 98e5, 2500)) < 0.03 * VALUES.max()


def test_blanking_and_the_log_of_what_was_chosen(caplog):
    with caplog.at_level(logging.INFO, "gravmag"):
        grid = gravmag.minimum_curvature(VALUES, EAST, NORTH, blank_distance=300)
    assert "cell_size: " in caplog.text
    x, y = np.meshgrid(grid.east, grid.north)
    nearest = np.hypot(x[..., None] - EAST, y[..., None] - NORTH).min(axis=2)
    assert np.array_equal(np.isnan(grid.values), nearest > 300)
    assert np.isfinite(gravmag.minimum_curvature(VALUES, EAST, NORTH, blank_distance=0).values).all()


def test_a_fitted_variogram_can_be_given_back():
    noisy = VALUES + np.random.default_rng(0).normal(0, 0.02, len(VALUES))
    first = gravmag.kriging(noisy, EAST, NORTH, 500, model="gaussian")
    again = gravmag.kriging(noisy, EAST, NORTH, 500, **first["variogram"])
    assert first["variogram"]["nugget"] == pytest.approx(0.02**2, rel=0.5)
    np.testing.assert_allclose(again["grid"].values, first["grid"].values)
    np.testing.assert_allclose(again["error"].values, first["error"].values)


def test_kriging_names_the_stations_that_it_discounts():
    values = np.r_[np.nan, VALUES[1:]] + np.random.default_rng(0).normal(0, 0.01, len(VALUES))
    values[40] -= 5
    found = gravmag.kriging(values, EAST, NORTH, 500, model="gaussian")["discounted"]
    worst = [found[name][0] for name in ("index", "east", "north", "value", "expected", "residual")]
    assert worst == pytest.approx([40, EAST[40], NORTH[40], values[40], VALUES[40], -5], abs=0.05)
    assert not gravmag.kriging(values, EAST, NORTH, 500, model="gaussian", robust=False)["discounted"][
        "index"
    ].size


def test_cross_validation_keeps_every_row():
    values = np.r_[np.nan, VALUES[1:]] + np.random.default_rng(0).normal(0, 0.01, len(VALUES))
    values[40] += 0.5
    found = gravmag.cross_validate(values, EAST, NORTH, cell_size=250, folds=3)
    assert np.flatnonzero(np.isnan(found["residual"] + found["suspect"])).tolist() == [0]
    assert np.nanargmax(found["score"]) == 40
    assert found["suspect"][40] == 1
    assert found["rms_random"][found["recommended"]] == pytest.approx(fields.rms(found["residual"][1:]))


def tile(west, cell, error=0.0):
    east, north = west + np.arange(0, 4001.0, cell), np.arange(2000.0, -2001, -cell)
    return regional_field(*np.meshgrid(east, north)) + error, east, north


def test_grids_merge_on_the_first_ones_level():
    merged = gravmag.merge_grids([tile(-4000, 100), tile(-1000, 200, 12)])
    assert merged.values.shape == (41, 71)
    assert misfit(merged, regional_field) < 0.03
    with pytest.warns(gravmag.GravMagWarning, match="No overlap"):
        gravmag.merge_grids([tile(-4000, 100), tile(1000, 200)])


def test_a_grid_in_degrees_past_the_antimeridian_joins_one_in_metres():
    pytest.importorskip("pyproj")
    x, y, zone = gravmag.project(180, -17, to="EPSG:32760")
    values, east, north = tile(-4000, 100)
    first = gravmag.Gridded(values, east + x, north + y).in_crs(zone)
    longitude, latitude = np.linspace(179.98, 180.03, 51), np.linspace(-17.02, -16.98, 41)
    east, north, _ = gravmag.project(*np.meshgrid(longitude, latitude), to=zone)
    second = regional_field(east - x, north - y) + 12, longitude, latitude
    merged = gravmag.merge_grids([first, second], crs="EPSG:4326")
    assert merged.crs == zone
    assert np.isfinite(merged.values[:, merged.east > x + 1000]).mean() > 0.7
    assert misfit(merged, lambda east, north: regional_field(east - x, north - y)) < 0.03
    with pytest.raises(gravmag.InputError, match="others none"):
        gravmag.merge_grids([first, second])


def test_data_arrays_merge_into_one():
    pytest.importorskip("xarray")
    tiles = [tile(-4000, 100), tile(-1000, 200, 12)]
    merged = gravmag.merge_grids([gravmag.Gridded(*each).to_xarray() for each in tiles])
    assert merged.dims == ("y", "x")
    np.testing.assert_array_equal(merged.values, gravmag.merge_grids(tiles).values)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("minimum_curvature", {"cell_size": 0}, "must be positive"),
        ("minimum_curvature", {"tolerance": 0}, "tolerance"),
        ("minimum_curvature", {"blank_distance": -1}, "blank_distance"),
        ("minimum_curvature", {"blank_distance": 1e-3}, "Every cell"),
        ("minimum_curvature", {"extent": (1, 0, 0, 1)}, "west, east"),
        ("minimum_curvature", {"extent": (1e5, 2e5, 0, 1)}, "misses the data"),
        ("kriging", {"cell_size": 1e-3}, "larger cell size"),
        ("kriging", {"model": "linear"}, "one of"),
        ("kriging", {"nugget": -1}, "nugget"),
        ("kriging", {"model": "power", "shape": 2}, "below 2"),
        ("equivalent_sources", {"height": [1, 2]}, "equally long"),
        ("equivalent_sources", {"height": np.nan}, "No station"),
        ("equivalent_sources", {"height": 0, "level": np.nan}, "level"),
        ("cross_validate", {"folds": 1}, "folds"),
        ("cross_validate", {"block_size": -5}, "block_size"),
        ("cross_validate", {"block_size": 1e6}, "every station"),
    ],
)
def test_mistakes_are_named(name, options, cause):
    with pytest.raises(gravmag.InputError, match=cause):
        getattr(gravmag, name)(VALUES, EAST, NORTH, **options)


@pytest.mark.parametrize(
    ("grids", "cause"), [([tile(0, 100)], "at least two"), (tile(0, 100), "item of the list grids must be a grid")]
)
def test_merging_needs_a_list_of_grids(grids, cause):
    with pytest.raises(gravmag.InputError, match=cause):
        gravmag.merge_grids(grids)
