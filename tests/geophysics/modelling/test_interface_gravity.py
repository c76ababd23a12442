import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.modelling.interface_gravity import Interface, InterfaceGravity
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.inversions import BASIN_CELL, FLOOR, basin_gravity


@given(st.floats(50, 8000), st.floats(1000, 20_000), st.sampled_from([0, 3000]))
def test_a_level_interface_is_a_slab(depth, decay, mean):
    level = np.full((8, 9), depth)
    found = InterfaceGravity(Grid(level, 500, 400), Interface(-300, decay, mean)).of(level)
    slab = 2 * np.pi * fields.G * -300 * decay * (np.exp(-mean / decay) - np.exp(-depth / decay))
    assert found == pytest.approx(slab, rel=1e-3, abs=1e-2)


def test_a_basin_matches_a_sum_of_prisms():
    found = InterfaceGravity(Grid(FLOOR, BASIN_CELL, BASIN_CELL), Interface(-300)).of(FLOOR)
    assert np.abs(found - basin_gravity()).max() < 0.01 * np.ptp(basin_gravity())
