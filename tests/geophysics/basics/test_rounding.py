import numpy as np
import pytest
from gravmag.processing.geophysics.basics.rounding import nearest_round, roundest_between


@pytest.mark.parametrize(("value", "expected"), [(0.0023, 0.0025), (130, 100), (380, 500), (8000, 10_000)])
def test_the_nearest_round_number(value, expected):
    assert nearest_round(value) == expected


def test_the_roundest_number_lies_in_its_range():
    assert [roundest_between(*ends) for ends in [(-3, 8), (91, 112), (-0.27, -0.24)]] == [0, 100, -0.25]
    for low, high in np.sort(np.random.default_rng(0).normal(0, 1, (200, 2)) ** 5):
        assert low <= roundest_between(low, high) <= high
