import numpy as np
import pytest
from gravmag.processing.formats.grids import geosoft_grid
from gravmag.processing.geophysics.basics.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from support.file_samples import (
    ELEMENTS,
    GRIDS,
    grd,
)


@given(GRIDS, st.sampled_from(ELEMENTS), st.booleans(), st.sampled_from([1, -1]))
def test_geosoft_grid(values, element, compressed, order):
    grid = geosoft_grid.parse_geosoft_grid(grd(values, element, compressed, order))
    np.testing.assert_array_equal(grid.values, np.where(values == 7, np.nan, values / 4 + 5))
    assert grid.nodes == (100, 200, 10, 20)


@given(GRIDS, st.booleans(), st.floats(0, 0.999))
def test_a_cut_geosoft_grid_is_refused(values, compressed, share):
    content = grd(values, compressed=compressed)
    with pytest.raises(InputError):
        geosoft_grid.parse_geosoft_grid(content[: 500 + int(share * (len(content) - 500))])
