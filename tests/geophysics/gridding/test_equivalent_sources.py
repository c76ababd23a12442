import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Lattice, Stations
from gravmag.processing.geophysics.gridding.equivalent_sources import grid_by_sources, predict_by_sources
from gravmag.processing.geophysics.gridding.station_layout import Survey
from support import fields
from support.gridding import scattered
from support.journal import Record


def field(x, y, z):
    return fields.point_mass(x - 1500, y, z + 900) - fields.point_mass(x + 2000, y - 1000, z + 1600, 2e12)


def on_hills(count):
    east, north = scattered(count)
    height = 600 + 300 * np.sin(east / 800) * np.cos(north / 1100)
    return Survey(Stations(east, north, field(east, north, height)), height)


def test_the_field_on_hills_is_brought_to_the_level_of_the_highest_station():
    lattice, record = Lattice(-4000, -4000, 400, 21, 21), Record()
    x, y = np.meshgrid(lattice.east, lattice.north)
    blank = x + y > 6000
    survey = on_hills(500)
    found = grid_by_sources(survey, lattice, blank, None, None, None, record.chose)
    expected = field(x, y, found.level)
    assert found.level == record.chosen["level"] == np.ceil(survey.height.max())
    assert np.array_equal(np.isnan(found.values), blank)
    assert np.nanmax(np.abs(found.values - expected)) < 0.02 * np.abs(expected).max()


def test_a_survey_too_large_for_one_system_is_fitted_in_layers():
    survey = on_hills(2000)
    table = np.column_stack([survey.stations.positions, survey.height, survey.stations.values])
    points = np.column_stack([*scattered(200, 1, 8000), np.full(200, 900)])
    expected = field(*points.T)
    found = predict_by_sources(table, points, survey.spacing.typical, 900, 1e-4)
    assert np.abs(found.values - expected).max() < 0.02 * np.abs(expected).max()
    with pytest.raises(InputError, match="among sources"):
        predict_by_sources(table, points - [0, 0, 900], survey.spacing.typical, 300)
