import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.kriging_equations import krige, outlier_noise
from gravmag.processing.geophysics.gridding.variogram import Model, Variogram
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from support.gridding import scattered, stations_over_a_mass


@pytest.mark.parametrize("linear", [False, True])
def test_kriging_equals_the_gaussian_process_formulas(linear):
    east, north = scattered(60)
    stations, targets = Stations(east, north, np.sin(east / 900) + north / 3000), scattered(20, 1).T

    def covariance(a, b):
        return 2 * np.exp(-3 * cdist(a, b) / 4000)

    def trend(points):
        return np.column_stack([np.ones(len(points)), points])[:, : 3 if linear else 1]

    inverse = np.linalg.inv(covariance(stations.positions, stations.positions) + 0.1 * np.eye(60))
    cross, terms = covariance(targets, stations.positions), trend(stations.positions)
    leftover, spread = trend(targets) - cross @ inverse @ terms, np.linalg.inv(terms.T @ inverse @ terms)
    mean = (cross + leftover @ spread @ terms.T) @ inverse @ stations.values
    variance = 2.1 - np.diag(cross @ inverse @ cross.T) + np.diag(leftover @ spread @ leftover.T)
    found = krige(stations, targets, Variogram(Model.EXPONENTIAL, 2, 4000, 0.1), linear)
    np.testing.assert_allclose(found, [mean, np.sqrt(variance)], atol=1e-6)


@settings(max_examples=10)
@given(st.sampled_from([m for m in Model if m is not Model.GAUSSIAN]), st.integers(0, 99))
def test_without_a_nugget_every_station_is_honoured(model, seed):
    east, north = scattered(700, seed)
    stations = Stations(east, north, np.random.default_rng(seed).normal(size=700))
    estimate, error = krige(stations, stations.positions, Variogram(model, 1, 1500))
    assert np.abs(estimate - stations.values).max() < 1e-3
    assert error.max() < 1e-3


def test_the_moving_neighbourhood_leaves_no_seams():
    east, north = scattered(3000)
    stations = Stations(east, north, np.random.default_rng(0).normal(size=3000))
    track = np.linspace([-4900, -4000], [4900, 4500], 20_000)
    estimate = krige(stations, track, Variogram(Model.GAUSSIAN, 1, 3000, 1), with_error=False)[0]
    assert np.abs(np.diff(estimate, 2)).max() < 1e-5 * np.ptp(estimate)


def test_a_blunder_is_distrusted_most():
    stations = stations_over_a_mass(150)
    stations.values[40] += 1
    noise = outlier_noise(stations, Variogram(Model.GAUSSIAN, 0.3, 4000, 0.01))
    assert np.argmax(noise) == 40
    assert np.count_nonzero(noise) < 15
