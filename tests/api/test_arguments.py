"""What all the functions share: degrees without a CRS, grids as one object, blanks, and second grids."""

import copy
import pickle

import gravmag
import numpy as np
import pytest
from support import fields

xarray = pytest.importorskip("xarray")
pandas = pytest.importorskip("pandas")
pytest.importorskip("pyproj")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X, Y = fields.mesh(41, 51)
MASS = fields.point_mass(X - 300, Y + 200, 700)
# At 60° N and 3° east of the zone's central meridian, where grid north is 2.6° off.
ZONE = "EPSG:32633"
DEGREES = gravmag.Gridded(MASS, 18 + X[0] / 55_800, 60 + Y[:, 0] / 111_412, crs="EPSG:4326")
ARRAY = gravmag.Gridded(MASS, X[0], Y[:, 0]).to_xarray()
TOP = -500 + 300 * ARRAY / ARRAY.max()
BOTTOM = TOP - 400 - ARRAY.y / 10 - ARRAY.x / 30
FIELD = {"quantity": "total_field", "inclination": 30, "declination": 40, "intensity": 50_000}


def scattered(width, corner=(0, 0)):
    x, y = np.random.default_rng(0).uniform(0, width, (2, 60))
    return x + y, corner[0] + x, corner[1] + y


def test_degrees_without_a_crs_warn():
    with pytest.warns(gravmag.GravMagWarning, match="look like degrees"):
        gravmag.tilt(*DEGREES)
    with pytest.warns(gravmag.GravMagWarning, match="look like degrees"):
        gravmag.merge_surveys(*scattered(0.3, (36, -2)), np.arange(60) % 2)


def test_wide_degrees_are_known_by_their_names():
    values, x, y = scattered(20, (10, -30))
    with pytest.warns(gravmag.GravMagWarning, match="look like degrees"):
        gravmag.minimum_curvature(values, pandas.Series(x, name="lon"), pandas.Series(y, name="lat"))
    with pytest.warns(gravmag.GravMagWarning, match="look like degrees"):
        gravmag.tilt(MASS, pandas.Series(range(51), name="longitude"), np.arange(41))


@pytest.mark.parametrize("cell", [0.25, 1])
def test_a_small_local_survey_does_not_warn(cell):
    gravmag.tilt(MASS, cell * np.arange(51), cell * np.arange(41))
    gravmag.minimum_curvature(*scattered(40 * cell))


def test_a_gridded_keeps_its_crs_through_steps_and_copies():
    higher = gravmag.upward_continuation(DEGREES, 300)
    assert np.array_equal(higher.values, gravmag.upward_continuation(*DEGREES, 300, crs=DEGREES.crs))
    assert np.median(gravmag.euler(higher, 2)["depth"]) == pytest.approx(1000, rel=0.1)
    residual = gravmag.regional_residual(higher)["residual"]
    for grid in (
        residual,
        higher._replace(values=MASS),
        copy.deepcopy(higher),
        pickle.loads(pickle.dumps(higher)),
    ):
        assert (type(grid), len(grid), grid.crs) == (gravmag.Gridded, 3, "EPSG:4326")
    with pytest.raises(gravmag.InputError, match="its own axes"):
        gravmag.tilt(DEGREES, DEGREES.east, DEGREES.north)


def test_a_gridded_serves_before_stations_and_lines():
    stations = ([18.0, 18.001], [60.0, 60.001], MASS[20, 25])
    whole = gravmag.terrain_correction(DEGREES, *stations, radius=1000, mismatch="move")
    apart = gravmag.terrain_correction(*DEGREES, *stations, radius=1000, mismatch="move", crs=4326)
    assert np.array_equal(whole["terrain"], apart["terrain"])
    line = [(17.97, 59.998), (18.03, 59.998)]
    found = gravmag.euler_profile(DEGREES, line)["depth"]
    assert len(found) and np.array_equal(found, gravmag.euler_profile(*DEGREES, line, crs=4326)["depth"])


@pytest.mark.parametrize("measured", [{}, FIELD])
@pytest.mark.parametrize("as_array", [False, True])
def test_a_layer_keeps_its_own_crs(measured, as_array):
    top = DEGREES._replace(values=TOP.values)
    layer = gravmag.Layer(top.to_xarray() if as_array else top, -900, 300, 0.01)
    place = ([17.97, 18.0, 18.02], [60.0, 60.01, 59.98])
    east, north, _ = gravmag.project(*place, to=ZONE)
    expected = gravmag.model_bodies(*place, 0, layer, crs=4326, **measured)["calculated"]
    found = gravmag.model_bodies(east, north, 0, layer, crs=ZONE, **measured)["calculated"]
    assert np.abs(expected).max() > 1
    assert found == pytest.approx(expected, rel=1e-5)
    with pytest.raises(gravmag.InputError, match="axes in degrees"):
        gravmag.model_bodies(east, north, 0, layer, **measured)


def test_a_dem_keeps_its_own_crs():
    east, north, _ = gravmag.project(18, 60, to=ZONE)
    grid = gravmag.Gridded(MASS, east + X[0], north + Y[:, 0], ZONE)
    dem = DEGREES._replace(values=np.broadcast_to(1e4 * (DEGREES.east - 18), MASS.shape))
    found = gravmag.profile(grid, [(east - 900, north), (east + 900, north)], dem=dem)
    longitude, _ = gravmag.unproject(found["east"], found["north"], ZONE)
    assert found["elevation"] == pytest.approx(1e4 * (longitude - 18), abs=1e-6)


