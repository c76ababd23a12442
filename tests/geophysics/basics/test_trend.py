import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.trend import fit_plane, polynomial_surface

X, Y = np.meshgrid(np.linspace(-1, 1, 41), np.linspace(-1, 1, 31))
BOWL = 5 + 2 * X - Y + 3 * X * Y + X**2


def test_a_plane_is_found_at_utm_coordinates():
    east, north = np.random.default_rng(0).uniform(0, 1e4, (2, 50)) + [[5e5], [98e5]]
    plane = fit_plane(east, north, 7 + 2e-3 * east - 1e-3 * north)
    assert [plane.level, plane.east_slope, plane.north_slope] == pytest.approx([7, 2e-3, -1e-3])


def test_points_on_a_line_give_no_slope_across_it():
    east = np.arange(10.0)
    plane = fit_plane(east, 0 * east + 3, 2 * east)
    assert [plane.east_slope, plane.north_slope] == pytest.approx([2, 0])


def test_a_polynomial_is_reproduced_and_blanks_stay():
    values = np.where(X + Y > 1, np.nan, BOWL)
    np.testing.assert_allclose(polynomial_surface(values, 2, robust=False), values, atol=1e-9)


def test_the_robust_surface_passes_under_an_anomaly():
    values = BOWL + 20 * np.exp(-(X**2 + Y**2) / 0.02) + np.random.default_rng(0).normal(0, 0.05, X.shape)
    assert np.abs(polynomial_surface(values, 2, robust=True) - BOWL).max() < 0.05
    assert np.abs(polynomial_surface(values, 2, robust=False) - BOWL).max() > 0.5


def test_too_few_cells_are_refused():
    with pytest.raises(InputError, match="too few cells"):
        polynomial_surface(BOWL[:2, :3], 2, robust=False)
