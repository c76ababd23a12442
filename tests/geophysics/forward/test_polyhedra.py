import numpy as np
import pytest
from gravmag.processing.geophysics.forward.measurement import Component, Measurement, Properties
from gravmag.processing.geophysics.forward.polyhedra import loft, upright_prism
from hypothesis import given
from hypothesis import strategies as st
from support import fields

POINTS = np.random.default_rng(0).uniform([-2000, -2000, 0], [2000, 2000, 300], (40, 3))
X, Y, UP = POINTS.T
SQUARE = np.array([(-1.0, -1), (1, -1), (1, 1), (-1, 1)])


@pytest.mark.parametrize("way", [1, -1])
def test_an_upright_prism_with_a_hole(way):
    found = upright_prism([500 * SQUARE[::way], 200 * SQUARE], -100, -800).field(
        POINTS, Measurement(), Properties(300)
    )
    whole = fields.prism_gravity(X, Y, -UP, (-500, 500, -500, 500, 100, 800), 300)
    hole = fields.prism_gravity(X, Y, -UP, (-200, 200, -200, 200, 100, 800), 300)
    assert found == pytest.approx(whole - hole, rel=1e-6)


def test_a_small_cube_is_a_dipole():
    measurement = Measurement(Component.TOTAL_FIELD, -40, 15)
    found = upright_prism([10 * SQUARE], -990, -1010).field(
        POINTS * [1, 1, 0], measurement, Properties(0, 0, 2, 20, 250)
    )
    expected = fields.dipole(X, Y, 1000, (-40, 15), (20, 250), 2 * 20**3)
    assert np.abs(found - expected).max() < 1e-4 * np.abs(expected).max()


@given(st.integers(0, 3), st.sampled_from([1, -1]), st.floats(0.2, 1), st.floats(-30, 30))
def test_a_lofted_frustum_has_its_mass_however_its_outlines_are_drawn(first, way, taper, shift):
    near = 20 * SQUARE
    far = np.roll(20 * taper * SQUARE, first, axis=0)[::way] + [shift, 0]
    placed = [np.insert(near, 1, -25, axis=1), np.insert(far, 1, 25, axis=1)]
    found = loft([near, far], placed).field(np.array([[0, 0, 20_000.0]]), Measurement(), Properties(1000))
    volume = 50 * 40**2 * (1 + taper + taper**2) / 3
    assert found[0] == pytest.approx(fields.point_mass(0, 0, 20_000, 1000 * volume), rel=1e-3)
