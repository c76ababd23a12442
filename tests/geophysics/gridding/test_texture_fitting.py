import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.source_sheets import sheet_depths
from gravmag.processing.geophysics.gridding.texture_fitting import Likelihood
from support import station_surveys as surveys


@pytest.mark.parametrize("stated, left", [(0, 0.2), (0.12, 0.16), (0.2, 0)])
def test_the_scatter_is_the_noise_that_was_not_stated(stated, left):
    random = np.random.default_rng(2)
    x, y = surveys.stations(random, 600)
    values = surveys.gravity(x, y, surveys.bodies("few", random)) + random.normal(0, 0.2, 600)
    best = Likelihood(Stations(x, y, values), np.full(600, stated**2), sheet_depths(200, 10_000), 800).best()
    assert best.scatter == pytest.approx(left**2, abs=0.2 * 0.2**2)
