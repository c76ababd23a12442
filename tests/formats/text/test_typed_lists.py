import numpy as np
import pytest
from gravmag.processing.formats.text.typed_lists import parse_list
from gravmag.processing.geophysics.basics.errors import InputError


def read(text, whole=False):
    warnings = []
    return parse_list(text, "List", warnings.append, whole), warnings


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("", []),
        ("0,1,2", [0, 1, 2]),
        ("0, 1, 2,", [0, 1, 2]),
        ("0,1,2,3", [0, 1, 2, 3]),
        ("0,500,1000", [0, 500, 1000]),
        ("0.5,1.5", [0.5, 1.5]),
        ("-999,-99", [-999, -99]),
        ("-999, 99", [-999, 99]),
        ("-999.99; 1e30", [-999.99, 1e30]),
    ],
)
def test_plain_lists_are_read_without_a_word(text, values):
    assert read(text) == (values, [])


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0,5 1,5", [0.5, 1.5]),
        ("0;0,5;1", [0, 0.5, 1]),
        ("-999,99 -9999", [-999.99, -9999]),
        ("100,200", [100, 200]),
        ("1,2", [1, 2]),
        ("-1,0", [-1, 0]),
        ("-9999,9999", [-9999, 9999]),
        ("0,5,1,5", [0, 5, 1, 5]),
        ("20000,5000; 4000,1000", [20000, 5000, 4000, 1000]),
    ],
)
def test_a_comma_that_could_be_meant_otherwise_is_warned_of(text, values):
    found, (warning,) = read(text)
    assert found == values
    assert "; ".join(map(str, values)) in warning


@pytest.mark.parametrize(
    "text",
    ["-999,99", "−999,9", "-9999,0", "0,5", "1,000", "1,000,000", "1,000.5", "1,500 2,500", "0,5, 1,5", "0,5 1.5"],
)
def test_an_ambiguous_list_is_refused(text):
    with pytest.raises(InputError, match="ambiguous"):
        read(text)


def test_whole_numbers_have_no_decimal_commas():
    assert read("11,25", whole=True) == ([11, 25], [])
    assert read("7,11 19", whole=True) == ([7, 11, 19], [])


def test_words_are_refused():
    with pytest.raises(InputError, match="must be numbers"):
        read("1 two")


def test_spaced_lists_read_alike_with_either_decimal_mark():
    rng = np.random.default_rng(0)
    for _ in range(200):
        values = np.round(rng.uniform(-2000, 2000, rng.integers(2, 6)), rng.integers(3)).tolist()
        text = rng.choice([" ", ";", "; "]).join(f"{value:g}" for value in values)
        assert read(text) == (values, [])
        assert read(text.replace(".", ","))[0] == values
