import gravmag
import numpy as np
import pytest
from gravmag.processing.geophysics.filters import expected_error
from support import districts, fields
from support.districts import AXES

pytestmark = pytest.mark.filterwarnings("ignore:The filter is stabilised")


@pytest.fixture(autouse=True)
def fewer_trials(monkeypatch):
    monkeypatch.setattr(expected_error, "TRIALS", 10)


def assert_covers(results, truths, level_aside=False):
    """Two standard errors hold about 95 %, and the error is not so large that one holds nearly all."""
    scores = []
    for result, truth in zip(results, truths):
        miss = result["grid"] - truth
        assert np.array_equal(np.isnan(result["error"]), np.isnan(miss))
        scores.append(np.abs(miss - level_aside * np.nanmean(miss)) / result["error"])
    scores = np.array(scores)[np.isfinite(scores)]
    assert np.mean(scores < 2) > 0.88
    assert np.mean(scores < 0.5) < 0.75


def ragged(seed):
    return districts.surveyed(districts.gravity(seed), seed, 0.002, ragged=True)


@pytest.mark.parametrize("most_cells", [40_000, 2000])
def test_the_error_covers_a_derivative_also_when_simulated_on_coarse_cells(monkeypatch, most_cells):
    monkeypatch.setattr(expected_error, "MOST_CELLS", most_cells)
    results = [gravmag.derivative(ragged(seed), *AXES, with_error=True) for seed in range(4)]
    assert_covers(results, [districts.gravity_gradient(seed)[2] for seed in range(4)])


def test_the_error_covers_the_tilt():
    gradients = [districts.gravity_gradient(seed) for seed in range(4)]
    truths = [np.degrees(np.arctan2(down, np.hypot(east, north))) for east, north, down in gradients]
    assert_covers([gravmag.tilt(ragged(seed), *AXES, with_error=True) for seed in range(4)], truths)


def test_the_error_covers_a_reduction_from_low_latitude():
    data = [districts.surveyed(districts.magnetic(seed, (-20, 8)), seed, 1) for seed in range(4)]
    results = [gravmag.reduce_to_pole(each, *AXES, -20, 8, with_error=True) for each in data]
    assert_covers(results, [districts.magnetic(seed) for seed in range(4)], level_aside=True)


def test_far_from_the_edges_the_error_of_a_slope_is_that_of_the_noise():
    """White noise σ on cells h has the slope σ π / (√3 h)."""
    x, y = fields.mesh(260, 300)
    data = fields.point_mass(x, y, 3000) + np.random.default_rng(0).normal(0, 0.002, x.shape)
    error = gravmag.horizontal_gradient(data, x[0], y[:, 0], with_error=True)["error"]
    assert np.median(error) == pytest.approx(0.002 * np.pi / np.sqrt(3) / 100, rel=0.15)


def test_a_plane_has_no_error():
    assert gravmag.derivative(districts.X, *AXES, with_error=True)["error"].max() < 1e-9
