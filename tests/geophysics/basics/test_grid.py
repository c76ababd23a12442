import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Lattice, sample_bilinear


@pytest.mark.parametrize("seed", range(5))
def test_a_lattice_is_the_smallest_on_round_nodes_that_encloses(seed):
    west, south, width, height = np.random.default_rng(seed).uniform([-1e4, -1e4, 1, 1], 1e4)
    lattice = Lattice.enclosing((west, south, west + width, south + height), 250)
    assert lattice.west % 250 == lattice.south % 250 == 0
    assert lattice.east[0] <= west < lattice.east[1] and lattice.east[-2] < west + width <= lattice.east[-1]
    assert lattice.north[0] <= south < lattice.north[1] and lattice.north[-2] < south + height <= lattice.north[-1]


def test_sampling_is_exact_on_a_plane_and_blank_in_a_gap_or_outside():
    values = np.add.outer(10.0 * np.arange(5), np.arange(6))
    values[4, 5] = np.nan
    row, column = np.array([[1.25, 2.5], [0, -0.4], [3.8, 4.7], [2, -0.6], [np.nan, 1]]).T
    np.testing.assert_allclose(sample_bilinear(values, row, column), [15, 0, np.nan, np.nan, np.nan])
