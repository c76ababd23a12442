import gravmag
import numpy as np
import pytest
from support import fields

X, Y = fields.mesh(41, 50, 8000, 6000)
AXES = X[0], Y[:, 0]
SLAB = 2 * np.pi * 6.6743e-6


@pytest.mark.parametrize(("elevation", "load"), [(1500, 2670), (-3000, 1640)])
def test_a_plateau_or_an_ocean_is_balanced_by_a_slab(elevation, load):
    found = gravmag.isostatic_regional(0 * X + elevation, *AXES)
    assert found["regional"] == pytest.approx(-SLAB * load * elevation, rel=1e-4)
    assert found["moho"] == pytest.approx(30_000 + load * elevation / 400)


@pytest.mark.parametrize("height", [None, 6000])
def test_a_range_beside_a_trough_matches_a_sum_of_prisms(height):
    dem = 3500 * np.exp(-((X / 4e4) ** 2) - (Y / 3e4) ** 2) - 2500 * np.exp(-((np.hypot(X - 9e4, Y) / 3e4) ** 2))
    found = gravmag.isostatic_regional(dem, *AXES, thickness=25_000, contrast=350, height=height)["regional"]
    root = np.where(dem < 0, 1640, 2670) * dem / 350
    bounds = X - 4000, X + 4000, Y - 3000, Y + 3000, 25_000 + 0 * root, 25_000 + root
    for row, column in [(20, 25), (20, 36), (10, 20), (0, 0), (27, 30)]:
        up = max(dem[row, column], 0) if height is None else height
        exact = fields.prism_gravity(X[row, column], Y[row, column], -up, bounds, -350).sum()
        assert found[row, column] == pytest.approx(exact, abs=0.005 * np.ptp(found))


def test_fine_cells_and_gaps_change_little():
    x, y = fields.mesh(401, 501, 500, 500)
    dem = 1000 + 1500 * np.exp(-((x / 3e4) ** 2) - ((y - 1e4) / 2e4) ** 2)
    coarse = gravmag.isostatic_regional(dem[::10, ::10], x[0, ::10], y[::10, 0])["regional"]
    dem[100:120, 300:330] = np.nan
    fine = gravmag.isostatic_regional(dem, x[0], y[:, 0])["regional"]
    assert np.array_equal(np.isnan(fine), np.isnan(dem))
    assert np.nanmax(np.abs(fine[::10, ::10] - coarse)) < 0.01 * np.ptp(coarse)


@pytest.mark.parametrize(
    ("dem", "options", "message"),
    [
        (0, {"thickness": 30}, "in metres"),
        (0, {"contrast": 0}, "must both be positive"),
        (0, {"water_density": 3000}, "less than the topography"),
        (-32768, {}, "NoData"),
    ],
)
def test_mistakes_are_named(dem, options, message):
    with pytest.raises(gravmag.InputError, match=message):
        gravmag.isostatic_regional(0 * X + dem, *AXES, **options)


def test_a_trench_too_deep_for_the_crust_is_warned_of():
    with pytest.warns(gravmag.GravMagWarning, match="almost no crust"):
        assert gravmag.isostatic_regional(0 * X - 9000, *AXES)["moho"].min() > 0
