import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.edges import edge_maps
from hypothesis import given
from hypothesis import strategies as st
from support import fields

X, Y = fields.mesh(100, 140, 100, 130)
MASS = Grid(fields.point_mass(X, Y, 800), 100, 130)
NEAR = np.hypot(X, Y) < 2000


def test_gradients_of_a_point_mass():
    east, north, down = fields.point_mass_gradient(X, Y, 800)
    slope = np.hypot(east, north)
    assert np.abs(edge_maps.horizontal_gradient(MASS).values - slope)[NEAR].max() < 0.002 * slope.max()
    assert np.abs(edge_maps.analytic_signal(MASS).values - np.hypot(slope, down))[NEAR].max() < 0.002 * down.max()


def test_tilt_of_a_point_mass():
    assert np.abs(edge_maps.tilt(MASS).values - fields.point_mass_tilt(X, Y, 800))[NEAR].max() < 1


def test_tilt_gradient_of_a_point_mass():
    radius = np.hypot(X, Y)[NEAR]
    exact = fields.point_mass_tilt(radius - 0.5, 0, 800) - fields.point_mass_tilt(radius + 0.5, 0, 800)
    assert np.abs(edge_maps.tilt_gradient(MASS).values[NEAR] - exact).max() < 0.02 * exact.max()


@given(st.floats(1e-3, 1e3), st.floats(-1e3, 1e3))
def test_tilt_ignores_amplitude_and_level_and_follows_the_sign(gain, level):
    values = fields.rough_surface((20, 24), 10)
    plain = edge_maps.tilt(Grid(values, 100, 130)).values
    changed = edge_maps.tilt(Grid(level - gain * values, 100, 130)).values
    assert changed == pytest.approx(-plain, abs=0.01)
