import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.tracks import Profile
from gravmag.processing.geophysics.depth import euler_profile as euler
from support.journal import Record
from support.scenes import contact_at_pole, cylinder

DISTANCE = np.arange(-20_000, 20_000, 100.0)


def test_gradients_over_a_cylinder():
    x = DISTANCE - 1000
    squared = (x**2 + 700**2) ** 2
    found = euler.profile_gradients(Profile(DISTANCE, cylinder(DISTANCE)))
    assert found.along == pytest.approx(-2e4 * 700 * x / squared, abs=5e-5)
    assert found.down == pytest.approx(1e4 * (700**2 - x**2) / squared, abs=5e-5)


@pytest.mark.parametrize(
    ("values", "index"), [(cylinder(DISTANCE), 1), (contact_at_pole(DISTANCE - 1000, 700), 0)]
)
def test_the_right_index_gives_place_and_depth(values, index):
    (found,) = euler.euler_profiles([Profile(DISTANCE, values + 30)], euler.Search(), Record())
    right = found.index == index
    assert np.median(found.depth[right]) == pytest.approx(700, rel=0.02)
    assert np.median(found.distance[right]) == pytest.approx(1000, abs=15)
    assert np.median(found.depth[found.index == index + 1]) > 900
    assert set(found.window) == {700, 1100, 1900}


@pytest.mark.parametrize("search", [euler.Search(), euler.Search(windows=[1000])])
def test_a_slope_or_too_long_a_window_gives_a_warning(search):
    journal = Record()
    (found,) = euler.euler_profiles([Profile(DISTANCE, 0.01 * DISTANCE)], search, journal)
    assert not len(found)
    assert journal.warnings == ["0 solutions passed."]


def test_gaps_are_cut_from_the_ends_and_bridged_within():
    distance = np.arange(20) * 10.0
    values = 3 * distance
    values[[0, 8, 9, 19]] = np.nan
    warnings = []
    found = euler.bridge_gaps(Profile(distance, values), 10, 4, warnings.append)
    assert found.distance == pytest.approx(distance[1:-1])
    assert found.values == pytest.approx(3 * found.distance)
    assert "Line 4 crosses NoData" in warnings[0]


def test_repeated_stations_are_averaged():
    distance = np.repeat(np.arange(10) * 10.0, 2)
    found = euler.evenly_spaced(Profile(distance, distance + np.tile([-1, 1], 10)), 10)
    assert found.values == pytest.approx(found.distance)


def test_stations_are_taken_from_the_corridor_in_order():
    along = np.arange(12.0)[::-1]
    offset = np.r_[np.nan, -60, 60, np.full(9, -50)]
    assert euler.stations_in_corridor(along, offset, 50, 1).tolist() == list(range(11, 2, -1))
    with pytest.raises(InputError, match="Fewer than 8 stations"):
        euler.stations_in_corridor(along, offset, 49, 1)
