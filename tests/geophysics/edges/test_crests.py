import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.edges.crests import calm, default_threshold, find_crests
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.scenes import X, noise, on_grid, turned


@given(st.floats(0, 180), st.floats(-50, 50))
def test_crests_lie_on_a_parabolic_ridge_and_head_along_it(azimuth, offset):
    x, y = fields.mesh(30, 30, 100, 130)
    across, _ = turned(x, y, azimuth)
    crests = find_crests(Grid(5 - ((across - offset) / 1000) ** 2, 100, 130), 4)
    found, _ = turned(crests.position.real + x[0, 0], crests.position.imag + y[0, 0], azimuth)
    assert len(found) >= 20
    assert found == pytest.approx(offset, abs=0.01)
    assert crests.strength == pytest.approx(5)
    sideways, _ = turned(crests.heading.real, crests.heading.imag, azimuth)
    assert sideways == pytest.approx(0, abs=1e-4)


def test_a_slope_has_no_crests():
    assert not len(find_crests(on_grid(X), -1e9).position)


@pytest.mark.parametrize(("background", "threshold"), [(0, 10), (20, 30), (80, 80)])
def test_the_default_threshold_lies_between_background_and_edges(background, threshold):
    values = np.full((100, 100), float(background))
    values[:, :5] = 100
    assert default_threshold(values) == pytest.approx(threshold)


def test_only_a_noisy_map_is_smoothed_and_its_noise_is_known():
    ridge = np.exp(-((X / 2000) ** 2))
    assert calm(on_grid(ridge)).smoothing == 0
    calmed = calm(on_grid(ridge + noise(0, 0.02)))
    assert calmed.smoothing > 0
    assert np.diff(calmed.grid.values, 2, axis=0)[10:-10].std() == pytest.approx(calmed.noise_relief, rel=0.1)
