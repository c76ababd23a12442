"""Blunders that are many, or side by side."""

import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.kriging_equations import krige
from gravmag.processing.geophysics.gridding.kriging_system import KrigingSystem
from gravmag.processing.geophysics.gridding.ridges import row_lengths
from gravmag.processing.geophysics.gridding.screening import screen, without_gross_blunders
from gravmag.processing.geophysics.gridding.suspects import set_aside
from gravmag.processing.geophysics.gridding.variogram import Model, Variogram
from support.prospects import Kriged

EAST, NORTH = (axis.ravel() for axis in np.meshgrid(np.arange(14) * 200.0, np.arange(14) * 200.0))
SMOOTH = Variogram(Model.MATERN, 0.8, 1800, 0.02**2, 3)


def anomaly(east, north, depth, peak):
    return peak * (1 + ((EAST - east) ** 2 + (NORTH - north) ** 2) / depth**2) ** -1.5


FIELD = anomaly(1000, 1200, 700, 3) + anomaly(2000, 1900, 500, -2) + EAST / 2000


def survey(seed):
    return Stations(EAST, NORTH, FIELD + np.random.default_rng(seed).normal(0, 0.02, len(FIELD)))


def kriged(stations, **choices):
    return Kriged(stations, 200, model=Model.MATERN, numbers={"anisotropy": 1}, **choices)


@pytest.mark.parametrize(
    ("wrong", "mistake"),
    [([30, 31], -9999), ([30, 31, 32], 50), ([30, 31, 32, 44, 45, 46, 58, 59, 60], -9999)],
    ids=["pair", "row", "block"],
)
def test_neighbours_with_one_gross_mistake_are_discounted_and_no_others(wrong, mistake):
    stations = survey(0)  # whose noise raises the summit
    stations.values[wrong] += mistake
    found = kriged(stations)
    assert sorted(found.discounted) == wrong
    assert found.grid.variogram.nugget == pytest.approx(0.02**2, rel=0.5)
    assert np.abs(found.at(EAST, NORTH)[0] - FIELD).max() < 0.15


def test_without_distrust_a_wrong_row_is_followed_and_spoils_nothing_else():
    stations = survey(1)
    stations.values[30:33] += 50
    found = kriged(stations, robust=False)
    assert not found.discounted
    assert np.abs(found.at(EAST, NORTH)[0] - stations.values).max() < 0.2
    assert np.median(found.grid.error) < 0.05


def test_many_blunders_do_not_hide_each_other():
    fitted = followed = 0
    for seed in range(200, 206):
        random = np.random.default_rng(seed)
        stations = survey(seed)
        wrong = random.choice(len(stations), 16, replace=False)
        stations.values[wrong] += random.uniform(1, 5, 16) * random.choice([-1, 1], 16)
        fitted += np.isin(stations.values[wrong], without_gross_blunders(stations).values).sum()
        followed += np.count_nonzero(~screen(stations, SMOOTH).discounted[wrong])
    assert max(fitted, followed) <= 4  # of 96; a moderate one on an anomaly can pass for a body


@pytest.mark.parametrize("peak", [1.5, 50])
def test_a_narrow_body_with_flanks_is_kept_however_strong(peak):
    stations = survey(2)
    stations.values[:] += anomaly(600, 2000, 120, peak)
    assert not kriged(stations).discounted


def test_suspects_are_predicted_as_by_kriging_without_them_all():
    stations = survey(3)
    stations.values[[30, 31, 100]] += [1e20, 5, -3]
    system = KrigingSystem(SMOOTH.stretched(stations.positions), SMOOTH, linear_drift=False)
    suspects = set_aside(system.residuals(stations.values, np.full(len(stations), SMOOTH.nugget)), 12)
    wrong = suspects.stations
    estimate, error = krige(stations.take(suspects.rest.present), stations.positions[wrong], SMOOTH)
    assert sorted(wrong) == [30, 31, 100]
    np.testing.assert_allclose(suspects.misfits[wrong], stations.values[wrong] - estimate, rtol=1e-4)
    np.testing.assert_allclose(suspects.variances[wrong], error**2, rtol=1e-4)


def test_rows_are_measured_along_their_whole_length():
    residual = np.zeros(len(EAST))
    residual[[14, 15, 16, 17, 18, 19, 150, 164, 178, 195]] = 1
    lengths = row_lengths(np.c_[EAST, NORTH], residual, np.full(len(EAST), 200))
    assert lengths[[14, 19, 150, 195, 0]].tolist() == [6, 6, 3, 1, 1]
