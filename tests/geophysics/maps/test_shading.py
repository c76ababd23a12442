import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.maps.shading import shaded_relief
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.filtering import on_grid

EAST, NORTH = fields.mesh(12, 15, 50, 80)


@given(st.floats(0, 360), st.floats(0, 360), st.floats(0, 3))
def test_a_slope_is_lit_by_lamberts_law(downhill, sun, exaggeration):
    east, north, _ = fields.direction(0, downhill)
    tilt = np.degrees(np.arctan(0.4 * exaggeration * np.arcsinh(1)))
    cosine = fields.direction(tilt - 90, downhill) @ fields.direction(-45, sun)
    found = shaded_relief(Grid(-east * EAST - north * NORTH, 50, 80, convergence=12), sun + 12, exaggeration)
    np.testing.assert_allclose(found, max(cosine, 0), atol=1e-9)


def test_the_unit_and_level_do_not_matter_and_gaps_stay():
    values = fields.rough_surface((30, 40), 1)
    values[10:14, 5:12] = np.nan
    found = shaded_relief(on_grid(values))
    np.testing.assert_allclose(shaded_relief(on_grid(1e4 * values + 5e4)), found, atol=1e-6)
    assert np.array_equal(np.isnan(found), np.isnan(values))


def test_level_ground_is_evenly_lit_and_one_row_is_refused():
    np.testing.assert_allclose(shaded_relief(on_grid(np.ones((3, 3)))), np.sqrt(0.5))
    with pytest.raises(InputError, match="2 × 2"):
        shaded_relief(on_grid(np.ones((1, 9))))
