import numpy as np
from gravmag.processing.geophysics.depth.window_fits import window_sums
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view


@given(st.integers(3, 20), st.integers(0, 9), st.integers(0, 9))
def test_window_sums_equal_direct_sums(window, more_rows, more_columns):
    values = np.random.default_rng(window).normal(size=(window + more_rows, window + more_columns))
    expected = sliding_window_view(values, (window, window)).sum(axis=(2, 3))
    np.testing.assert_allclose(window_sums(values, window), expected, atol=1e-12)


def test_a_quiet_window_keeps_its_digits_beside_a_strong_anomaly():
    values = np.full((5, 30), 1e-9)
    values[:, 0] = 1e12
    np.testing.assert_allclose(window_sums(values, 5)[0, 1:], 25e-9, rtol=1e-12)
