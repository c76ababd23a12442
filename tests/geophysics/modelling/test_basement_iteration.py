import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.modelling.basement_iteration import default_cutoff, invert_interface
from gravmag.processing.geophysics.modelling.interface_gravity import Interface
from support.inversions import BASIN_CELL, FLOOR, basin_gravity


def test_the_iteration_converges_on_a_basin_of_prisms():
    grid = Grid(basin_gravity(), BASIN_CELL, BASIN_CELL)
    interface = Interface(-300)
    relief = invert_interface(grid, interface, default_cutoff(grid, interface))
    assert relief.converged
    assert np.abs(relief.depth - FLOOR).max() < 90


def test_a_level_anomaly_gives_the_slabs_thickness():
    relief = invert_interface(Grid(np.full((20, 20), -10.0), 2000, 2000), Interface(-400), 8000)
    assert relief.depth[10, 10] == pytest.approx(10e-5 / (2 * np.pi * 6.6743e-11 * 400), rel=0.03)
