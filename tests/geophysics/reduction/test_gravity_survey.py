import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.reduction.bases_and_positions import Base
from gravmag.processing.geophysics.reduction.gravity_survey import SurveyOptions, Tide, adjust_survey
from gravmag.processing.geophysics.reduction.readings import ReadingOptions, ReadingTable, screen_readings
from gravmag.processing.geophysics.reduction.times import Times
from support.reduction import (
    CLEAN,
    GRAVITY,
    NAMES,
    TIDE,
    UTC,
    Messages,
)

KNOWN = (Base("A", 978_000), Base("elsewhere", 979_000, required=False))


def adjust(reading, more=None, known=KNOWN, **options):
    told = Messages()
    table = ReadingTable(NAMES, Times(UTC, True, True), reading, None, None, more or {})
    readings = screen_readings(table, ReadingOptions(), told.journal)
    place = np.full(4, 36.0), np.full(4, -2.0)
    return adjust_survey(readings, known, lambda: place, SurveyOptions(**options), told.journal, told.chose), told


@pytest.mark.parametrize(
    ("reading", "more", "tide", "said"),
    [
        (CLEAN - TIDE, {}, Tide.WHERE_MISSING, "tide changed the readings"),
        (CLEAN, {}, Tide.WHERE_MISSING, "much better without"),
        (CLEAN, {"tide": TIDE}, Tide.WHERE_MISSING, "keep the meter's own"),
        (CLEAN - 2 * TIDE, {"tide": -TIDE}, Tide.REPLACE, "tide changed the readings"),
        (CLEAN, {}, Tide.NONE, "No tide was added"),
    ],
)
def test_the_tide_is_in_the_readings_exactly_once(reading, more, tide, said):
    result, told = adjust(reading, more, tide=tide)
    assert result.fit.occupations.value == pytest.approx(CLEAN, abs=1e-9)
    assert result.gravity == pytest.approx(list(GRAVITY.values()), abs=0.004)
    assert told.say(said)


def test_without_a_base_gravity_is_relative_and_a_required_base_must_be_read():
    result, told = adjust(CLEAN - TIDE, known=None)
    assert result.gravity == pytest.approx([0, 3, -4.5, 1.25], abs=0.004)
    assert told.say("relative to station A")
    with pytest.raises(InputError, match="Base Z has no accepted reading"):
        adjust(CLEAN, known=[Base("A", 978_000), Base("Z", 978_001)])
