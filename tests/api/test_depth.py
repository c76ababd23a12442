import gravmag
import numpy as np
import pytest
from support import fields
from support.scenes import contact_at_pole, cylinder

X, Y = fields.mesh(80, 120)
EAST, NORTH = 3e5 + X[0], 7e6 + Y[:, 0]
# Its rows run from the north.
MASS = fields.point_mass(X - 700, Y + 900, 600)[::-1], EAST, NORTH[::-1]
LINE = [(295_000, 7e6), (305_000, 7e6)]


def test_euler_keeps_its_keys_and_takes_limits():
    found = gravmag.euler(*MASS, 2, vertical_gradient=True, min_depth=590, max_depth=610, max_distance=1500)
    assert list(found) == ["east", "north", "depth", "depth_err", "xy_err", "base"]
    assert len(found["depth"]) > 2 * 11 * 11
    assert found["depth"] == pytest.approx(600, abs=10)
    with pytest.warns(gravmag.GravMagWarning, match="No solution"):
        assert not len(gravmag.euler(*MASS, 2, min_depth=1e6)["depth"])


@pytest.mark.parametrize(
    ("function", "options"), [("euler_clusters", {"structural_index": 2}), ("euler_sources", {})]
)
def test_one_point_for_a_mass(function, options):
    found = getattr(gravmag, function)(*MASS, **options)
    assert np.ravel([found["east"], found["north"], found["depth"]]) == pytest.approx(
        [300_700, 6_999_100, 600], abs=6
    )
    assert found["si"] == [2]


@pytest.mark.parametrize("from_stations", [False, True])
@pytest.mark.parametrize("in_degrees", [False, True])
def test_euler_profile_over_a_cylinder(from_stations, in_degrees):
    def placed(x, y):
        # At the equator, east of the date line.
        return (190 + x / 111_319.5, y / 110_574.3) if in_degrees else (3e5 + x, 7e6 + y)

    if from_stations:
        x = np.arange(-5000, 5000, 120.0)
        values = cylinder(x)
        east, north = placed(x, np.random.default_rng(0).uniform(-300, 300, len(x)))
        values[5] = east[9] = np.nan
    else:
        values = cylinder(X)
        east, north = placed(X[0], Y[:, 0])
    line = [placed(-5000, 0), placed(5000, 0)]
    found = gravmag.euler_profile(
        values, east, north, line, structural_indices=1, crs=4326 if in_degrees else None
    )
    assert np.median(found["depth"]) == pytest.approx(700, rel=0.02)
    assert np.median(found["distance"]) == pytest.approx(6000, abs=15)
    assert placed(985, 0)[0] < np.median(found["east"]) < placed(1015, 0)[0]


def test_euler_profile_takes_data_arrays_of_a_grid_and_of_stations():
    xarray = pytest.importorskip("xarray")
    grid = xarray.DataArray(cylinder(X), {"y": NORTH, "x": EAST}, ("y", "x"))
    stations = grid[40], grid["x"], np.full(len(EAST), 7e6)
    for found in (gravmag.euler_profile(grid, LINE), gravmag.euler_profile(*stations, LINE)):
        assert np.median(found["depth"][found["si"] == 1]) == pytest.approx(700, rel=0.02)


def test_tilt_depth_from_the_anomaly_or_its_tilt():
    anomaly = contact_at_pole(X + 3000, 200) - contact_at_pole(X - 3000, 200), EAST, NORTH
    found = gravmag.tilt_depth(*anomaly)
    assert np.median(found["depth"]) == pytest.approx(200, rel=0.1)
    assert np.median(np.abs(found["east"] - 3e5)) == pytest.approx(3000, abs=20)
    again = gravmag.tilt_depth(gravmag.tilt(*anomaly), EAST, NORTH, is_tilt=True)
    assert again["depth"] == pytest.approx(found["depth"])


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        ("euler", {"structural_index": np.nan}, "structural_index must be"),
        ("euler", {"window": 7.5}, "window must be a whole number"),
        ("euler", {"window": 81}, "fit in the grid"),
        ("euler", {"tolerance": -1}, "tolerance must be at least 0"),
        ("euler", {"max_distance": -1}, "max_distance must be at least 0"),
        ("euler", {"min_depth": 9, "max_depth": 8}, "least depth"),
        ("euler_clusters", {"radius": -1}, "radius must be"),
        ("euler_clusters", {"min_count": 0}, "min_count must be at least 1"),
        ("euler_sources", {"structural_indices": []}, "one or more"),
        ("euler_sources", {"threshold": 101}, "from 0 to 100"),
        ("euler_profile", {"windows": [3]}, "at least 4 samples"),
        ("euler_profile", {"spacing": -1}, "spacing must be"),
        ("euler_profile", {"spacing": 5000}, "fewer than 8"),
        ("euler_profile", {"line": [0, 0]}, "2 or more rows"),
        ("tilt_depth", {"source": "dike"}, "'gravity step'"),
        ("tilt_depth", {"height": -1}, "height must be"),
        ("tilt_depth", {"asymmetry": 0.5}, "asymmetry must be at least 1"),
        ("source_parameters", {"source": "sphere"}, "'magnetic dike'"),
        ("source_parameters", {"height": -1}, "height must be"),
        ("source_parameters", {"tolerance": -1}, "tolerance must be"),
    ],
)
def test_bad_options_are_named(function, options, message):
    if function == "euler_profile":
        options = {"line": LINE, **options}
    with pytest.raises(gravmag.InputError, match=message):
        getattr(gravmag, function)(*MASS, **options)
