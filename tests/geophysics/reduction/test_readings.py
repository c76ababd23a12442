import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.reduction.readings import (
    Calibration,
    ReadingOptions,
    ReadingTable,
    screen_readings,
)
from gravmag.processing.geophysics.reduction.times import Times
from support.reduction import (
    Messages,
)


def table(seconds, **more):
    count = len(seconds)
    times = Times(np.array(seconds, float), False, False)
    columns = {name: np.array(values, float) for name, values in more.items()}
    return ReadingTable(list("AB" * count)[:count], times, np.full(count, 100.0), None, None, columns)


def test_a_calibration_table_is_followed_but_not_far_beyond_its_end():
    counter, mgal = np.array([2400, 2500, 2600.0]), np.array([2519.42, 2624.57, 2729.70])
    found = Calibration(counter, mgal, np.array([1.05150, 1.05130, 1.05120])).to_mgal(
        np.array([2399, 2550, 2650, 2701])
    )
    assert found == pytest.approx([np.nan, 2677.135, 2782.26, np.nan], nan_ok=True)
    with pytest.raises(InputError, match="both rising"):
        Calibration(counter, mgal[::-1]).to_mgal(counter)


def test_readings_are_brought_to_the_mark_and_each_fault_is_counted():
    told = Messages()
    given = table(
        range(5),
        inst_h=[1, np.nan, 0, 0, 0],
        enabled=[1, 1, 0, 1, 1],
        sd=[0, 0, 1, 1, 0],
        tilt_y=[0, 0, 0, 0, -21],
    )
    readings = screen_readings(given, ReadingOptions(dial_constant=0.1, sensor_offset=-0.2), told.journal)
    assert readings.observations.value[:2] == pytest.approx([10 + 0.8 * 0.3086, 10 - 0.2 * 0.3086])
    assert readings.accepted.tolist() == [True, True, False, False, False]
    assert [message[:11] for message in told] == ["Rejected 1 "] * 3


def test_a_clock_that_runs_back_begins_a_day_unless_the_rows_are_shuffled():
    def loops(hours):
        return screen_readings(
            table(3600 * hours), ReadingOptions(), Messages().journal
        ).observations.loop.tolist()

    assert loops(np.tile(np.arange(8, 14), 2)) == [0] * 6 + [1] * 6
    assert loops(np.tile([14, 8], 6)) == [0] * 12
