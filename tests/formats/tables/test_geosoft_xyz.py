import numpy as np
import pytest
from support.file_samples import (
    XYZ,
    table_of,
)


def test_lines_and_ties():
    columns = table_of(XYZ).columns
    assert list(columns) == ["X", "Y", "mag", "line", "line_type", "flight"]
    np.testing.assert_array_equal(columns["mag"], [np.nan, -5.25, 7])
    assert (columns["line"].tolist(), columns["line_type"].tolist()) == ([10, 10, 900.1], ["LINE", "LINE", "TIE"])


@pytest.mark.parametrize(
    ("line", "tie"),
    [("Line 10", "Tie Line 20"), ("L10", "T20"), ("LINE: 10", "TieLine 20"), ("Line,10,,", "Tie 20 5 2020/03/04")],
)
@pytest.mark.parametrize("head", ["/ X Y mag alt\n/ Easting Northing in metres", "/X,Y,mag,alt"])
@pytest.mark.parametrize("row", ["1.5 2 3.5 4", "1,5 2 3,5 4", "1.5,2,3.5,4", "1.5, 2, 3.5, 4"])
def test_spellings_of_geosoft_xyz(line, tie, head, row):
    columns = table_of("\n".join([head, line, row, tie, row])).columns
    assert [columns[name].tolist() for name in ("mag", "line", "line_type")] == [
        [3.5] * 2,
        [10, 20],
        ["LINE", "TIE"],
    ]


def test_a_header_without_a_slash_and_a_clock_between_commas():
    columns = table_of("X,Y,time\nLine A\n1,2,2020-03-04 10:00:00\n").columns
    assert (columns["line"][0], columns["time"][0][:16]) == ("A", "2020-03-04T10:00")


@pytest.mark.parametrize("title", ["Line 3", "Test 1", "Base 12", "L10"])
@pytest.mark.parametrize("gap", [",", " ", ";", "\t"])
def test_a_title_like_a_record_is_only_a_title(title, gap):
    columns = table_of(f"{title}\n" + "name x y\nA 1 2\nB 3 4\n".replace(" ", gap)).columns
    assert (columns["name"].tolist(), columns["y"].tolist()) == (["A", "B"], [2, 4])
