import numpy as np
import pytest
from gravmag.processing.geophysics.gridding.grid_levelling import level_grids
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fields
from support.gridding import regional_field

X, Y = fields.mesh(30, 90)
TRUTH = regional_field(X, Y)


def strip(west, east, error):
    return np.where((west < X) & (east > X), TRUTH + error, np.nan)


@settings(max_examples=8)
@given(st.floats(-50, 50), st.floats(-1e-3, 1e-3))
def test_planes_are_removed_along_a_chain_of_overlaps(offset, slope):
    grids = [strip(-5000, -1000, 0), strip(-2500, 2500, offset + slope * Y), strip(1000, 5000, slope * X - 7)]
    level_grids(grids, slopes=True)
    assert np.nanmax(np.abs(np.array(grids) - TRUTH)) < 0.01


def test_a_grid_that_overlaps_none_keeps_its_level():
    grids = [strip(-5000, -1000, 0), strip(-2000, 1000, 3), strip(2000, 5000, 8)]
    corrections, (overlap,) = level_grids(grids, slopes=False)
    np.testing.assert_allclose(corrections, [0, -3, np.nan], atol=1e-6)
    np.testing.assert_array_equal(grids[2], strip(2000, 5000, 8))
    assert (overlap.cells, overlap.before, overlap.after) == pytest.approx((300, 3, 0), abs=1e-6)
