import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.bases_and_positions import match_names, station_medians


def test_names_match_loosely_only_where_that_is_unambiguous():
    stations = ["007", "a12", "B", "b", "1.0", "01"]
    assert match_names(stations, ["7", "A12", "b", "1", "C"]).tolist() == [0, 1, 3, -1, -1]


def test_a_station_lies_at_the_median_of_its_fixes():
    found = station_medians(np.array([1, 2, 90, np.nan, 5]), np.array([0, 0, 0, 1, -1]), 2)
    assert found == pytest.approx([2, np.nan], nan_ok=True)
