import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.reduction.crossovers import find_crossovers, ties_by_bearing
from hypothesis import given
from hypothesis import strategies as st
from support.reduction import (
    flown_lines,
)


@given(st.floats(0, 360))
def test_ties_and_their_crossings_are_found_on_any_bearing(degrees):
    east, north, line, _ = flown_lines()
    turn = np.exp(1j * np.radians(degrees))
    turned = (east + 1j * north) * turn
    stations = Stations(turned.real, turned.imag, east)
    is_tie = ties_by_bearing(stations, line)
    assert np.flatnonzero(is_tie).tolist() == list(range(24, 30))
    found = find_crossovers(stations, line, is_tie)
    on_line, on_tie = line[found.start]
    assert len(on_line) == 24 * 6
    assert (found.east + 1j * found.north) / turn == pytest.approx(
        200 * on_line + 110 + 1j * (900 * (on_tie - 24) + 250)
    )
