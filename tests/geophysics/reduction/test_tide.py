import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.tide import longman_tide, offsets_that_fit
from hypothesis import given
from hypothesis import strategies as st
from support.data import shared


def test_tide_matches_the_longman_table():
    lon, lat, day, expected = np.loadtxt(
        shared("reference/matlab_synthetic.csv"), delimiter=",", skiprows=1, encoding="utf-8-sig"
    ).T
    assert np.abs(longman_tide(lon, lat, 0.0, (day - 719_529) * 86_400) - expected).max() < 0.001


@given(st.floats(-180, 180), st.floats(-50, 50), st.integers(-11, 12), st.integers(0, 1000))
def test_a_day_of_rounded_tides_gives_the_time_zone(lon, lat, hours, day):
    utc = 1.5e9 + 86_400 * day + np.arange(0, 36_000, 600.0)
    tide = longman_tide(lon, lat, 0.0, utc).round(3)
    assert offsets_that_fit(lon + 0 * utc, lat + 0 * utc, utc + 3600 * hours, tide)[0] == hours


@pytest.mark.parametrize("latitude", [0, 30, 60])
def test_the_tide_has_the_amplitudes_of_the_equilibrium_waves(latitude):
    """Doodson's constant is 2.6277 m²/s², and his coefficients are 0.90812 for M2 and 0.42286 for S2."""
    hours = np.arange(0, 18.61 * 8766, 5.0)  # one turn of the Moon's node
    tide = longman_tide(20.0, latitude, 0.0, 1e9 + 3600 * hours)
    unit = 1e5 * 1.1575 * 2 * 2.6277 / 6.371e6 * np.cos(np.radians(latitude)) ** 2
    for period, coefficient in ((12.4206012, 0.90812), (12.0, 0.42286)):
        amplitude = 2 * abs(np.mean(tide * np.exp(2j * np.pi * hours / period)))
        assert amplitude == pytest.approx(unit * coefficient, rel=0.015)


def test_the_correction_is_greatest_under_a_total_eclipse():
    """On 11 July 1991, Sun and Moon stood over 105° W, 22° N at 19:06 UTC, and both lightened the meter."""
    noon = np.datetime64("1991-07-11T19:06", "s").astype(float)
    minutes = np.arange(-300, 301)
    tide = longman_tide(-105.2, 22.0, 0.0, noon + 60 * minutes)
    assert abs(minutes[np.argmax(tide)]) <= 3
    assert tide.max() == pytest.approx(0.21, abs=0.015)
