import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.reduction.bouguer_density import estimate_density
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.reduction import (
    Messages,
    scattered_stations,
)
from support.stated_errors import DENSITY, SLAB, density_of, hill_survey, smooth_hill

EAST, NORTH, HEIGHT, _ = scattered_stations()


def estimate(free_air, told=None, **options):
    journal = (Messages() if told is None else told).journal
    return estimate_density(Stations(EAST, NORTH, free_air), HEIGHT, journal, spherical_cap=False, **options)


@given(st.floats(1000, 3500), st.floats(-0.01, 0.01))
def test_any_density_is_recovered_under_any_regional_slope(density, slope):
    terrain, told = 2 + np.abs(HEIGHT - 900) / 50, Messages()
    found = estimate(density * (4.193e-5 * HEIGHT - terrain / 2670) + slope * EAST, told, terrain=terrain)
    assert [found.parasnis.value, found.nettleton.value] == pytest.approx([density] * 2)
    assert told.say("unlikely") == (not 1400 < found.parasnis.value < 3400)


def test_the_errors_describe_the_scatter_of_repeated_surveys():
    east, north, height = EAST[:40], NORTH[:40], HEIGHT[:40]
    noises = np.random.default_rng(0).normal(0, 0.3, (100, 40))
    found = [density_of(Stations(east, north, 2350 * SLAB * height + noise), height) for noise in noises]
    assert fields.rms([(each.parasnis.value - 2350) / each.parasnis.error for each in found]) == pytest.approx(
        1, abs=0.2
    )
    assert found[0].correlation([found[0].nettleton.value]) == pytest.approx([0], abs=1e-9)


@pytest.mark.parametrize("kind", ["area", "profile"])
def test_the_errors_allow_for_geology(kind):
    rng = np.random.default_rng(11)
    found = [density_of(*hill_survey(rng, 50, kind)) for _ in range(40)]
    for method in ("parasnis", "nettleton"):
        densities = [getattr(each, method) for each in found]
        assert 0.6 < fields.rms([(each.value - DENSITY) / each.error for each in densities]) < 1.25


@pytest.mark.parametrize(
    ("count", "kind", "heights"),
    [
        (500, "area", {"height_error": 1}),
        (1500, "area", {"height_error": 0.3}),
        (81, "profile", {"rounded": True}),
    ],
)
def test_close_stations_with_wrong_heights_on_a_smooth_hill_give_its_density(count, kind, heights):
    stations, height = smooth_hill(np.random.default_rng(6), count, kind, **heights)
    found = density_of(stations, height)
    causes = np.column_stack([SLAB * height, stations.east, stations.north, np.ones(count)])
    ordinary = np.linalg.lstsq(causes, stations.values, rcond=1e-9)[0][0]
    for each in (found.parasnis, found.nettleton):
        assert each.value == pytest.approx(ordinary, abs=0.1)
        assert abs(each.value - DENSITY) < 2.5 * each.error < 150


def test_the_bias_from_wrong_heights_is_owned_up_to():
    stations, height = smooth_hill(np.random.default_rng(2), 1500, height_error=6)
    found = density_of(stations, height).parasnis
    assert 100 < found.value - DENSITY < 2 * found.error


def test_repeated_or_shuffled_rows_change_nothing_and_added_density_is_found():
    rng = np.random.default_rng(3)
    stations, height = hill_survey(rng, 60)
    once = density_of(stations, height).parasnis
    rows = rng.permutation(120) % 60
    denser = Stations(stations.east, stations.north, stations.values + 200 * SLAB * height)
    assert density_of(stations.take(rows), height[rows]).parasnis == once
    assert density_of(denser, height).parasnis.value == pytest.approx(once.value + 200, abs=0.1)


@pytest.mark.parametrize(("count", "relief", "unsettled"), [(80, 5, True), (8, 3000, True), (80, 400, False)])
def test_low_relief_or_few_stations_cannot_settle_the_density(count, relief, unsettled):
    told = Messages()
    density_of(*hill_survey(np.random.default_rng(4), count, relief=relief), told)
    assert told.say("cannot settle") == unsettled


def test_one_wrong_repeat_does_not_rule_a_large_survey():
    stations, height = hill_survey(np.random.default_rng(1), 1500, relief=200)
    rows = np.r_[0:1500, 700]
    heights = height[rows]
    heights[-1] += 30
    found = density_of(stations.take(rows), heights).parasnis
    clean = density_of(stations, height).parasnis
    assert found.value == pytest.approx(clean.value, abs=5)
    assert found.error == pytest.approx(clean.error, rel=0.5)


def test_stations_in_one_shaft_give_a_density():
    height = np.linspace(0, 300, 20)
    free_air = DENSITY * SLAB * height + np.random.default_rng(0).normal(0, 0.02, 20)
    assert density_of(Stations(0 * height, 0 * height, free_air), height).parasnis.value == pytest.approx(
        DENSITY, abs=5
    )
