import pytest
from gravmag.processing.formats.text.numbers import parse_angle
from hypothesis import given
from hypothesis import strategies as st


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("EW"))
def test_degrees_minutes_seconds_round_trip(degrees, minutes, hundredths, letter):
    size = degrees + minutes / 60 + hundredths / 360_000
    value, found = parse_angle(f"{degrees}° {minutes:02}′ {hundredths / 100:.2f}″ {letter}")
    assert (value, found) == (pytest.approx(size if letter == "E" else -size), letter)
