import numpy as np
import pytest
from gravmag.processing.geophysics.basics.progress import SILENT
from gravmag.processing.geophysics.reduction.correlated_residuals import SHAPES, Covariance, _innovations


@pytest.mark.parametrize("shape", SHAPES)
def test_neighbours_whiten_a_field_nearly_as_the_whole_covariance_does(shape):
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 5000, 600) + 1j * rng.uniform(0, 5000, 600)
    covariance = Covariance(shape, 800, 0.01)
    white = rng.normal(size=(600, 1))
    field = np.linalg.cholesky(covariance.among(places)) @ white
    found = _innovations(places, field, covariance, SILENT).columns
    assert np.corrcoef(found[300:, 0], white[300:, 0])[0, 1] > 0.95
