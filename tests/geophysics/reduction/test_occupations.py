import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.occupations import Observations, average_occupations


def test_readings_are_weighted_and_pauses_end_visits_and_loops():
    none = np.zeros(5, int)
    seconds, value = np.array([0, 100, 200, 3000, 40_000.0]), np.array([1, 2, 5, 6, 7.0])
    readings = Observations(np.array([0, 0, 1, 1, 1]), none, none, seconds, value, np.array([1, 2, 1, 1, 1.0]))
    visits = average_occupations(readings, loop_gap=21_600, visit_gap=1800, setup_error=0.3)
    assert (visits.station.tolist(), visits.loop.tolist()) == ([0, 1, 1, 1], [0, 0, 0, 1])
    assert visits.value == pytest.approx([1.2, 5, 6, 7])
    assert visits.seconds[0] == pytest.approx(20)
    assert visits.error == pytest.approx([0.5, 0.3, 0.3, 0.3])
