import numpy as np
from gravmag.processing.formats.grids import gxf
from hypothesis import given
from support.file_samples import (
    GRIDS,
    PACKED,
    gxf_text,
    ignore,
)


@given(GRIDS)
def test_gxf_in_every_sense(values):
    north_first, east_first = values[::-1], values[:, ::-1]
    layouts = {1: values, -2: north_first, 3: north_first[:, ::-1], -4: east_first}
    layouts |= {-sense: stored.T for sense, stored in layouts.items()}
    for sense, stored in layouts.items():
        grid = gxf.parse_gxf(gxf_text(stored, sense), ignore)
        np.testing.assert_array_equal(grid.values, np.where(values == 7, np.nan, values / 2 + 100))


def test_gxf_in_base_ninety():
    expected = np.array([[np.nan, 92, 92, 92], [0, 8099, np.nan, np.nan]]) / 10 - 5
    np.testing.assert_allclose(gxf.parse_gxf(PACKED, ignore).values, expected)