def test_a_second_grid_is_paired_by_its_coordinates():
    def at_station(top, bottom):
        return gravmag.model_bodies(900, -700, 0, gravmag.Layer(top, bottom, 300))["calculated"]

    expected = gravmag.model_layer(TOP, BOTTOM.values, density=300)
    gridded = gravmag.Gridded(BOTTOM.values[:, ::-1], X[0, ::-1], Y[:, 0])
    for top, bottom in [(TOP, BOTTOM[::-1]), (TOP, BOTTOM[::-1].T), (TOP, gridded), (TOP.T, BOTTOM.values.T)]:
        assert (gravmag.model_layer(top, bottom, density=300) == expected).all()
        assert at_station(top, bottom) == at_station(TOP, BOTTOM.values)
    with pytest.raises(gravmag.InputError, match="other coordinates"):
        gravmag.model_layer(TOP, BOTTOM.assign_coords(x=BOTTOM.x + 50), density=300)


@pytest.mark.parametrize("array", [ARRAY, ARRAY[:, 5:46]], ids=["oblong", "square"])
def test_a_transposed_data_array_beside_its_axes(array):
    for axes in [(array.x, array.y), (array.x.values, array.y.values)]:
        assert np.median(gravmag.euler(array.T, *axes, 2)["east"]) == pytest.approx(300, abs=10)
        found = gravmag.derivative(array.T, *axes, "east")
        assert type(found) is np.ndarray
        assert pytest.approx(gravmag.derivative(array, "east").values) == found.T


def test_a_single_band_is_dropped_and_a_dataset_refused():
    assert np.array_equal(gravmag.tilt(ARRAY.expand_dims(band=[1])), gravmag.tilt(ARRAY))
    with pytest.raises(gravmag.InputError, match=r"Dataset.*'gravity'"):
        gravmag.tilt(ARRAY.to_dataset(name="gravity"))


def test_axes_in_kilometres_are_not_taken_for_metres():
    array = ARRAY.assign_coords({name: (name, ARRAY[name].values / 1000, {"units": "km"}) for name in "xy"})
    with pytest.raises(gravmag.InputError, match="unit 'km'"):
        gravmag.derivative(array)
    with pytest.warns(gravmag.GravMagWarning) as caught:
        gravmag.tilt(array, array.x, array.y)
    assert "unit 'km'" in str(caught[0].message)


def test_projection_honours_masks_and_names_unequal_lengths():
    east, north, crs = gravmag.project(np.ma.array([30, 31.0], mask=[0, 1]), [-26, -26])
    assert np.isnan(east).tolist() == [False, True]
    assert np.isnan(gravmag.unproject(np.ma.array(east[:1], mask=True), north[:1], crs)).all()
    for function in (gravmag.project, gravmag.unproject):
        with pytest.raises(gravmag.InputError, match="equally long"):
            function([30, 31, 32], [-26, -26], 4326)


@pytest.mark.parametrize(
    ("cells", "dtype"), [([978_000, None], "Float64"), ([978_000, pandas.NA], object), (["978000", "n/a"], object)]
)
def test_missing_values_are_blank(cells, dtype):
    found = gravmag.reduce_gravity(pandas.Series(cells, dtype=dtype), 0, 100)["bouguer"]
    assert found == pytest.approx(gravmag.reduce_gravity([978_000, np.nan], 0, 100)["bouguer"], nan_ok=True)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gravmag.reduce_gravity(["978000", "lost"], 0, 100), "'lost' is not a number"),
        (lambda: gravmag.reduce_gravity([978_000] * 2, 0, 100, [2670, 2300]), "density must be one"),
        (lambda: gravmag.minimum_curvature(*scattered(9000), (500, 500)), "cell_size must be one"),
        (
            lambda: gravmag.minimum_curvature(*scattered(9000, (5e5, 7e6)), extent=(5e5, 7e6, 5.09e5, 7.009e6)),
            "wrong order",
        ),
        (lambda: gravmag.igrf(30, -26, "01/02/2020"), "first. Write dates as"),
        (lambda: gravmag.profile(ARRAY, [(9e4, 0), (1e5, 0)]), r"Draw it over them\.$"),
        (lambda: gravmag.terrain_correction(ARRAY, 9e4, 0, 10), "crs and station_crs"),
        (lambda: gravmag.invert_3d(ARRAY, dem=(MASS, X[0] + 9e4, Y[:, 0])), "the CRS of each"),
        (lambda: gravmag.model_bodies(0, 0, 0, gravmag.Layer(TOP, -900), fit="vertices"), "True or False"),
    ],
)
def test_mistakes_are_named_in_a_notebooks_terms(call, cause):
    with pytest.raises(gravmag.InputError, match=cause):
        call()


def test_a_profile_off_the_grid_gets_nan_not_null():
    with pytest.warns(gravmag.GravMagWarning, match="get NaN"):
        gravmag.profile(ARRAY, [(0, 0), (9000, 0)])


@pytest.mark.parametrize(
    ("contrast", "measured", "doubt"),
    [
        ({"susceptibility": 0.1}, {**FIELD, "intensity": 50}, "taken as 50 nT"),
        ({"susceptibility": 0.1}, {}, "No body has a density"),
        ({"density": 300}, FIELD, "No body has a susceptibility"),
    ],
)
def test_a_model_that_can_show_next_to_nothing_warns(contrast, measured, doubt):
    body = gravmag.Body([(0, -100), (100, -100), (100, -200)], **contrast)
    with pytest.warns(gravmag.GravMagWarning, match=doubt):
        gravmag.model_section([0, 100], 0, body, azimuth=0, **measured)
    with pytest.warns(gravmag.GravMagWarning, match=doubt):
        gravmag.model_layer(TOP, -900, **contrast, **measured)
