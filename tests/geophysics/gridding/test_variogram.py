import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.variogram import Model, Variogram, empirical_variogram
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from support.gridding import scattered


@given(st.floats(0.3, 4))
def test_the_tabulated_matern_is_the_bessel_one(smoothness):
    lag = np.geomspace(1e-3, 20, 50)
    x = lag * np.sqrt(12 * smoothness)
    exact = 1 - 2 ** (1 - smoothness) / special.gamma(smoothness) * x**smoothness * special.kv(smoothness, x)
    np.testing.assert_allclose(Variogram(Model.MATERN, shape=smoothness).rise(lag), exact, atol=1e-8)


@pytest.mark.parametrize(("linear_drift", "slope"), [(False, 0), (True, 0.01)])
def test_the_semivariance_of_white_noise_is_its_variance(linear_drift, slope):
    east, north = scattered(3000)
    stations = Stations(east, north, np.random.default_rng(1).normal(0, 2, 3000) + slope * east)
    found = empirical_variogram(stations, Variogram(Model.SPHERICAL), linear_drift)
    assert found.semivariance == pytest.approx(4, rel=0.15)
