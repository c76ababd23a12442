import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.cross_validation import METHODS, cross_validate
from gravmag.processing.geophysics.gridding.station_layout import Survey
from support import fields
from support.gridding import scattered
from support.journal import Record


def validated(east, north, values):
    record = Record()
    return cross_validate(Survey(Stations(east, north, values), 0 * east), 250, None, 5, 0, record, record.chose)


def test_a_blunder_is_exposed_and_gaps_are_harder_than_single_stations():
    east, north = scattered(150)
    values = fields.point_mass(east, north, 2500) + np.random.default_rng(0).normal(0, 0.01, 150)
    clean = validated(east, north, values)
    assert all(fields.rms(clean.blocks[method]) > fields.rms(clean.random[method]) > 0.008 for method in METHODS)
    values[40] += 0.5
    found = validated(east, north, values).fields()
    assert np.argmax(np.abs(found["score"])) == 40
    assert found["residual"][40] == pytest.approx(0.5, abs=0.05)
    assert found["suspect"][40]


def test_too_few_points_are_refused():
    with pytest.raises(InputError, match="at least 15"):
        validated(*scattered(14), np.zeros(14))


def test_a_block_that_holds_every_point_is_refused():
    east, north = scattered(40)
    record = Record()
    survey = Survey(Stations(east + 1e5, north + 1e5, east), 0 * east)
    with pytest.raises(InputError, match="holds every point"):
        cross_validate(survey, 250, 1e7, 5, 0, record, record.chose)
