import gravmag
import numpy as np
import pytest
from support import fields
from support.filtering import INNER, X, Y

AXES = X[0], Y[:, 0]


@pytest.mark.parametrize("field", [(90, 0), (-20, 12), (0, -30)])
def test_the_pseudomagnetic_field_of_a_mass_is_that_of_a_dipole(field):
    gravity = fields.point_mass(X, Y, 800, 1e9 * 600 / 2) - 150
    found = gravmag.pseudomagnetic(gravity, *AXES, *field, height=120, density=600, magnetisation=2)
    exact = fields.dipole(X, Y, 920, field)
    assert np.abs(found - exact).max() < 0.005 * np.ptp(exact)


def test_pseudogravity_undoes_it():
    gravity = fields.point_mass(X, Y, 800) - fields.point_mass(X - 2000, Y + 900, 600, 4e11)
    back = gravmag.pseudogravity(gravmag.pseudomagnetic(gravity, *AXES, 55, -8), *AXES, 55, -8)
    assert np.ptp((back - gravity)[INNER]) < 0.01 * np.ptp(gravity)


def test_sources_without_density_are_refused():
    with pytest.raises(gravmag.InputError, match="must not be 0"):
        gravmag.pseudomagnetic(X, *AXES, 90, 0, density=0)
