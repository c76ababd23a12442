import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.kriging_equations import krige
from gravmag.processing.geophysics.gridding.kriging_system import KrigingSystem, SmallBodies
from gravmag.processing.geophysics.gridding.screening import screen, without_gross_blunders
from gravmag.processing.geophysics.gridding.variogram import Model, Variogram
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from support import fields
from support.gridding import scattered
from support.prospects import Kriged, prospect

SMOOTH = Variogram(Model.GAUSSIAN, 1, 6000, 0.02**2)


def smooth_survey(count, seed=0):
    east, north = scattered(count, seed)
    noise = np.random.default_rng(seed + 1).normal(0, 0.02, count)
    return Stations(east, north, np.sin(east / 2500) + north / 8000 + noise)


@pytest.mark.parametrize(("seed", "noise"), [(1, 0), (2, 0.01), (3, 0.04)])
def test_small_ore_bodies_keep_their_peaks(seed, noise):
    scene = prospect(seed, noise, side=16)
    kriged = Kriged(scene.stations, 10, model=Model.POWER)
    peaks = scene.stations.take(scene.peaks)
    estimate, error = kriged.at(peaks.east, peaks.north)
    assert not set(kriged.discounted) & set(scene.peaks)
    assert np.all(np.abs(peaks.values - estimate) < np.minimum(0.1 * scene.heights, 3 * error))


def test_blunders_are_named_spoil_nothing_and_are_owned_up_to():
    scene = prospect(4, side=16)
    clean = Kriged(scene.stations, 10, model=Model.POWER)
    wrong = [40, 41, 120, 200]
    scene.stations.values[wrong] += [-9999, 30, 10, -1]
    kriged = Kriged(scene.stations, 10, model=Model.POWER)
    assert kriged.discounted == wrong
    assert np.abs(kriged.grid.values - clean.grid.values).max() < 0.1
    blunders = scene.stations.take(wrong)
    estimate, error = kriged.at(blunders.east, blunders.north)
    assert np.all(np.abs(blunders.values - estimate) < 1.2 * error)
    assert np.median(kriged.grid.error) == pytest.approx(np.median(clean.grid.error), rel=0.2)
    np.testing.assert_allclose(
        kriged.grid.discounted.expected, scene.field(blunders.east, blunders.north), atol=0.1
    )


def test_of_two_readings_at_one_place_the_wrong_one_is_named():
    twice = smooth_survey(60).take(np.tile(np.arange(60), 2))
    twice.values[67] -= 10
    assert Kriged(twice, 500, model=Model.GAUSSIAN).discounted == [67]


def test_a_dike_narrower_than_the_spacing_is_no_row_of_blunders():
    east, north = (axis.ravel() for axis in fields.mesh(20, 20, 500, 500))
    dike = 1 / (1 + ((0.9 * east + 0.43 * north) / 150) ** 2)
    noise = np.random.default_rng(0).normal(0, 0.02, 400)
    found = screen(
        Stations(east, north, np.sin(east / 2500) + dike + noise), Variogram(Model.POWER, 0.03, 500, 4e-4)
    )
    assert not found.discounted.any()


def test_plain_noise_is_hardly_ever_discounted():
    found = screen(smooth_survey(1000), SMOOTH)
    assert np.count_nonzero(found.discounted) <= 3
    assert np.count_nonzero(found.bodies.size) <= 10


@settings(max_examples=15)
@given(st.integers(0, 99), st.sampled_from([15, 80, 300]), st.sampled_from([-1e20, -100, 30, 1e5]))
def test_one_gross_blunder_is_found_wherever_it_is(seed, count, size):
    stations = smooth_survey(count, seed)
    stations.values[seed % count] += size
    assert stations.values[seed % count] not in without_gross_blunders(stations).values
    assert np.argmax(np.abs(screen(stations, SMOOTH).score)) == seed % count


def test_residuals_equal_those_of_kriging_without_the_stations():
    stations = smooth_survey(40)
    system = KrigingSystem(SMOOTH.stretched(stations.positions), SMOOTH, linear_drift=False)
    residuals = system.residuals(stations.values, np.full(40, SMOOTH.nugget)).without(0)
    estimate, error = krige(stations.take(np.arange(2, 40)), stations.positions[1:2], SMOOTH)[:, 0]
    assert residuals.misfits[1] == pytest.approx(stations.values[1] - estimate, rel=1e-4)
    assert residuals.variances[1] == pytest.approx(error**2, rel=1e-4)


def test_a_body_adds_the_covariance_of_a_point_mass():
    stations, targets = smooth_survey(40), scattered(10, 5).T
    places = np.vstack([stations.positions, targets])
    mass = fields.point_mass(*(places - places[3]).T, 900)
    mass *= 2 / mass[3]
    # A large constant stands for the unknown mean.
    covariance = 1e5 + np.exp(-3 * cdist(places, places) / 4000) + np.outer(mass, mass) + 0.1 * np.eye(50)
    weights = np.linalg.solve(covariance[:40, :40], covariance[:40, 40:])
    variance = np.diag(covariance[40:, 40:] - covariance[40:, :40] @ weights)
    bodies = SmallBodies(2.0 * (np.arange(40) == 3), np.full(40, 900.0))
    found = krige(stations, targets, Variogram(Model.EXPONENTIAL, 1, 4000, 0.1), bodies=bodies)
    np.testing.assert_allclose(found, [stations.values @ weights, np.sqrt(variance)], atol=1e-4)


def test_a_blunder_on_an_ore_body_is_still_a_blunder():
    scene = prospect(5, side=16)
    scene.stations.values[scene.peaks[0]] += 10
    assert scene.peaks[0] in Kriged(scene.stations, 25, model=Model.POWER).discounted
