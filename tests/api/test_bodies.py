from dataclasses import replace

import gravmag
import numpy as np
import pytest
from gravmag import Body, GravMagWarning, InputError, Layer
from support import fields

X, Y = fields.mesh(14, 20)
EAST, NORTH = X[0], Y[:, 0]
BOX = (-600, 400, -300, 500, 200, 900)
INSIDE = (BOX[0] < X) & (BOX[1] > X) & (BOX[2] < Y) & (BOX[3] > Y)
TOP = np.where(INSIDE, -200.0, np.nan)
GRAVITY = fields.prism_gravity(X, Y, 0, BOX, 400)
FIELD = {"quantity": "total_field", "inclination": -25, "declination": 20, "intensity": 34_000}
ROCK = {"density": 400, "susceptibility": 0.03}

PRISM = Body([(-600, -300), (400, -300), (400, 500), (-600, 500)], top=-200, bottom=-900, **ROCK)
SECTION = Body([(-600, -200), (400, -200), (400, -900), (-600, -900), (-600, -200)], strike=800, **ROCK)
EASTWARD = [(0, 100), (2000, 100)]
DISTANCE = np.linspace(-3000, 3000, 31)
ALONG_SECTION = fields.prism_gravity(DISTANCE, 100, 0, BOX, 400)
SAME_BLOCK = {
    "prism": [PRISM],
    "sections": [replace(SECTION, offset=-400), replace(SECTION, offset=400)],
    "layer": [Layer((TOP, EAST, NORTH), -900, **ROCK)],
}


def test_a_profile_of_a_plane_whose_rows_run_south():
    plane, dem = (X / 100)[::-1], (500 + Y / 10, EAST, NORTH)
    found = gravmag.profile(plane, EAST, NORTH[::-1], [(-300, -400), (300, 400)], dem=dem)
    assert found["distance"].tolist() == list(range(0, 1001, 100))
    assert found["value"] == pytest.approx(found["east"] / 100)
    assert found["elevation"] == pytest.approx(460 + 0.08 * found["distance"])
    assert found["azimuth"] == 36.87


def test_a_profile_in_degrees_across_the_date_line():
    pytest.importorskip("pyproj")
    longitude, latitude = np.linspace(179.9, 180.1, 21), np.linspace(-0.05, 0.05, 11)
    values = np.tile(longitude, (11, 1))
    found = gravmag.profile(values, longitude, latitude, [(179.95, 0), (180.05, 0)], spacing=1000, crs=4326)
    assert found["value"] == pytest.approx(179.95 + found["distance"] / 111_319, abs=2e-4)
    assert found["azimuth"] == pytest.approx(90, abs=0.01)


def test_stations_are_projected_in_order_and_blank_ones_do_no_harm():
    east, north = [900, 200, 500, np.nan, 1200], [50, 130, 700, 100, 100]
    with pytest.warns(GravMagWarning, match="1 of 3 points"):
        found = gravmag.station_profile([1, 2, 3, 4, np.nan], east, north, EASTWARD, height=[5, 6, 7, 8, 9])
    assert found["index"].tolist() == [1, 0, 4]
    assert found["offset"].tolist() == [-30, 50, 0]
    assert found["elevation"].tolist() == [6, 5, 9]


def test_a_section_with_a_blank_station():
    elevation = np.where(DISTANCE == 0, np.nan, 0)
    found = gravmag.model_section(DISTANCE, elevation, SECTION, observed=ALONG_SECTION + 12)
    np.testing.assert_allclose(found["calculated"], ALONG_SECTION + 12 + elevation)
    assert found["rms"] < 1e-6
    assert np.isnan(gravmag.model_section(DISTANCE, 0, SECTION)["rms"])


def test_depths_given_for_elevations_draw_a_warning():
    with pytest.warns(GravMagWarning, match="'body 1' lies wholly above"):
        gravmag.model_section(DISTANCE, 0, Body([(0, 100), (50, 100), (0, 300)], 300))


def test_a_fitted_section_keeps_its_limits_and_can_be_modelled_again():
    start = replace(SECTION, density=50, name="block")
    assert gravmag.fit_section(DISTANCE, 0, start, ALONG_SECTION)["bodies"][0].density == pytest.approx(400)
    found = gravmag.fit_section(DISTANCE, 0, replace(start, density_limits=(0, 300)), ALONG_SECTION, vary="both")
    assert found["bodies"][0].density <= 300 + 1e-9
    assert found["bodies"][0].name == "block"
    again = gravmag.model_section(DISTANCE, 0, found["bodies"], observed=ALONG_SECTION)
    assert again["calculated"] == pytest.approx(found["calculated"])


