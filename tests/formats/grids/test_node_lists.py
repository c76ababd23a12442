import numpy as np
import pytest
from gravmag.processing.formats.grids import node_lists as lattice
from gravmag.processing.geophysics.basics.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from support.file_samples import (
    GDF,
    GRIDS,
)


@given(GRIDS, st.randoms(), st.sampled_from([1 / 60, 25, 202.0202]))
def test_rounded_nodes_in_any_order(values, random, cell):
    row, column = np.indices(values.shape).reshape(2, -1)
    order = random.sample(range(values.size), values.size)
    grid = lattice.on_lattice(
        (30 + column * cell).round(4)[order], (row * cell * 2).round(4)[order], values.ravel()[order]
    )
    np.testing.assert_array_equal(grid.values, values)
    np.testing.assert_allclose(grid.nodes, (30, 0, cell, 2 * cell), atol=1e-4)


def test_stations_on_round_coordinates_are_no_lattice():
    x, y = np.random.default_rng(0).integers(0, 500, (2, 2000)).astype(float)
    with pytest.raises(InputError, match="Import table"):
        lattice.on_lattice(x, y, x)


def test_icgem_gaps():
    np.testing.assert_array_equal(lattice.parse_icgem(GDF).values, [[7, 8], [5, np.nan]])
