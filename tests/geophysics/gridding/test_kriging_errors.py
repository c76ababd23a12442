import numpy as np
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.variogram import Model
from scipy.spatial.distance import cdist
from support.gridding import scattered
from support.prospects import Kriged


def test_the_error_holds_in_both_the_rough_and_the_quiet_half_of_a_survey():
    east, north = np.hstack([scattered(400), scattered(600, 1, side=9000)])
    places = np.column_stack([east, north])
    field = np.linalg.cholesky(np.exp(-cdist(places, places) / 1000)) @ np.random.default_rng(0).normal(size=1000)
    truth = field * (3 + 2 * np.tanh(east / 500))
    kriged = Kriged(Stations(east[:400], north[:400], truth[:400]), 100, model=Model.EXPONENTIAL)
    estimate, error = kriged.at(east[400:], north[400:])
    scores = np.abs(estimate - truth[400:]) / error
    assert np.mean(scores[east[400:] > 1000] < 2) > 0.88
    assert np.mean(scores[east[400:] < -1000] < 2) > 0.88
    assert np.median(error[east[400:] < -1000]) < 0.5 * np.median(error[east[400:] > 1000])
