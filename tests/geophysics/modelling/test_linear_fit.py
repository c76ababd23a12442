import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.modelling.linear_fit import Regional, fit_linear
from hypothesis import given
from hypothesis import strategies as st

DISTANCE = np.linspace(0, 1000, 21)


@given(st.integers(0, 999))
def test_within_its_limits_the_fit_is_ordinary_least_squares(seed):
    rng = np.random.default_rng(seed)
    design, data = rng.normal(size=(20, 3)) * [1e-3, 1, 1e3], rng.normal(size=20)
    expected = np.linalg.lstsq(design, data, rcond=None)[0]
    assert fit_linear(design, data, [0.0], [(-1e6, 1e6)]) == pytest.approx(expected, rel=1e-6)


def test_what_the_data_leave_open_stays_near_its_start():
    twins = np.column_stack([DISTANCE, DISTANCE])
    assert fit_linear(twins, 10 * DISTANCE, [5, 1], [(-99, 99)] * 2) == pytest.approx([7, 3], abs=1e-3)
    with pytest.raises(InputError, match="cannot fix 2 unknowns"):
        fit_linear(twins[:1], DISTANCE[:1], [], [])


def test_the_regional_bridges_blanks_and_keeps_to_its_limit():
    line = 7 + DISTANCE / 100
    misfit = np.where(DISTANCE == 500, np.nan, line)
    assert Regional(2).fit(DISTANCE, misfit) == pytest.approx(line)
    assert Regional(1).fit(DISTANCE, misfit) == pytest.approx(12)
    assert Regional(1, max_level=5).fit(DISTANCE, misfit) == pytest.approx(5)
    assert not Regional(0).fit(DISTANCE, misfit).any()
