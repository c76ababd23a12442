import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.modelling.profiles import profile_azimuth, profile_elevation, require_data
from support.reduction import Messages


def test_a_points_own_height_comes_before_the_ground():
    told = Messages()
    found = profile_elevation(np.ones(3), np.array([5, np.nan, np.nan]), np.array([1, 2, np.nan]), told)
    np.testing.assert_equal(found, [5, 2, np.nan])
    assert told == ["1 of 3 points have no value or no elevation, and get NULL."]


def test_the_elevation_is_zero_only_if_no_point_has_one():
    assert profile_elevation(np.ones(2), np.full(2, np.nan), None, Messages()).tolist() == [0, 0]
    assert np.isnan(profile_elevation(np.ones(2), np.array([5, np.nan]), None, Messages())[1])


def test_a_line_needs_some_data():
    require_data(np.array([np.nan, 1]))
    with pytest.raises(InputError, match="meets no data"):
        require_data(np.full(2, np.nan))


def test_a_stray_or_blank_azimuth_does_not_count():
    assert profile_azimuth(np.array([40, 40, 170, np.nan])) == 40
