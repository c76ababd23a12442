import numpy as np
import pytest
from gravmag.processing.formats.text.times import elapsed_seconds, named_time_unit, serial_moments, split_clock
from gravmag.processing.geophysics.basics.errors import InputError


@pytest.mark.parametrize(
    ("text", "seconds", "offset"),
    [
        ("12:30 AM", 1800, None),
        ("12:30 pm", 45_000, None),
        ("1:00:01,5Z", 3601.5, 0),
        ("01:00-03:30", 3600, -12_600),
    ],
)
def test_times_of_day_and_their_zones(text, seconds, offset):
    assert split_clock(f"2024-01-31 {text}") == ("2024-01-31", seconds, offset)


def test_a_spreadsheets_day_numbers_are_moments():
    assert serial_moments(np.array([25_570.5, 7]), "day") == pytest.approx([129_600, np.nan], nan_ok=True)
    with pytest.raises(InputError, match="'day' holds no dates"):
        serial_moments(np.array([7.0]), "day")


@pytest.mark.parametrize(("column", "value"), [("time_hhmmss", 13_030), ("t_min", 90.5), ("Seconds", 5430)])
def test_plain_numbers_are_read_in_the_unit_of_their_name(column, value):
    assert elapsed_seconds(np.array([value]), named_time_unit(column)) == 5430
