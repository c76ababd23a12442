import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.reduction.suspect_stations import find_outliers
from support.reduction import (
    scattered_stations,
)


def test_blunders_are_flagged_and_sized_but_their_neighbours_are_not():
    east, north, _, values = scattered_stations()
    values += np.random.default_rng(1).normal(0, 0.02, 400)
    values[[10, 200]] += [6, -4]
    misfit, outlier = find_outliers(Stations(east, north, values), np.ones(400, bool), 6)
    assert np.flatnonzero(outlier).tolist() == [10, 200]
    assert misfit[outlier] == pytest.approx([6, -4], abs=0.2)
