import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.hammer import ZONES, check_seam, hammer_correction
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from support import fields
from support.reduction import (
    Messages,
)


@given(st.sampled_from(sorted(ZONES)), st.floats(-500, 500))
def test_one_compartment_pulls_as_its_columns_of_rock_do(letter, height):
    zone = ZONES[letter]
    relief = np.zeros((1, zone.compartments))
    relief[0, 0] = height
    columns = quad(lambda r: 1 - r / np.hypot(r, height), zone.inner, zone.outer)[0]
    expected = 2 * np.pi / zone.compartments * fields.G * 2000 * columns
    found = hammer_correction({letter: relief}, 2000, np.ones(1), Messages().journal)
    assert found.zones == pytest.approx([expected], rel=2e-4, abs=1e-10)
    assert found.total == found.zones + 1


def test_a_seam_with_the_dem_is_named():
    told = Messages()
    for start in (0, 53, 100):
        check_seam(ZONES["C"].outer, start, told.warn)
    assert len(told) == 2 and "counted twice" in told[0] and "left out" in told[1]
