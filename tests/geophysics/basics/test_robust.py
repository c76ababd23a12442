import numpy as np
import pytest
from gravmag.processing.geophysics.basics.robust import grid_noise, robust_solve, robust_spread
from scipy import sparse


def test_the_spread_ignores_blunders():
    values = np.random.default_rng(0).normal(0, 3, 20_000)
    values[:100] = 1e6
    assert robust_spread(values) == pytest.approx(3, rel=0.03)


def test_a_line_is_fitted_through_blunders_which_lose_their_weight():
    x = np.linspace(0, 1, 100)
    values = 2 + 3 * x + np.random.default_rng(0).normal(0, 0.01, 100)
    values[::10] += 5
    solution, weight = robust_solve(sparse.csr_matrix(np.c_[x**0, x]), values, np.ones(100), 1e-9)
    assert solution == pytest.approx([2, 3], abs=0.01)
    assert weight[::10].max() < 0.01 < 0.5 < np.median(weight)


def test_noise_is_measured_on_a_far_larger_smooth_field():
    x, y = np.meshgrid(np.arange(200), np.arange(200))
    values = 100 * np.sin(x / 20) * np.cos(y / 15) + np.random.default_rng(0).normal(0, 0.2, x.shape)
    values[50:80] = np.nan
    assert grid_noise(values) == pytest.approx(0.2, rel=0.03)
