import numpy as np
from gravmag.processing.geophysics.basics.grid import Lattice, Stations
from gravmag.processing.geophysics.gridding.blocks import average_blocks, block_folds, block_means
from hypothesis import given
from hypothesis import strategies as st
from support.gridding import stations_over_a_mass


def test_stations_that_share_a_block_are_averaged():
    table = np.array([[0, 0, 1], [4, 2, 3], [21, 0, 7]], float)
    means = [[2, 1, 2], [21, 0, 7]]
    assert average_blocks(table, 10).tolist() == means
    blocks = block_means(Stations(*table.T), Lattice(0, 0, 10, 3, 3))
    assert np.column_stack([blocks.positions, blocks.values]).tolist() == means


@given(st.integers(0, 999), st.floats(300, 2500), st.integers(2, 8))
def test_a_block_is_held_out_whole_and_folds_have_equally_many(seed, size, folds):
    stations = stations_over_a_mass(200, seed)
    block = np.floor(stations.positions / size)
    distinct = np.unique(np.column_stack([block, block_folds(stations, size, folds)]), axis=0)
    assert len(distinct) == len(np.unique(block, axis=0))
    assert np.ptp(np.bincount(distinct[:, 2].astype(int), minlength=folds)) <= 1
