import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Lattice, Stations
from gravmag.processing.geophysics.gridding.coverage import (
    blank_nodes,
    far_from_stations,
    lattice_over,
    survey_lattice,
)
from gravmag.processing.geophysics.gridding.station_layout import Survey
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from support import fields
from support.gridding import stations_over_a_mass
from support.journal import Record


@given(st.integers(0, 999), st.floats(20, 900))
def test_blanking_is_by_true_distance(seed, distance):
    stations, lattice = stations_over_a_mass(25, seed), Lattice(1000 * (seed % 2), 0, 250, 33, 41)
    nodes = np.stack(np.meshgrid(lattice.east, lattice.north), -1).reshape(-1, 2)
    nearest = cdist(nodes, np.column_stack([stations.east, stations.north])).min(axis=1)
    assert np.array_equal(far_from_stations(stations, lattice, distance).ravel(), nearest > distance)


def test_the_defaults_follow_from_the_spacing():
    east, north = (axis.ravel() for axis in fields.mesh(101, 101, 400, 400))
    survey, record = Survey(Stations(east, north, east), 0 * east), Record()
    lattice = survey_lattice(survey, None, None, record.chose)
    assert lattice == Lattice(-20_000, -20_000, 100, 401, 401)
    assert not blank_nodes(survey, lattice, None, record.chose).any()
    assert record.chosen == {"cell_size": 100, "blank_distance": 800}


def test_cells_fill_an_extent_from_its_north_west_corner():
    assert lattice_over((0, 0, 900, 900), (10, 20, 310, 270), 100, None, None) == Lattice(60, 20, 100, 3, 3)


@pytest.mark.parametrize(
    ("extent", "cell", "cause"), [((1000, 0, 2000, 900), 100, "misses the data"), (None, 0.01, "larger cell size")]
)
def test_impossible_lattices_are_refused(extent, cell, cause):
    with pytest.raises(InputError, match=cause):
        lattice_over((0, 0, 900, 900), extent, cell, None, None)
