import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.reduction.bouguer_density import estimate_density
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.reduction import (
    Messages,
    scattered_stations,
)

EAST, NORTH, HEIGHT, _ = scattered_stations()


def estimate(free_air, told=None, **options):
    journal = (Messages() if told is None else told).journal
    return estimate_density(Stations(EAST, NORTH, free_air), HEIGHT, journal, spherical_cap=False, **options)


@given(st.floats(1000, 3500), st.floats(-0.01, 0.01))
def test_any_density_is_recovered_under_any_regional_slope(density, slope):
    terrain, told = 2 + np.abs(HEIGHT - 900) / 50, Messages()
    found = estimate(density * (4.193e-5 * HEIGHT - terrain / 2670) + slope * EAST, told, terrain=terrain)
    assert [found.parasnis.value, found.nettleton.value] == pytest.approx([density] * 2)
    assert told.say("unlikely") == (not 1400 < found.parasnis.value < 3400)


def test_the_errors_describe_the_scatter_of_repeated_surveys():
    noises = np.random.default_rng(0).normal(0, 0.3, (100, 400))
    found = [estimate(2350 * 4.193e-5 * HEIGHT + noise) for noise in noises]
    assert fields.rms([(each.parasnis.value - 2350) / each.parasnis.error for each in found]) == pytest.approx(
        1, abs=0.2
    )
    assert found[0].correlation([found[0].nettleton.value]) == pytest.approx([0], abs=1e-9)
