import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.reduction.survey_datums import MergeOptions, Tie, merge_surveys, solve_offsets
from support.reduction import (
    Messages,
    scattered_stations,
)
from support.stated_errors import tie_between_surveys

EAST, NORTH, _, ANOMALY = scattered_stations()


def merge(stations, labels, **options):
    told = Messages()
    return merge_surveys(stations, labels, MergeOptions(**options), told.journal, told.chose)


def test_a_gradient_between_neighbouring_surveys_is_no_offset():
    survey = np.digitize(EAST, [3500, 7000])
    offsets = np.array([0, 14, -3])[survey]
    found = merge(Stations(EAST, NORTH, ANOMALY + offsets), survey.astype(str).tolist(), reference="0")
    assert found.columns()["offset"] == pytest.approx(offsets, abs=0.05)


def test_shared_stations_tie_exactly_and_the_reference_keeps_its_own():
    rows, offsets = np.r_[0:200, 195:400], np.repeat([2.5, 0], [200, 205])
    stations = Stations(EAST[rows], NORTH[rows], ANOMALY[rows] + offsets)
    found = merge(stations, ["old"] * 200 + ["new"] * 205, reference="new", same_distance=1)
    assert found.merged == pytest.approx(ANOMALY[rows])
    assert np.flatnonzero(found.duplicate).tolist() == list(range(195, 200))


def test_a_misclosure_is_shared_and_an_untied_survey_has_no_offset():
    ties = [Tie(0, 1, 1, 0.1, 5, True), Tie(1, 2, 1, 0.1, 5, True), Tie(0, 2, 2.3, 0.1, 5, True)]
    assert solve_offsets(ties, 4, 0) == pytest.approx([0, 1.1, 2.2, np.nan], nan_ok=True)


@pytest.mark.parametrize(("kind", "shared"), [("beside", 0), ("within", 0), ("beside", 4)])
def test_the_error_of_a_tie_covers_its_miss(kind, shared):
    rng = np.random.default_rng(7)
    ties = [tie_between_surveys(rng, 150, kind, shared) for _ in range(40)]
    misses = np.array([abs(tie.difference) / tie.error for tie in ties if np.isfinite(tie.error)])
    assert len(misses) > 35
    assert np.mean(misses < 2) >= 0.9
    assert np.median(misses) > 0.3
