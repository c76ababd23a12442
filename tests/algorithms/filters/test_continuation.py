import numpy as np
import pytest
from support import (
    fields,
    gis,  # noqa: F401 - starts QGIS
)
from support.filtering import INNER, X, Y, noisy


@pytest.mark.parametrize(("noise", "limit"), [(0, 0.01), (0.002, 0.05), (0.01, 0.1)])
def test_downward_continuation_suits_the_noise(apply, noise, limit):
    expected = fields.point_mass(X, Y, 1000)
    found = apply("continuation", noisy(fields.point_mass(X, Y, 1400), noise), HEIGHT=-400)
    assert np.abs(found - expected)[INNER].max() < limit * expected.max()
