"""Round trips through files written here from the formats' descriptions, and damage to them."""

import struct
import zlib
from contextlib import suppress

import numpy as np
import pytest
from gravmag.processing.formats.grids import geosoft_grid, gxf
from gravmag.processing.formats.grids import node_lists as lattice
from gravmag.processing.formats.tables import aseg
from gravmag.processing.formats.tables.opening import parse_table
from gravmag.processing.formats.tables.table import TableOptions
from gravmag.processing.formats.text.decoding import decode
from gravmag.processing.formats.text.stated_crs import Statement, from_ermapper
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.progress import SILENT
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

GRIDS = arrays(float, array_shapes(min_dims=2, max_dims=2, min_side=2, max_side=7), elements=st.integers(0, 120))
ELEMENTS = [("u1", 0, 255), ("i1", 1, -127), ("<u2", 0, 65535), ("<i2", 1, -32767), ("<u4", 0, 2**32 - 1)]
ELEMENTS += [("<i4", 1, 1 - 2**31), ("<f4", 2, -1e32), ("<f8", 2, -1e32)]


def ignore(message):
    pass


def grd(values, element=ELEMENTS[-1], compressed=False, order=1):
    kind, sign, dummy = element
    stored = np.where(values == 7, dummy, values).astype(kind)
    stored, steps = (stored, (10, 20)) if order == 1 else (stored.T, (20, 10))
    size = stored.itemsize + 1024 * compressed
    head = struct.pack("<5i7d", size, sign, *stored.shape[::-1], order, *steps, 100, 200, 0, 5, 4).ljust(
        512, b"\0"
    )
    if not compressed:
        return head + stored.tobytes()
    blocks = [bytes(16) + zlib.compress(vector.tobytes()) for vector in stored]
    count, sizes = len(blocks), [len(block) for block in blocks]
    offsets = 528 + 12 * count + np.cumsum([0, *sizes[:-1]])
    return head + struct.pack(f"<4i{count}q{count}i", 0, 1, count, 1, *offsets, *sizes) + b"".join(blocks)


@given(GRIDS, st.sampled_from(ELEMENTS), st.booleans(), st.sampled_from([1, -1]))
def test_geosoft_grid(values, element, compressed, order):
    grid = geosoft_grid.parse_geosoft_grid(grd(values, element, compressed, order))
    np.testing.assert_array_equal(grid.values, np.where(values == 7, np.nan, values / 4 + 5))
    assert grid.nodes == (100, 200, 10, 20)


@given(GRIDS, st.booleans(), st.floats(0, 0.999))
def test_a_cut_geosoft_grid_is_refused(values, compressed, share):
    content = grd(values, compressed=compressed)
    with pytest.raises(InputError):
        geosoft_grid.parse_geosoft_grid(content[: 500 + int(share * (len(content) - 500))])


def gxf_text(stored, sense=1, extra=""):
    rows, points = stored.shape
    head = f"#POINTS\n{points}\n#ROWS\n{rows}\n#SENSE\n{sense}\n#DUMMY\n7.0\n#TRANSFORM\n0.5, 100\n{extra}#GRID\n"
    return head + "\n".join(" ".join(f"{value:g}" for value in row) for row in stored)


@given(GRIDS)
def test_gxf_in_every_sense(values):
    north_first, east_first = values[::-1], values[:, ::-1]
    layouts = {1: values, -2: north_first, 3: north_first[:, ::-1], -4: east_first}
    layouts |= {-sense: stored.T for sense, stored in layouts.items()}
    for sense, stored in layouts.items():
        grid = gxf.parse_gxf(gxf_text(stored, sense), ignore)
        np.testing.assert_array_equal(grid.values, np.where(values == 7, np.nan, values / 2 + 100))


PACKED = '#POINTS\n4\n#ROWS\n2\n#TRANSFORM\n0.1 -5\n#GTYPE\n2\n#GRID\n!!""%(&\'\n$ remark\n%%~~""%\'!!\n'


def test_gxf_in_base_ninety():
    expected = np.array([[np.nan, 92, 92, 92], [0, 8099, np.nan, np.nan]]) / 10 - 5
    np.testing.assert_allclose(gxf.parse_gxf(PACKED, ignore).values, expected)


@given(GRIDS, st.randoms(), st.sampled_from([1 / 60, 25, 202.0202]))
def test_rounded_nodes_in_any_order(values, random, cell):
    row, column = np.indices(values.shape).reshape(2, -1)
    order = random.sample(range(values.size), values.size)
    grid = lattice.on_lattice(
        (30 + column * cell).round(4)[order], (row * cell * 2).round(4)[order], values.ravel()[order]
    )
    np.testing.assert_array_equal(grid.values, values)
    np.testing.assert_allclose(grid.nodes, (30, 0, cell, 2 * cell), atol=1e-4)


