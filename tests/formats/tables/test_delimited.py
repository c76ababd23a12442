import gzip

import numpy as np
import pytest
from gravmag.processing.formats.tables.coordinates import find_coordinate_columns, read_coordinate
from gravmag.processing.formats.tables.opening import read_table
from gravmag.processing.formats.tables.table import TableOptions
from gravmag.processing.formats.text.numbers import parse_angle
from gravmag.processing.formats.text.times import DateOrder
from gravmag.processing.geophysics.basics.errors import InputError
from hypothesis import given, settings
from hypothesis import strategies as st

CLEAN = "station,lon,lat,gravity\n007,36.087,-1.8362,977718.5\n"
CLEAN += "Lé 2,36.069,-1.8217,977717.25\nB3,36.059,-1.8135,977708\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        read.warnings = []
        return read_table(path, TableOptions(**options), read.warnings.append)

    return read


def positions(table, geographic=True):
    x, y = find_coordinate_columns(table, geographic)
    return [read_coordinate(table, name, axis, print).tolist() for name, axis in ((x, "EW"), (y, "NS"))]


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


@pytest.mark.parametrize(
    ("header", "x", "y"),
    [
        ("LATITUDE,Longitude (deg),z", "Longitude (deg)", "LATITUDE"),
        ("LAT_GDA94,LONG_GDA94,lat_corr", "LONG_GDA94", "LAT_GDA94"),
        ("tilt_x,N_Nad83,E_Nad83", "E_Nad83", "N_Nad83"),
        ("MGA-X,MGA-Y,V_EAST", "MGA-X", "MGA-Y"),
        ("n,X,Y", "X", "Y"),
    ],
)
def test_coordinates_are_found_by_name(read, header, x, y):
    assert find_coordinate_columns(read(f"{header}\n1,2,3\n4,5,6\n"), None) == (x, y)


def test_the_crs_chooses_between_two_pairs_of_coordinates(read):
    table = read("lon,lat,easting,northing\n36,-2,166000,9778000\n")
    assert positions(table, True) == [[36], [-2]]
    assert positions(table, False) == [[166000], [9778000]]


@pytest.mark.parametrize(
    "content",
    [
        "lon,lat,g\n36°30'00\"E,0°45'00\"S,1\n",
        "lon,lat,g\nE 36 30,-0:45:00,1\n",
        "lon;lat;g\n36,5E;0,75 S;1\n",
        "lon,lat,g\n36d30m0s,0d45m0sS,1\n",
        "lon,lat (°S),g\n36.5,0.75,1\n",
        "lon,ew,lat,ns\n36.5,E,0.75,S\n",
        "lon_deg,lon_min,lat_deg,lat_min,lat_sec,ns\n36,30,0,44,60,S\n",
    ],
)
def test_angles_and_hemispheres(read, content):
    assert np.ravel(positions(read(content))) == pytest.approx([36.5, -0.75])


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("EW"))
def test_degrees_minutes_seconds_round_trip(degrees, minutes, hundredths, letter):
    size = degrees + minutes / 60 + hundredths / 360_000
    value, found = parse_angle(f"{degrees}° {minutes:02}′ {hundredths / 100:.2f}″ {letter}")
    assert (value, found) == (pytest.approx(size if letter == "E" else -size), letter)


def test_dummies_are_blanked_and_reported_but_real_values_are_not(read):
    table = read("x,y,a,b,c\n-9999,1,*,-999,1e30\n-10500,2,5.5,-1200,2\n-9000,3,-9999,800,3\n")
    assert table.columns["x"].tolist() == [-9999, -10500, -9000]
    assert table.columns["b"].tolist() == [-999, -1200, 800]
    assert np.isnan(table.columns["a"]).tolist() == [True, False, True]
    assert table.columns["c"].tolist() == [None, 2, 3]
    assert all(mark in read.warnings[0] for mark in ("*", "-9999", "1e+30"))
    assert read("x,y,a\n1,1,-9999\n2,2,5\n", dummies=[]).columns["a"].tolist() == [-9999, 5]


@pytest.mark.parametrize("names", [["12E3", "14"], ["1.1", "1.10"], ["1_2", "3"], ["#12", "5"], ["=1+1", "007"]])
def test_names_stay_text(read, names):
    assert read(f"station,x,y\n{names[0]},1,2\n{names[1]},3,4\n").columns["station"].tolist() == names


@pytest.mark.parametrize(
    "written", ["2024/1/31", "31.01.2024", "1/31/24", "45322", "31-Jan-2024", '"January 31, 2024"']
)
def test_dates_become_iso(read, written):
    assert read(f"date,x,y\n{written},1,2\n").columns["date"].tolist() == ["2024-01-31"]


def test_ambiguous_dates_are_kept_as_written_until_the_order_is_given(read):
    content = "date,x,y\n01/02/2024 3:30 PM,1,2\n"
    assert read(content).columns["date"].tolist() == ["01/02/2024 3:30 PM"]
    assert "day or the month" in read.warnings[0]
    assert read(content, date_order=DateOrder.DAY_FIRST).columns["date"].tolist() == ["2024-02-01T15:30:00"]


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
