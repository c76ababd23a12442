import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.correlated_residuals import MOST_PLACES, gather, line_error
from support import fields


def correlation(places, reach):
    return np.exp(-np.abs(places[:, None] - places) / reach)


def test_the_error_is_that_of_the_true_covariance():
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 5000, 100) + 1j * rng.uniform(0, 5000, 100)
    covariance = correlation(places, 800) + 0.05 * np.eye(100)
    cause = np.sin(places.real / 500) * np.cos(places.imag / 600)
    cause -= cause.mean()
    influence = cause / (cause @ cause)
    errors = []
    for values in rng.multivariate_normal(np.zeros(100), covariance, 10):
        residual = values - (influence @ values) * cause
        errors.append(line_error(places, np.ones((100, 1)), cause, residual, influence).variance ** 0.5)
    assert fields.rms(errors) == pytest.approx(np.sqrt(influence @ covariance @ influence), rel=0.2)


@pytest.mark.parametrize("breadth", [0, 5000])
def test_gathered_stations_give_the_variance_of_all_pairs(breadth):
    rng = np.random.default_rng(1)
    places = rng.uniform(0, 5000, 1500) + 1j * rng.uniform(0, breadth, 1500)
    influence = np.sin(places.real / 500)
    cells, summed = gather(places, influence)
    assert len(cells) <= MOST_PLACES
    exact = influence @ correlation(places, 800) @ influence
    assert summed @ correlation(cells, 800) @ summed == pytest.approx(exact, rel=0.03)
