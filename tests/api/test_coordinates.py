import gravmag
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import fields

xarray = pytest.importorskip("xarray")
pyproj = pytest.importorskip("pyproj")

X, Y = fields.mesh(61, 81)
MASS = fields.point_mass(X, Y, 700)
DOWN = fields.point_mass_gradient(X, Y, 700)[2]
INNER = fields.inner_half(X.shape)
# A degree at 60° N on WGS 84 is 55,800 m of longitude and 111,412 m of latitude.
LONGITUDE, LATITUDE = 10 + X[0] / 55_800, 60 + Y[:, 0] / 111_412


def assert_is_the_derivative(found):
    assert np.abs(np.asarray(found) - DOWN)[INNER].max() < 0.01 * DOWN.max()


@pytest.mark.parametrize(
    ("datum", "place", "zone"),
    [
        ("EPSG:4326", (39, 0), "EPSG:32637"),
        ("EPSG:4210", (39, -1e-9), "EPSG:21037"),
        (4326, (-179.5, 89), "EPSG:32661"),
    ],
)
def test_points_go_to_their_zone_on_their_own_datum(datum, place, zone):
    east, north, crs = gravmag.project(*place, datum)
    assert crs == zone
    if abs(place[1]) < 1:  # on the central meridian at the equator
        assert (east, north % 1e7) == pytest.approx((500_000, 1e7 * (place[1] < 0)), abs=1e-3)


@given(st.floats(-179, 179), st.floats(-79, 83))
def test_unproject_undoes_project(longitude, latitude):
    assert gravmag.unproject(*gravmag.project(longitude, latitude)) == pytest.approx(
        (longitude, latitude), abs=1e-8
    )


def test_swapped_or_projected_positions_are_not_taken_as_degrees():
    with pytest.raises(gravmag.InputError, match="Longitude comes first"):
        gravmag.project([-20], [140])
    with pytest.raises(gravmag.InputError, match="not a CRS"):
        gravmag.project([20], [40], "EPSG:0")


@pytest.mark.parametrize(
    ("crs", "east", "north"),
    [
        ("EPSG:4326", LONGITUDE, LATITUDE),
        ("EPSG:2227", 6_561_667 + X[0] / 0.3048, 2e6 + Y[:, 0] / 0.3048),
        ("EPSG:3857", X[0] * 1.995, 8_399_738 + Y[:, 0] * 1.9983),
        ("EPSG:2053", -X[0], 2.9e6 - Y[:, 0]),
    ],
)
def test_distances_are_metres_on_the_ground(crs, east, north):
    assert_is_the_derivative(gravmag.derivative(MASS, east, north, crs=crs))
    toward_east = gravmag.derivative(MASS, east, north, "east", crs=crs)
    assert toward_east[30, 35] == pytest.approx(fields.point_mass_gradient(X, Y, 700)[0][30, 35], rel=0.01)
    found = gravmag.euler(MASS, east, north, 2, crs=crs)
    assert np.median(found["depth"]) == pytest.approx(700, rel=0.02)
    assert np.median(found["east"]) == pytest.approx(east[40], abs=abs(east[1] - east[0]) / 5)


def test_declination_is_from_true_north_once_there_is_a_crs():
    """At 60° N, 3° east of the central meridian, grid north lies 3° × sin 60° east of true north."""
    east, north, _ = gravmag.project(18, 60, to="EPSG:32633")
    anomaly = fields.dipole(X, Y, 700, (45, 20 - 2.6))
    found = gravmag.reduce_to_pole(anomaly, east + X[0], north + Y[:, 0], 45, 20, crs="EPSG:32633")
    plain = gravmag.reduce_to_pole(anomaly, X[0], Y[:, 0], 45, 20 - 2.6)
    assert np.abs(found - plain).max() < 1e-3 * plain.max()


@pytest.mark.parametrize("turned", [False, True])
def test_a_data_array_comes_back_as_one_on_its_own_axes(turned):
    array = xarray.DataArray(
        MASS, {"lat": LATITUDE, "lon": LONGITUDE}, ("lat", "lon"), attrs={"units": "mGal", "by": "us"}
    )
    array = array[::-1].T if turned else array
    result = gravmag.derivative(array, "down")
    assert (result.dims, result.attrs) == (array.dims, {"by": "us"})
    assert_is_the_derivative(result.sortby("lat").transpose("lat", "lon"))
    higher = gravmag.upward_continuation(array, 300).sel(lat=60, lon=10, method="nearest")
    assert higher == pytest.approx(fields.point_mass(0, 0, 1000), rel=0.02)


def test_a_data_arrays_crs_is_read_from_its_grid_mapping():
    mapping = xarray.DataArray(0, attrs={"crs_wkt": pyproj.CRS(2227).to_wkt()})
    axes = {"y": 2e6 + Y[:, 0] / 0.3048, "x": 6_561_667 + X[0] / 0.3048, "spatial_ref": mapping}
    assert_is_the_derivative(gravmag.derivative(xarray.DataArray(MASS, axes, ("y", "x"))))


def test_a_data_array_with_axes_beside_it_is_an_array_as_in_the_first_release():
    array = xarray.DataArray(MASS, {"y": Y[:, 0], "x": X[0]}, ("y", "x"))
    assert type(gravmag.tilt(array, array.x, array.y)) is np.ndarray


def test_results_for_stations_keep_a_data_arrays_index():
    gravity = xarray.DataArray([977_900.0, 977_910.0], {"station": ["A", "B"]}, "station")
    bouguer = gravmag.reduce_gravity(gravity, -1.8, 600)["bouguer"]
    assert bouguer.sel(station="B") - bouguer.sel(station="A") == pytest.approx(10)
