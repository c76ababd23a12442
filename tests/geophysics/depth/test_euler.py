import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.depth import euler
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from support import fields


@given(st.integers(3, 20), st.integers(0, 9), st.integers(0, 9))
def test_window_sums_equal_direct_sums(window, more_rows, more_columns):
    values = np.random.default_rng(window).normal(size=(window + more_rows, window + more_columns))
    expected = sliding_window_view(values, (window, window)).sum(axis=(2, 3))
    np.testing.assert_allclose(euler.window_sums(values, window), expected, atol=1e-12)


@pytest.mark.parametrize("index", [-1, 0, 0.5, 2])
def test_a_window_equals_ordinary_least_squares(index):
    x, y = fields.mesh(8, 8, 100, 140)
    rng = np.random.default_rng(1)
    gradient = [part * rng.normal(1, 0.02, x.shape) for part in fields.point_mass_gradient(x - 60, y, 500)]
    values = 40 + fields.point_mass(x - 60, y, 500) * (1 if index >= 0 else -1)
    grid = Grid(values, 100, 140)
    found, _ = euler.solve_windows(grid, gradient, index, 8, euler.Acceptance(tolerance=1e3, max_distance=1e9))
    design = np.column_stack([*(part.ravel() for part in gradient), np.ones(64)])
    data = (grid.east * gradient[0] + grid.north[:, None] * gradient[1] + index * values).ravel()
    solution, misfit = np.linalg.lstsq(design, data, rcond=None)[:2]
    variance = misfit / 60 * np.diag(np.linalg.inv(design.T @ design))
    assert np.ravel([found.east, found.north, found.depth]) == pytest.approx(solution[:3])
    assert found.depth_error == pytest.approx([np.sqrt(variance[2])])
    assert found.position_error == pytest.approx([np.sqrt(variance[:2].sum())])
    assert found.base == pytest.approx([solution[3] / index if index else np.nan], nan_ok=True)


def test_index_zero_finds_the_top_of_a_thin_gravity_dike():
    x, y = fields.mesh(200, 200)
    values = fields.prism_gravity(x, y, 0, (-10, 10, -6000, 6000, 400, 40_000), 500)
    found, _ = euler.euler_deconvolution(Grid(values, 100, 100), 0)
    assert np.median(found.depth) == pytest.approx(400, rel=0.05)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_plane_has_no_sources(dtype):
    x, y = fields.mesh(60, 60)
    found, rejected = euler.euler_deconvolution(Grid((50_000 + 0.013 * x - 0.007 * y).astype(dtype), 100, 100), 1)
    assert len(found) == 0
    assert sum(rejected.values()) == 50 * 50
