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
