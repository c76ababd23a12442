import numpy as np
import pytest
from gravmag.processing.geophysics.filters.regional import Regional, Separation, regional_field
from support.filtering import INNER, X, Y, on_grid, stripes
from support.journal import Record


def regional(values, separation, padding=None, heard=None):
    return regional_field(on_grid(values), separation, padding, pytest.fail, (heard or Record()).chose)


def test_a_polynomial_is_removed_exactly_and_the_robust_one_ignores_an_anomaly():
    trend = (X / 4000) ** 6 - (X * Y / 2e7) ** 3 + Y / 1000
    local = 30 * np.exp(-(X**2 + Y**2) / 1500**2)
    assert np.abs(regional(trend, Separation(order=6)) - trend).max() < 1e-4
    assert np.abs(regional(trend + local, Separation(order=6)) - trend).max() > 3
    assert np.abs(regional(trend + local, Separation(Regional.ROBUST, 6)) - trend).max() < 0.05


@pytest.mark.parametrize(
    ("separation", "share"),
    [
        (Separation(Regional.CONTINUATION, height=300), np.exp(-2 * np.pi * 300 / 2000)),
        (Separation(Regional.WAVELENGTH, wavelength=2000), 0.5),
        (Separation(Regional.HANNING, passes=28), np.cos(np.pi / 20) ** 56),
    ],
)
def test_each_filter_leaves_its_share_of_a_wave(separation, share):
    wave = stripes(0, 2000)
    np.testing.assert_allclose(regional(wave, separation, 0)[INNER], share * wave[INNER], atol=1e-6)


@pytest.mark.parametrize(
    ("method", "chosen"),
    [(Regional.CONTINUATION, {"height": 2000}), (Regional.WAVELENGTH, {"wavelength": 10_000})],
)
def test_lengths_left_out_are_round_shares_of_the_shorter_side(method, chosen):
    heard = Record()
    regional(X, Separation(method), heard=heard)
    assert heard.chosen == chosen
