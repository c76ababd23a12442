import numpy as np
import pytest
from gravmag.processing.geophysics.forward.measurement import Component, Measurement, Properties
from gravmag.processing.geophysics.forward.prisms import corner_function, face_kernel, face_sum
from support import fields


def cube(corner):
    """Of 20 m, centred 1000 m down, at each of 121 × 121 places."""
    return face_kernel(corner, (60, 60), 20, 20, 1010) - face_kernel(corner, (60, 60), 20, 20, 990)


def test_a_wide_prism_is_a_slab():
    sides = np.array([-1e7, 1e7, -1e7, 1e7])
    assert face_sum(*sides, 300.0) - face_sum(*sides, 100.0) == pytest.approx(2 * np.pi * 200, rel=1e-4)


def test_a_small_cube_is_a_point_mass_and_a_dipole():
    x, y = fields.mesh(121, 121, -20, -20)  # from the cube to the point
    found = cube(corner_function(Measurement(), Properties(500)))
    np.testing.assert_allclose(found, fields.point_mass(x, y, 1000, 500 * 20**3), rtol=1e-4)
    measurement = Measurement(Component.TOTAL_FIELD, 35, 25, north=10)
    found = cube(corner_function(measurement, Properties(0, 0, 3, -60, 130)))
    expected = fields.dipole(x, y, 1000, (35, 15), (-60, 120), 3 * 20**3)
    assert np.abs(found - expected).max() < 1e-4 * np.abs(expected).max()
