import gzip

import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from hypothesis import given, settings
from hypothesis import strategies as st
from support.file_samples import (
    positions,
)

CLEAN = "station,lon,lat,gravity\n007,36.087,-1.8362,977718.5\n"
CLEAN += "Lé 2,36.069,-1.8217,977717.25\nB3,36.059,-1.8135,977708\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n\r\n") + ",,,\n",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("977", "977."),
        CLEAN.replace("977718.5", '"977,718.5"').replace("-1", "−1"),
        'Magadi survey, 1974\n# a "note\n\n' + CLEAN + "End of the data\n",
        "# " + CLEAN.replace("B3,", "# checked, twice\nB3,"),
        CLEAN.replace("gravity\n", "gravity\n,deg,deg,mGal\n"),
        CLEAN.replace("B3,", "station,lon,lat,gravity\nB3,"),
        CLEAN.replace("Lé 2", '"Lé 2"').replace(",", "  "),
        "station  lon     lat      gravity\n-------  ---     ---      ---\n007      36.087  -1.8362  977718.5\n"
        "Lé 2     36.069  -1.8217  977717.25\nB3       36.059  -1.8135  977708\n",
        CLEAN + "Total,108.215,-5.4714,2933143.75\n",
        CLEAN.replace("36.087", "３６.０８７"),
        CLEAN.replace("718.5", "718.5 mGal").replace("717.25", "717.25 mGal").replace("708", "708 mGal"),
    ],
    ids=range(22),
)
def test_the_same_table_however_it_was_saved(read, content):
    table = read(content)
    assert {name: values.tolist() for name, values in table.columns.items()} == {
        "station": ["007", "Lé 2", "B3"],
        "lon": [36.087, 36.069, 36.059],
        "lat": [-1.8362, -1.8217, -1.8135],
        "gravity": [977718.5, 977717.25, 977708],
    }


def test_aligned_text_with_a_blank_cell_keeps_its_columns(read):
    table = read("x     y     h     g\n10.5  20.5  300   7.5\n11.5  21.5        8.5\n12.5  22.5  320   9.5\n")
    assert table.columns["h"].tolist() == [300, None, 320]
    assert table.columns["g"].tolist() == [7.5, 8.5, 9.5]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("x,y,g\n", "no rows"),
        (b"\x00\x01\x02" * 50 + b"\xff", "not a text file"),
        ("x\ty\n1,234\t5,678\n", "decimal comma or a thousands"),
        ("x,y,g\n1,2,3\n1,2,3\n1,2,3,5\n", "Line 4 has 4 values"),
        ("x y g\n1 2 3\n100 3\n1000 20 3\n7 8 9\n", "Line 3"),
        ('n,x,y,g\na,1,2,3\n"b,1,2,3\nc,1,2,3\nd,1,2,3\n', "Line 3 opens a quote"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@given(
    st.lists(st.tuples(*[st.floats(-9e5, 9e5).map(lambda v: round(v, 4) + 0.00005)] * 3), min_size=1, max_size=8),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")]),
    st.sampled_from(["utf-8", "utf-16", "utf-8-sig"]),
)
def test_numbers_round_trip(read, rows, form, encoding):
    separator, mark = form
    lines = [["x", "y", "value"], *([f"{value:.5f}".replace(".", mark) for value in row] for row in rows)]
    table = read("\n".join(separator.join(line) for line in lines).encode(encoding))
    np.testing.assert_allclose(np.column_stack(list(table.columns.values())), rows, atol=1e-6)


@settings(max_examples=300)
@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 30),
    st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b",", b" "]),
    st.sampled_from(",; \t"),
)
def test_damage_gives_a_table_or_a_clear_error(read, start, cut, junk, separator):
    content = CLEAN.replace("Lé 2", "L2").replace(",", separator).encode()
    try:
        table = read(content[:start] + junk + content[start + cut :])
        positions(table)
    except InputError as error:
        assert len(str(error)) > 15
    else:
        assert {len(values) for values in table.columns.values()} == {len(table)}


def test_a_file_that_stops_within_its_last_number_is_doubted(read):
    read("x,y,mag\n1,2,50001.25\n3,4,50002.50\n5,6,500")
    assert "cut short" in read.warnings[0]
