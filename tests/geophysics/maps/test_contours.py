import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.maps.contours import (
    ValueRange,
    contour_columns,
    contour_levels,
    oriented_contour,
    usual_interval,
    value_range,
)
from support import fields
from support.filtering import on_grid

EAST, NORTH = fields.mesh(21, 21)
BOWL = np.hypot(EAST, NORTH)
RING = 10 + 10j + 5 * np.exp(1j * np.linspace(0, 2 * np.pi, 41))


def test_levels_are_exact_multiples():
    assert contour_levels(ValueRange(-0.15, 0.35), 0.1) == [-0.1, 0, 0.1, 0.2, 0.3]
    assert contour_levels(ValueRange(1, 2), 5) == []


def test_a_spike_moves_the_interval_only_if_it_would_give_hundreds_of_levels():
    sample = np.linspace(0, 80, 1000)
    assert [usual_interval(ValueRange(0, top), sample) for top in (80, 800, 20_000)] == [5, 5, 100]


def test_no_levels_or_too_many_are_refused():
    with pytest.raises(InputError, match="Every cell is 3"):
        value_range(np.array([3, np.nan, 3]))
    with pytest.raises(InputError, match="over 5,000 levels"):
        contour_levels(value_range(BOWL), 0.01)


@pytest.mark.parametrize("ring", [RING, RING[::-1]])
def test_a_low_is_told_from_a_high_whichever_way_it_was_traced(ring):
    low = oriented_contour(on_grid(BOWL), 500, ring)
    high = oriented_contour(on_grid(-BOWL), -400, ring)
    open_line = oriented_contour(on_grid(BOWL), 0, ring[:30])
    np.testing.assert_allclose(low.vertices, 100 * RING)
    columns = contour_columns([low, high, open_line], 100, 5)
    assert columns["low"].tolist() == [True, False, False]
    assert columns["major"].tolist() == [True, False, True]


def test_a_point_is_no_contour():
    assert oriented_contour(on_grid(BOWL), 0, np.full(4, 10 + 10j)) is None
