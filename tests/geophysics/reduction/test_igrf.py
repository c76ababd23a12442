import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.igrf import decimal_years, igrf
from hypothesis import given
from hypothesis import strategies as st
from support.data import netcdf_arrays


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


def test_the_field_over_a_sphere_gives_back_the_published_dipole_of_2020():
    """On the reference sphere, the radial field's first harmonic is twice g₁⁰, and it has no monopole."""
    sine, weight = np.polynomial.legendre.leggauss(16)
    axial, equatorial = 6_371_200 * sine, 6_371_200 * np.sqrt(1 - sine**2)
    latitude = np.arcsin(sine)
    for _ in range(8):
        normal = 6_378_137 / np.sqrt(1 - 0.00669438 * np.sin(latitude) ** 2)
        latitude = np.arctan2(axial + 0.00669438 * normal * np.sin(latitude), equatorial)
    height = equatorial / np.cos(latitude) - normal
    field = igrf(np.arange(0, 360, 10.0)[:, None], np.degrees(latitude), height, 2020.0)
    lean = latitude - np.arcsin(sine)
    outward = -(field.down * np.cos(lean) + field.north * np.sin(lean)).mean(axis=0)
    assert weight @ outward == pytest.approx(0, abs=0.01)
    assert 0.75 * weight @ (outward * sine) == pytest.approx(-29403.41, abs=0.05)


@given(st.floats(-180, 180), st.floats(-80, 80), st.floats(1900, 2030))
def test_the_field_has_no_curl(longitude, latitude, year):
    """Its work around a small loop of meridians and parallels vanishes."""
    step = 0.01
    east, north = np.array([0, 1, 0, -1]), np.array([-1, 0, 1, 0])
    field = igrf(longitude + step * east, latitude + step * north, 0.0, year)
    phi = np.radians(latitude + step * north)
    flattening = 1 - 0.00669438 * np.sin(phi) ** 2
    along_parallel = field.east * np.cos(phi) / flattening**0.5
    along_meridian = field.north * (1 - 0.00669438) / flattening**1.5
    assert np.sum(along_meridian * east - along_parallel * north) == pytest.approx(0, abs=1e-3)
