import numpy as np
import pytest
from gravmag.processing.geophysics.modelling.profile_noise import profile_noise


def test_noise_is_told_from_a_smooth_residual_at_uneven_stations_in_any_order():
    random = np.random.default_rng(0)
    distance = random.uniform(0, 10_000, 600).round(-1)
    residual = 20 * np.sin(distance / 900) + random.normal(0, 0.3, 600)
    assert profile_noise(distance, residual) == pytest.approx(0.3, rel=0.12)
