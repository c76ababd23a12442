import gravmag
import numpy as np
import pytest
from gravmag.processing.geophysics.depth.confidence_stations import station_errors
from support import fields
from support import station_surveys as surveys

QUICK = {"draws": 20, "cell_size": 250}


def scattered(count=120, noise=0.02, seed=0):
    random = np.random.default_rng(seed)
    x, y = random.uniform(-5000, 5000, (2, count))
    return (
        fields.prism_gravity(x, y, 0, (-1500, 1500, -3000, 3000, 300, 2000), 300) + random.normal(0, noise, count),
        x,
        y,
    )


def test_sure_signs_are_right_and_the_ranges_hold_the_depths_of_perfect_data():
    cases = [("few", 1, 300, 0.05, True), ("crowded", 2, 400, 0.03, False), ("few", 3, 400, 0.02, False)]
    verdicts = [surveys.trial(*case, draws=40, cell_size=300) for case in cases]
    for verdict in verdicts:
        is_sure = verdict.sureness >= 0.9
        assert is_sure.mean() > 0.2 and verdict.is_right[is_sure].mean() >= 0.9
    # So few clusters cannot show the upper limit on the share held; the benchmark does.
    every = surveys.pooled(verdicts)
    assert len(every.is_held) > 20 and every.is_held.mean() >= 0.8
    assert np.median(every.spread) < 2


def test_edges_are_likely_on_the_walls_of_a_block_and_not_elsewhere():
    chance, east, north = gravmag.confidence(*scattered(400), **QUICK)["edge"]
    across = np.nanmean(chance[np.abs(north) < 1500], axis=0)
    assert across[np.abs(east) == 1500].min() > 0.8
    assert np.nanmax(across[np.abs(np.abs(east) - 1500) > 900]) < 0.3


@pytest.mark.filterwarnings("ignore:No Euler cluster")
def test_pure_noise_settles_nothing():
    _, x, y = scattered()
    result = gravmag.confidence(np.random.default_rng(1).normal(5, 1, len(x)), x, y, cell_size=250, draws=40)
    assert np.nanmean(np.abs(result["positive"].values - 0.5) >= 0.4) < 0.02
    assert np.nanmax(result["edge"].values) < 0.8 and not len(result["depths"]["found"])


@pytest.mark.filterwarnings("ignore:No Euler cluster")
def test_the_seed_alone_decides_the_draws():
    values, x, y = scattered(60)
    first = gravmag.confidence(values, x, y, **QUICK)["positive"].values
    np.testing.assert_array_equal(
        first, gravmag.confidence(values[::-1], x[::-1], y[::-1], **QUICK)["positive"].values
    )
    assert np.nanmax(np.abs(first - gravmag.confidence(values, x, y, seed=1, **QUICK)["positive"].values)) > 0


@pytest.mark.filterwarnings("ignore:No Euler cluster")
def test_larger_errors_leave_more_in_doubt():
    values, x, y = scattered(noise=1)

    def sure(error):
        return np.nanmean(np.abs(gravmag.confidence(values, x, y, error, **QUICK)["positive"].values - 0.5) >= 0.4)

    assert sure(np.full(len(x), 30.0)) < 0.5 * sure(1)


def test_blank_errors_take_the_usual_one_or_the_median():
    said = []
    stated = np.array([1, np.nan, 3, -9999])
    assert station_errors(4, stated, 5, said.append).tolist() == [1, 5, 3, 5] and not said
    assert station_errors(4, stated, None, said.append).tolist() == [1, 2, 3, 2] and "error: 2" in said[0]
    with pytest.raises(gravmag.InputError, match="No station has an error"):
        station_errors(1, np.array([np.nan]), None, said.append)


@pytest.mark.parametrize(
    "count, scale, options, cause",
    [
        (10, 1, {}, "At least 15 stations"),
        (50, 0, {}, "same value"),
        (50, 1, {"cell_size": 3000}, "window of 11 cells"),
        (50, 1, {"draws": 3}, "draws must be at least 20"),
        (50, 1, {"error": [1, 2]}, "error"),
    ],
)
def test_refusals(count, scale, options, cause):
    values, x, y = scattered(count)
    with pytest.raises(gravmag.InputError, match=cause):
        gravmag.confidence(scale * values, x, y, **options)


@pytest.mark.filterwarnings("ignore:No Euler cluster")
def test_copied_rows_change_nothing():
    values, x, y = scattered(80, noise=0.3)
    twice = [np.r_[each, each[:30]] for each in (values, x, y)]
    once = gravmag.confidence(values, x, y, **QUICK)["positive"].values
    np.testing.assert_array_equal(once, gravmag.confidence(*twice, **QUICK)["positive"].values)


@pytest.mark.filterwarnings("ignore:No Euler cluster")
def test_a_gross_blunder_is_named_and_leaves_the_rest_as_sure():
    values, x, y = scattered(200)

    def sure():
        return np.nanmean(np.abs(gravmag.confidence(values, x, y, **QUICK)["positive"].values - 0.5) >= 0.4)

    before = sure()
    values[np.argmin(np.hypot(x - 4000, y))] = 99
    with pytest.warns(gravmag.GravMagWarning, match="blunders: 1, with the values 99"):
        assert sure() > 0.7 * before


@pytest.mark.filterwarnings("error:Stations that stand")
def test_noise_in_barren_ground_gives_no_depths_and_no_blunders():
    random = np.random.default_rng(2)
    x, y = random.uniform(-8000, 8000, (2, 1000))
    values = fields.prism_gravity(x, y, 0, (-6000, -3000, -2000, 2000, 400, 2000), 400) + random.normal(
        0, 0.05, 1000
    )
    depths = gravmag.confidence(values, x, y, cell_size=150, draws=20, least_found=30)["depths"]
    assert len(depths["east"]) and depths["east"].max() < -1000
