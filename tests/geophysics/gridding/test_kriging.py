import numpy as np
from gravmag.processing.geophysics.basics.grid import Lattice, Stations
from gravmag.processing.geophysics.gridding.kriging import KrigingSettings, grid_by_kriging
from gravmag.processing.geophysics.gridding.variogram import Model
from scipy.spatial.distance import cdist
from support import fields
from support.gridding import scattered
from support.journal import Record

LATTICE = Lattice(-4000, -4000, 400, 21, 21)
NO_BLANKS = np.zeros(LATTICE.shape, bool)


def kriged(stations, record, **choices):
    return grid_by_kriging(stations, LATTICE, NO_BLANKS, KrigingSettings(**choices), True, record, record.chose)


def test_the_stated_error_covers_a_random_field_as_often_as_it_claims():
    points = np.vstack([scattered(200).T, LATTICE.nodes(~NO_BLANKS)])
    covariance = 4 * np.exp(-3 * cdist(points, points) / 3000) + 0.2 * np.eye(len(points))
    truth = np.linalg.cholesky(covariance) @ np.random.default_rng(0).normal(size=len(points))
    found = kriged(Stations(*points[:200].T, truth[:200]), Record())
    assert 0.9 <= np.mean(np.abs(found.values.ravel() - truth[200:]) < 2 * found.error.ravel()) <= 0.99


def test_given_numbers_are_held_and_the_azimuth_is_from_true_north():
    east, north = np.tile(scattered(60), 2)
    record, numbers = Record(), {"range": 3000, "anisotropy": 2, "azimuth": 40}
    stations = Stations(east, north, fields.point_mass(east, north, 2500))
    found = kriged(stations, record, model=Model.SPHERICAL, numbers=numbers, convergence=3).variogram
    assert (found.range, found.ratio, found.bearing) == (3000, 2, 37)
    assert set(record.chosen) == {"sill", "nugget"}
    assert "averaged into 60" in record.lines[0]


def test_without_distrust_a_given_variogram_gives_textbook_ordinary_kriging():
    places = scattered(80).T
    values = np.sin(places[:, 0] / 2500) + np.random.default_rng(1).normal(0, 0.1, 80)
    values[17] += 25
    sill, nugget, reach = 2.0, 0.01, 5000.0

    def semivariance(lag):
        return np.where(lag > 0, nugget + sill * (1 - np.exp(-3 * lag / reach)), 0)

    # The weights sum to 1, by a Lagrange multiplier.
    matrix = np.ones((81, 81))
    matrix[:80, :80] = semivariance(cdist(places, places))
    matrix[80, 80] = 0
    nodes = LATTICE.nodes(~NO_BLANKS)
    sides = np.vstack([semivariance(cdist(places, nodes)), np.ones(len(nodes))])
    solution = np.linalg.solve(matrix, sides)

    numbers = {"sill": sill, "nugget": nugget, "range": reach, "anisotropy": 1}
    found = kriged(Stations(*places.T, values), Record(), model=Model.EXPONENTIAL, robust=False, numbers=numbers)
    np.testing.assert_allclose(found.values.ravel(), values @ solution[:80], atol=1e-6)
    np.testing.assert_allclose(found.error.ravel(), np.sqrt(np.sum(solution * sides, axis=0)), atol=1e-6)
    assert not found.discounted.index.size