def test_stations_on_round_coordinates_are_no_lattice():
    x, y = np.random.default_rng(0).integers(0, 500, (2, 2000)).astype(float)
    with pytest.raises(InputError, match="Import table"):
        lattice.on_lattice(x, y, x)


XYZ = "/ Two lines\n/ X Y mag\n/==== ==== ===\n//Flight 3\nLine 10\n1.5 2 *\n3 4 -5.25\n TIE 900.1\n5 6 7\n"
DFN = [
    "DEFN 1 ST=RECD,RT=;NAME:A6",
    "DEFN 2 ST=RECD,RT=;X:F8.1;Y:F8.1",
    "DEFN 3 ST=RECD,RT=;EM:2F5.1:NULL=-1.0,UNIT=ppm;END DEFN",
]
DAT = "COMM made up\nPit 1 500000.1900000.2 -1.0 12.5\n"
DAT += "002   500001.1900001.2      13.5\n3\t500002.1\t900002.2\t4.5\t5\n"
UBC = "65 25 50000 !! field\n65 25 1\n2\n1 2 3 4.5 0.1\n5 6 7 8.5 0.1\n"
GDF = "number_of_gridpoints 4\ngapvalue 999\nend_of_head ==\n10 1 5\n11 1 999\n10 0 7\n11 0 8\n"


def table_of(text):
    return parse_table(text.split("\n"), TableOptions(), ignore)


def records_of(text, definitions=DFN):
    return aseg.parse_records(text.split("\n"), aseg.parse_fields(definitions), TableOptions(), ignore, SILENT)


def test_lines_and_ties():
    columns = table_of(XYZ).columns
    assert list(columns) == ["X", "Y", "mag", "line", "line_type", "flight"]
    np.testing.assert_array_equal(columns["mag"], [np.nan, -5.25, 7])
    assert (columns["line"].tolist(), columns["line_type"].tolist()) == ([10, 10, 900.1], ["LINE", "LINE", "TIE"])


def test_aseg_values_that_touch_are_blank_or_ignore_their_widths():
    table = records_of(DAT)
    assert table.columns["NAME"].tolist() == ["Pit 1", "002", "3"]
    assert table.columns["Y"].tolist() == [900000.2, 900001.2, 900002.2]
    np.testing.assert_array_equal(table.columns["EM_1"], [np.nan, np.nan, 4.5])
    assert table.units["EM_2"] == "ppm"


def test_icgem_gaps():
    np.testing.assert_array_equal(lattice.parse_icgem(GDF).values, [[7, 8], [5, np.nan]])


def test_a_crs_is_never_taken_from_a_name_that_only_resembles_one():
    assert Statement("GDA94 / Map Grid of Australia zone 55").crs() == "EPSG:28355"
    assert Statement("Amersfoo").crs() == Statement("UTM zone 37S").crs() == Statement("*unknown").crs() == ""
    assert from_ermapper('Datum = "WGS84"\nProjection = "SUTM37"') == "EPSG:32737"
    assert from_ermapper('Datum = "RAW"\nProjection = "RAW"') == ""


def as_text(parse):
    return lambda content: parse(decode(content, "file", ignore))


SAMPLE = np.arange(12.0).reshape(3, 4)
READERS = {
    "grd": (grd(SAMPLE, ELEMENTS[3]), geosoft_grid.parse_geosoft_grid),
    "compressed grd": (grd(SAMPLE, compressed=True), geosoft_grid.parse_geosoft_grid),
    "gxf": (gxf_text(SAMPLE).encode(), as_text(lambda text: gxf.parse_gxf(text, ignore))),
    "packed gxf": (PACKED.encode(), as_text(lambda text: gxf.parse_gxf(text, ignore))),
    "gdf": (GDF.encode(), as_text(lattice.parse_icgem)),
    "xyz": (XYZ.encode(), as_text(table_of)),
    "ubc": (UBC.encode(), as_text(table_of)),
    "dat": (DAT.encode(), as_text(records_of)),
    "dfn": ("\n".join(DFN).encode(), as_text(lambda text: records_of(DAT, text.split("\n")))),
}
PATCHES = st.one_of(
    st.binary(max_size=4), st.sampled_from([b"99999999", b"\xff\xff\xff\x7f", b"nan", b"\n", b"-", b" "])
)


@pytest.mark.parametrize("kind", READERS)
@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 999), PATCHES), max_size=3), st.integers(0, 2000))
def test_damage_gives_a_small_result_or_a_clear_error(kind, patches, length):
    whole, read = READERS[kind]
    content = bytearray(whole)
    for place, patch in patches:
        place = place % 76 if place % 2 and "grd" in kind else place % len(content)
        content[place : place + len(patch)] = patch
    with suppress(InputError):
        result = read(bytes(content[:length]))
        assert (len(result) if hasattr(result, "columns") else result.values.size) <= len(whole)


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
