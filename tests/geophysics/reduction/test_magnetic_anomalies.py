import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.reduction.igrf import decimal_years, igrf
from gravmag.processing.geophysics.reduction.magnetic_anomalies import (
    MagneticOptions,
    Places,
    Record,
    reduce_magnetics,
)
from gravmag.processing.geophysics.reduction.times import Times
from support.reduction import (
    Messages,
)

MIDNIGHT = 18_262 * 86_400.0
CLOCK = 36_000 + 60.0 * np.arange(40)
PLACES = Places(np.linspace(36, 36.1, 40), np.full(40, -2.0), np.full(40, 900.0))
MAIN = igrf(PLACES.longitude, PLACES.latitude, PLACES.height, decimal_years(MIDNIGHT + CLOCK)).intensity
ANOMALY = 80 * np.sin(np.arange(40) / 9)
DIURNAL = (CLOCK - CLOCK.mean()) / 100


def record(values, clock, dated):
    return Record("f", values, Times(clock + MIDNIGHT if dated else clock, dated, False))


@pytest.mark.parametrize("survey_dated", [False, True])
@pytest.mark.parametrize("base_dated", [False, True])
def test_the_anomaly_is_recovered_whichever_record_has_dates(survey_dated, base_dated):
    values = MAIN + ANOMALY + DIURNAL
    values[20] = 0
    survey, base = record(values, CLOCK, survey_dated), record(33_000 + DIURNAL, CLOCK + 7200, base_dated)
    told = Messages()
    found = reduce_magnetics(
        survey, PLACES, base, MagneticOptions(MIDNIGHT, base_shift=2), told.journal, told.chose
    )
    assert found.residual == pytest.approx(np.where(values == 0, np.nan, ANOMALY), abs=0.1, nan_ok=True)
    assert told.say("Chose 33000") and told.say("Rows [20] lack")


def test_a_base_record_of_other_hours_is_refused_with_both_spans():
    survey, base = record(MAIN, CLOCK, True), record(MAIN, CLOCK + 7200.5, True)
    with pytest.raises(InputError, match=r"\(2020-01-01T12:00:00.500 to .*\(2020-01-01T10:00:00 to "):
        reduce_magnetics(survey, PLACES, base, MagneticOptions(), Messages().journal, print)


def reduced(values, base_values=None, places=PLACES, **options):
    told = Messages()
    base = None if base_values is None else record(base_values, CLOCK, True)
    survey = record(values, CLOCK, True)
    return reduce_magnetics(survey, places, base, MagneticOptions(**options), told.journal, told.chose), told


IMPOSSIBLE = [
    99_999,
    99_999.9,
    np.float32(99_999.99),
    88_888,
    999_999,
    9999.9,
    0,
    -99_999,
    12,
    250_000,
    1e30,
    np.inf,
]


@pytest.mark.parametrize("despike", [False, True])
@pytest.mark.parametrize("bad", [*IMPOSSIBLE, np.nan, 77_777, 20_000])
def test_bad_base_readings_count_for_no_more_than_missing_ones(bad, despike):
    base = 33_000 + DIURNAL
    base[17:23] = bad
    found, told = reduced(MAIN + ANOMALY + DIURNAL, base, despike=despike)
    assert found.residual == pytest.approx(ANOMALY, abs=0.01)
    assert told.say("6 of 40 base readings") and told.say("Chose 33000")


def test_any_share_of_blanks_leaves_the_base_level_at_the_mean_of_the_rest():
    rng = np.random.default_rng(0)
    for count in range(1, 38, 3):
        base = 33_000 + DIURNAL
        blank = rng.permutation(40) < count
        base[blank] = rng.choice([99_999, 88_888, 999_999, 0, -1, 1e30], count)
        found, _ = reduced(MAIN, base)
        assert found.diurnal[~blank].mean() == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("bad", IMPOSSIBLE)
def test_impossible_survey_readings_are_blanked_and_counted(bad):
    values = MAIN + ANOMALY
    values[5] = bad
    found, told = reduced(values)
    assert np.flatnonzero(np.isnan(found.residual)).tolist() == [5]
    assert told.say("Rows [5] hold blanks")


@pytest.mark.parametrize(("peak", "doubted"), [(-12_000, False), (15_000, False), (60_000, True)])
def test_anomalies_over_magnetite_survive(peak, doubted):
    anomaly = peak * np.exp(-(((np.arange(40) - 20) / 2) ** 2))
    found, told = reduced(MAIN + anomaly)
    assert found.residual == pytest.approx(anomaly, abs=0.01)
    assert bool(told.say("are kept")) == doubted


def test_a_storm_stays_in_the_base_record():
    storm = -2500 * np.exp(-(((np.arange(40) - 20) / 4) ** 2))
    found, told = reduced(MAIN + storm, 33_000 + storm, base_level=33_000)
    assert found.residual == pytest.approx(0, abs=0.01)
    assert not told.say("base readings")


def test_a_base_record_of_blanks_is_refused():
    with pytest.raises(InputError, match=r"only blanks \(88888\)"):
        reduced(MAIN, np.full(40, 88_888.0))


def test_a_base_level_far_from_the_record_is_warned_of():
    assert reduced(MAIN, 33_000 + DIURNAL, base_level=99_999)[1].say("far from the base record's mean")


def at(longitude, latitude):
    return Places(np.full(40, float(longitude)), np.full(40, float(latitude)), np.zeros(40))


def test_swapped_coordinates_are_named_with_the_place_that_fits():
    values = np.full(40, 48_600.0)
    assert reduced(values, places=at(47, 15))[1].say("swapped: the other way round, at latitude 47.00°")
    assert not reduced(values, places=at(15, 47))[1].say("IGRF.")


@pytest.mark.parametrize("place", [(15, -47), (140, -22)])
def test_a_survey_that_misses_the_igrf_either_way_round_is_warned_of(place):
    _, told = reduced(np.full(40, 48_600.0), places=at(*place))
    assert told.say("may be swapped") and not told.say("seem to be swapped")


def test_a_lost_fix_gets_no_residual():
    places = at(15, 47)
    places.longitude[3] = places.latitude[3] = 0
    found, told = reduced(np.full(40, 48_600.0), places=places)
    assert np.flatnonzero(np.isnan(found.residual)).tolist() == [3]
    assert told.say("Rows [3] lie at 0°, 0°")