@pytest.mark.parametrize("way", SAME_BLOCK)
def test_a_block_has_one_field_however_it_is_given(way):
    found = gravmag.model_bodies(X, Y, 0, SAME_BLOCK[way], line=EASTWARD)
    np.testing.assert_allclose(found["calculated"], GRAVITY, rtol=1e-6)
    magnetic = gravmag.model_bodies(DISTANCE, 100, 0, SAME_BLOCK[way], line=EASTWARD, **FIELD)
    section = gravmag.model_section(DISTANCE, 0, SECTION, azimuth=90, **FIELD)
    assert magnetic["calculated"] == pytest.approx(section["calculated"], abs=1e-6)


@pytest.mark.parametrize("way", SAME_BLOCK)
def test_a_density_and_a_level_are_fitted_beside_a_fixed_body(way):
    deep = replace(PRISM, top=-2000, bottom=-3000, fixed=True)
    observed = 12 - GRAVITY / 2 + fields.prism_gravity(X, Y, 0, (*BOX[:4], 2000, 3000), 400)
    observed[3, 4] = np.nan
    found = gravmag.model_bodies(X, Y, 0, [*SAME_BLOCK[way], deep], line=EASTWARD, observed=observed, fit=True)
    assert [body.density for body in found["bodies"]] == pytest.approx([-200] * len(SAME_BLOCK[way]) + [400])
    assert found["level"] == pytest.approx(12)
    assert np.isnan(found["residual"]).sum() == 1


def test_a_layer_on_its_own_grid():
    found = gravmag.model_layer(TOP[::-1], EAST, NORTH[::-1], -900, density=400)
    np.testing.assert_allclose(found[::-1], GRAVITY, rtol=1e-4)


def test_bodies_in_degrees_and_as_data_arrays():
    pytest.importorskip("pyproj")
    xarray = pytest.importorskip("xarray")
    degree = np.array([111_319, 110_574])  # metres of longitude and of latitude at the equator
    longitude, latitude = 39 + EAST / degree[0], NORTH / degree[1]
    top = xarray.DataArray(TOP, {"latitude": latitude, "longitude": longitude}, ("latitude", "longitude"))
    on_grid = gravmag.model_layer(top.T, xarray.full_like(top, -900), density=400)
    assert on_grid.dims == top.T.dims
    np.testing.assert_allclose(on_grid.T, GRAVITY, rtol=1e-3)
    prism = replace(PRISM, outline=PRISM.outline / degree + [39, 0])
    for body in (prism, Layer(top.T, xarray.full_like(top, -900).T, 400)):
        found = gravmag.model_bodies(top.longitude, latitude[5], 0, body, crs=4326)["calculated"]
        assert found.dims == ("longitude",)
        np.testing.assert_allclose(found, GRAVITY[5], rtol=2e-3)


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"density": 0.4}, {}, "kg/m³"),
        ({"density": np.nan}, {}, "must be a number"),
        ({"outline": [(0, 0), (1, 1)]}, {}, "3 or more rows"),
        ({"outline": [(0, 0), (9, -9), (9, 0), (0, -9)]}, {}, "crosses itself"),
        ({"strike": 0}, {}, "must be positive"),
        ({"density_limits": (300, 100)}, {}, "the lower first"),
        ({"top": 0}, {}, "Use model_bodies"),
        ({}, {"quantity": "total_field"}, "all three of inclination"),
        ({}, FIELD, "azimuth"),
        ({}, {**FIELD, "inclination": 100}, "inclination must be from -90 to 90"),
        ({}, {"regional": "cubic"}, "must be one of"),
        ({}, {"max_level": -1}, "must be positive"),
        ({}, {"max_shift": 0}, "positive number of metres"),
    ],
)
def test_a_bad_section_is_refused(changes, options, cause):
    with pytest.raises(InputError, match=cause):
        gravmag.fit_section(DISTANCE, 0, replace(SECTION, **changes), ALONG_SECTION, **options)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gravmag.model_bodies(X, Y, 0, []), "one or more"),
        (lambda: gravmag.model_bodies(X, Y, 0, SECTION), "a top and a bottom, or an offset"),
        (lambda: gravmag.model_bodies(X, Y, 0, SAME_BLOCK["sections"]), "Give line"),
        (lambda: gravmag.model_bodies(X, Y, 0, replace(PRISM, top=200, bottom=900)), "must be elevations"),
        (lambda: gravmag.model_bodies(X, Y, 0, Layer(TOP)), "must be a grid"),
        (lambda: gravmag.model_bodies(X, Y, np.nan, PRISM), "No station"),
        (lambda: gravmag.model_bodies(X, Y, 0, PRISM, fit=True), "observed"),
        (lambda: gravmag.model_layer(TOP, EAST, NORTH), "nowhere above"),
        (lambda: gravmag.model_layer(TOP, EAST, NORTH, -900, level=-500), "Raise the level"),
        (lambda: gravmag.profile(X, EAST, NORTH, [(0, 5000), (9, 6000)]), "meets no data"),
        (lambda: gravmag.profile(X, EAST, NORTH, EASTWARD, spacing=0), "positive"),
        (lambda: gravmag.station_profile(1, 0, 9000, EASTWARD), "widen the corridor"),
    ],
)
def test_other_bad_arguments_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
