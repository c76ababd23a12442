import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.tracks import Track, in_corridor
from hypothesis import given
from hypothesis import strategies as st

BENT = Track(np.array([0.0, 300, 300, 300]), np.array([0.0, 400, 400, 1000]))


@given(st.floats(0, 1100))
def test_a_point_on_the_line_projects_to_its_own_distance(distance):
    along, offset = BENT.project(*BENT.at(np.array([distance])))
    assert [along[0], offset[0]] == pytest.approx([distance, 0], abs=1e-6)


def test_offsets_are_positive_to_the_right_and_points_beyond_the_ends_are_left_out():
    along, offset = BENT.project(np.array([350.0, 110, -30, 300, 900]), np.array([900.0, 230, -40, 1001, 700]))
    np.testing.assert_allclose(along, [1000, 250, np.nan, np.nan, 800])
    np.testing.assert_allclose(offset, [50, -50, np.nan, np.nan, 600])
    assert in_corridor(along, offset, 100).tolist() == [1, 0]


def test_length_azimuth_and_steps():
    assert BENT.steps(275).tolist() == [0, 275, 550, 825, 1100]
    assert BENT.azimuth(-20) == pytest.approx(340 + np.degrees(np.arctan(0.3)), abs=1e-3)
    with pytest.raises(InputError, match="no length"):
        Track(np.ones(2), np.ones(2))
