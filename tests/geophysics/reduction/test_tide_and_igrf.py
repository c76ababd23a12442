import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.igrf import decimal_years, igrf
from gravmag.processing.geophysics.reduction.tide import longman_tide, offsets_that_fit
from hypothesis import given
from hypothesis import strategies as st
from support.data import netcdf_arrays, shared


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


def test_igrf_matches_the_british_geological_survey():
    data = netcdf_arrays("reference/igrf14-bgs.nc")
    seconds = np.datetime64("1930-04-20", "s").astype(float) + 86_400.0 * data["time"]
    field = igrf(data["longitude"], data["latitude"][:, None], 0.0, decimal_years(seconds)[:, None, None])
    for computed, published in ((field.east, data["bx"]), (field.north, data["by"]), (-field.down, data["bz"])):
        assert np.isfinite(published).mean() > 0.8
        assert np.nanmax(np.abs(computed - published)) < 1


def test_igrf_falls_with_height_like_a_dipole():
    low, high = igrf(36.0, -2.0, np.array([0, 5000.0]), 2020.0).intensity
    assert (low - high) / low == pytest.approx(3 * 5000 / 6.378e6, rel=0.15)
