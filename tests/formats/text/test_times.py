import pytest
from gravmag.processing.formats.text.times import split_clock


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
