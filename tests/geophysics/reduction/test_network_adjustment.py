import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.reduction.network_adjustment import Scaling, adjust_network
from gravmag.processing.geophysics.reduction.network_fit import Bases
from gravmag.processing.geophysics.reduction.occupations import Observations
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.reduction import (
    HOURS,
    UTC,
)

STATION = np.arange(21) % 4
TRUE = np.array([0, 30, -45, 12.5])
ONE_BASE = Bases(np.array([0]), np.zeros(1), np.zeros(1))
NOISE = np.random.default_rng(0).normal(0, 0.002, 21)


def loop(values):
    return Observations(STATION, np.zeros(21, int), np.zeros(21, int), UTC, values, np.full(21, 0.005))


@given(st.floats(-5000, 5000), st.floats(-0.1, 0.1))
def test_offset_and_linear_drift_leave_gravity_as_it_is(offset, rate):
    result = adjust_network(loop(TRUE[STATION] + offset + rate * HOURS), ONE_BASE, 4)
    assert result.gravity == pytest.approx(TRUE, abs=1e-5)
    assert result.occupation_columns()["drift"] == pytest.approx(rate * HOURS, abs=1e-5)


def test_the_degree_of_a_curved_drift_is_found():
    result = adjust_network(loop(TRUE[STATION] + NOISE + 0.01 * (HOURS - 3) ** 2), ONE_BASE, 4)
    assert result.fit.terms.degrees == (2,)
    assert result.gravity == pytest.approx(TRUE, abs=0.004)


def test_a_tare_is_placed_and_sized():
    result = adjust_network(loop(TRUE[STATION] + NOISE + 0.2 * (HOURS > 3.7)), ONE_BASE, 4, remove_tares=True)
    assert result.tares == [(10, pytest.approx(0.2, abs=0.005))]
    assert result.gravity == pytest.approx(TRUE, abs=0.005)


def test_scale_needs_two_bases():
    data = loop(1.002 * TRUE[STATION] + NOISE)
    result = adjust_network(data, Bases(np.array([0, 2]), TRUE[[0, 2]], np.zeros(2)), 4)
    assert result.fit.scale == pytest.approx([1.002], abs=1e-4)
    assert result.gravity == pytest.approx(TRUE, abs=0.004)
    with pytest.raises(InputError, match="two bases"):
        adjust_network(data, ONE_BASE, 4, scaling=Scaling.SOLVE)


def test_sigma_describes_the_scatter_of_repeated_surveys():
    station, none, rng = np.arange(21) % 4, np.zeros(21, int), np.random.default_rng(1)
    base = Bases(none[:1], np.zeros(1), np.zeros(1))
    runs = [
        adjust_network(Observations(station, none, none, UTC, rng.normal(0, 0.02, 21), none + 0.005), base, 4, 1)
        for _ in range(60)
    ]
    assert fields.rms([run.gravity[1:] / run.error[1:] for run in runs]) == pytest.approx(1, abs=0.25)
