import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.filters import smoothing
from gravmag.processing.geophysics.filters.smoothing import Smoother, Smoothing, smooth_grid
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from support.filtering import INNER, X
from support.journal import Record

VALUES = np.random.default_rng(0).normal(size=X.shape)
GRID = Grid(VALUES, 100, 50)
HANNING = np.outer([1, 2, 1], [1, 2, 1]) / 16


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (Smoothing(passes=2), ndimage.convolve(ndimage.convolve(VALUES, HANNING), HANNING)),
        (Smoothing(Smoother.GAUSSIAN, sigma=200), ndimage.gaussian_filter(VALUES, (4, 2))),
        (Smoothing(Smoother.GAUSSIAN), ndimage.gaussian_filter(VALUES, (2, 1))),
        (Smoothing(Smoother.MEDIAN, size=5), ndimage.median_filter(VALUES, 5)),
        (Smoothing(Smoother.KERNEL, kernel=[[7] * 3] * 3), ndimage.uniform_filter(VALUES, 3)),
        (Smoothing(Smoother.KERNEL, kernel=[[1], [0], [-1]]), 2 * np.gradient(VALUES, axis=0)),
    ],
)
def test_smoothers_match_scipy(settings, expected):
    np.testing.assert_allclose(smooth_grid(GRID, settings, Record().chose)[INNER], expected[INNER], atol=1e-4)


@given(st.integers(0, 999), st.sampled_from([lambda v: smoothing.hanning(v, 3), lambda v: smoothing.median(v, 3)]))
def test_smoothing_keeps_gaps_and_stays_within_the_data(seed, smooth):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((9, 12)) < 0.4, np.nan, rng.uniform(5, 6, (9, 12)))
    result = smooth(values)
    assert np.array_equal(np.isnan(result), np.isnan(values))
    assert 5 <= np.nanmin(result) <= np.nanmax(result) <= 6


@pytest.mark.parametrize("kernel", [[], [[1, 1]], [[1], [1]], [[1], [1, 1, 1], [1]], [[0]]])
def test_a_kernel_needs_a_centre_and_a_weight(kernel):
    with pytest.raises(InputError, match="odd number of rows"):
        smooth_grid(GRID, Smoothing(Smoother.KERNEL, kernel=kernel), Record().chose)


def test_an_even_median_is_refused():
    with pytest.raises(InputError, match="odd number of cells"):
        smoothing.median(VALUES, 4)
