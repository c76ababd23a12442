import numpy as np
import pytest
from gravmag.processing.geophysics.maps.fault_comparison import compare_with_faults, usual_reach
from hypothesis import given
from hypothesis import strategies as st

FAULT = np.array([0, 10_000 + 0j])
ALONG = np.array([3000 + 10j, 1000 + 10j])
ACROSS = np.array([5000 - 1000j, 5000 + 1000j])
FAR = np.array([5000j, 6000 + 5000j])


@given(st.floats(0, 2 * np.pi))
def test_only_what_is_near_and_along_a_fault_is_mapped_however_the_map_is_turned(angle):
    turn = np.exp(1j * angle)
    lines = [turn * line for line in (ALONG, ACROSS, ALONG, FAR)]
    # The third lineament has no line, and the fourth has two.
    found = compare_with_faults(lines, [0, 1, 3, 3], 4, [turn * FAULT], 40, 30)
    np.testing.assert_allclose(found.mapped, [100, 0, np.nan, 25])
    assert found.is_new.tolist() == [False, True, False, True]
    assert found.lineaments_mapped == pytest.approx(100 / 3)
    assert found.faults_seen == pytest.approx(20, abs=1)
    assert found.finding.endswith("2 of 4 lineaments are new.")


def test_the_reach_is_a_quarter_of_the_median_length():
    assert usual_reach([ALONG, FAR, FAULT]) == 1500
