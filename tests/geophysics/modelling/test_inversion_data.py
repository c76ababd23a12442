import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.modelling.inversion_data import (
    Readings,
    SurveySettings,
    average_blocks,
    complete_dem,
    plan_under_stations,
    station_survey,
)
from support.inversions import scattered_stations
from support.journal import Record


def test_blocks_start_at_the_north_west_and_are_blank_unless_nearly_full():
    values = np.add.outer(100.0 * np.arange(11), np.arange(12))
    values[:, 0] = np.nan
    blocks = average_blocks(Grid(values, 50, 50), SurveySettings(cell_size=150), Record().chose)
    expected = np.add.outer([300, 600, 900], [2, 5, 8])
    np.testing.assert_allclose(blocks.means[4:7, 3:6], expected)
    assert np.isfinite(blocks.means).sum() == 9
    assert (blocks.rows, blocks.columns) == (slice(-9, 21), slice(-8, 22))


@pytest.mark.parametrize("cell_size", [10, 40])
def test_the_error_of_a_block_is_the_scatter_of_the_means(cell_size):
    noise = np.random.default_rng(0).normal(0, 2, (160, 160))
    record = Record()
    blocks = average_blocks(Grid(noise, 10, 10), SurveySettings(cell_size=cell_size), record.chose)
    assert record.chosen["uncertainty"] == pytest.approx(2, rel=0.05)
    assert blocks.error == pytest.approx(np.nanstd(blocks.means), rel=0.06)


@pytest.mark.parametrize(("side", "cell_size", "cause"), [(2, None, "Fewer than nine"), (20, 100, "too large")])
def test_too_few_data_are_refused(side, cell_size, cause):
    with pytest.raises(InputError, match=cause):
        average_blocks(Grid(np.ones((side, side)), 10, 10), SurveySettings(cell_size=cell_size), Record().chose)


def survey_of(heights, dem, clearance=0):
    x, y, _ = scattered_stations()
    readings = Readings(x, y, x / 100, heights)
    record = Record()
    settings = SurveySettings(clearance=clearance)
    plan = plan_under_stations(readings, settings, record.chose)
    ground = Grid(np.full(plan.shape, dem, float), plan.cell, plan.cell)
    survey = station_survey(readings, plan, ground, settings, record, record.chose)
    cells = tuple(np.rint(axis / plan.cell).astype(int) for axis in (survey.north, survey.east))
    return survey, survey.ground.values[cells]


def test_the_ground_follows_the_heights_and_never_buries_a_station():
    heights = scattered_stations()[2]
    survey, under = survey_of(heights, np.nan, clearance=30)
    assert under == pytest.approx(heights - 30, abs=3)
    assert survey.errors == pytest.approx(0.02 * np.ptp(survey.values), rel=0.01)
    _, under = survey_of(heights, 100)
    assert (under <= heights).all()
    assert under == pytest.approx(np.minimum(heights, 100), abs=3)


def test_stations_without_heights_stand_over_the_ground():
    assert survey_of(None, 250, clearance=30)[0].stations[:, 2] == pytest.approx(280)
    assert survey_of(None, np.nan)[0].stations[:, 2] == pytest.approx(0)


def test_a_small_dem_is_extended_with_a_warning():
    record = Record()
    dem = np.pad(np.full((4, 4), 70.0), 4, constant_values=np.nan)
    assert complete_dem(dem, record.warn) == pytest.approx(70)
    assert "extrapolated" in record.warnings[0]
