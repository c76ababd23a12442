import numpy as np
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.reduction.tie_line_levelling import LineSurvey, level_survey
from support.reduction import (
    Messages,
    flown_lines,
)

EAST, NORTH, LINE, TRUTH = flown_lines()
OFFSET, SLOPE = np.random.default_rng(2).normal(0, 5, (2, 30))[:, LINE]


def test_offsets_and_slopes_go_despite_a_bad_crossover():
    errors = np.where(LINE < 24, OFFSET + SLOPE * (NORTH / 2500 - 1), 0)
    errors[(LINE == 3) & (abs(NORTH - 2050) < 80)] += 300
    survey = LineSurvey(Stations(EAST, NORTH, TRUTH + errors), LINE.astype(str))
    found = level_survey(survey, slopes=True, hold_ties=True, journal=Messages().journal)
    assert np.percentile(np.abs(found.levelled - TRUTH), 99.5) < 0.5


def test_shuffled_rows_are_levelled_about_their_usual_level_and_a_stray_line_is_named():
    east = np.where(LINE == 7, EAST + 9000, EAST)
    rows = np.random.default_rng(0).permutation(len(LINE))
    readings = Stations(east, NORTH, TRUTH + OFFSET).take(rows)
    told = Messages()
    found = level_survey(
        LineSurvey(readings, LINE[rows].astype(str), LINE[rows] >= 24, rows), False, False, told.journal
    )
    crossed = LINE[rows] != 7
    assert np.ptp((found.levelled - TRUTH[rows])[crossed]) < 0.1
    # The level kept is that of the median offsets, which is the mean's to within its standard error.
    assert abs(found.correction[crossed].mean()) < 5 / np.sqrt(29)
    assert told.say("Line 7 has no usable crossover")
