"""Small files, written here from the formats' descriptions."""

import struct
import zipfile
import zlib
from datetime import datetime, timedelta

import numpy as np
from gravmag.processing.formats.tables import aseg
from gravmag.processing.formats.tables.coordinates import find_coordinate_columns, read_coordinate
from gravmag.processing.formats.tables.opening import parse_table
from gravmag.processing.formats.tables.table import TableOptions
from gravmag.processing.geophysics.basics.progress import SILENT
from gravmag.processing.geophysics.reduction.tide import longman_tide
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

GRIDS = arrays(float, array_shapes(min_dims=2, max_dims=2, min_side=2, max_side=7), elements=st.integers(0, 120))
ELEMENTS = [("u1", 0, 255), ("i1", 1, -127), ("<u2", 0, 65535), ("<i2", 1, -32767), ("<u4", 0, 2**32 - 1)]
ELEMENTS += [("<i4", 1, 1 - 2**31), ("<f4", 2, -1e32), ("<f8", 2, -1e32)]


PACKED = '#POINTS\n4\n#ROWS\n2\n#TRANSFORM\n0.1 -5\n#GTYPE\n2\n#GRID\n!!""%(&\'\n$ remark\n%%~~""%\'!!\n'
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


NOTED = """/\tCG-5 SURVEY
/\tLONG:  \t36.2000000 E
/\tLAT:   \t1.9000000 S
/\tTide Correction:     NO
/\tNote:   \t007 41.5
-1.9012345  36.2054321  640.0000   3100.250 0.010   -1.1   -0.2 0.59 0.000  60   0 08:00:00     45300.33300    0.0000  2024/02/09
#-1.9012345  36.2054321  640.0000   3100.950 0.310   -1.1   -0.2 0.59 0.000  60   0 08:01:00     45300.33400    0.0000  2024/02/09
/\tNote:   \t935
/\tNote:   \tB-2
-1.9112345  36.2154321  655.0000   3097.125 0.010   -1.1   -0.2 0.59 0.000  60   0 08:30:00     45300.35400    0.0000  2024/02/09
-1.9112345  36.2154321  655.0000   3097.1"""  # noqa: E501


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


def gxf_text(stored, sense=1, extra=""):
    rows, points = stored.shape
    head = f"#POINTS\n{points}\n#ROWS\n{rows}\n#SENSE\n{sense}\n#DUMMY\n7.0\n#TRANSFORM\n0.5, 100\n{extra}#GRID\n"
    return head + "\n".join(" ".join(f"{value:g}" for value in row) for row in stored)


def table_of(text):
    return parse_table(text.split("\n"), TableOptions(), ignore)


def records_of(text, definitions=DFN):
    return aseg.parse_records(text.split("\n"), aseg.parse_fields(definitions), TableOptions(), ignore, SILENT)


def positions(table, geographic=True):
    x, y = find_coordinate_columns(table, geographic)
    return [read_coordinate(table, name, axis, print).tolist() for name, axis in ((x, "EW"), (y, "NS"))]


def workbook(path, time_format="", from_1904=False, **sheets):
    """As a spreadsheet writes one: numbers as numbers, text inline, empty cells left out."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        style = ' s="1"' if time_format and place[0] == "C" else ""
        return "" if value is None else f'<c r="{place}"{style}><v>{value}</v></c>'

    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
        book.writestr(
            "[Content_Types].xml",
            f'<Types><Override PartName="/xl/worksheets/1.xml" ContentType="{kind}"/></Types>',
        )
        epoch = f'<workbookPr date1904="{from_1904:d}"/>'
        listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in enumerate(sheets, 1))
        book.writestr(
            "xl/workbook.xml", f'<workbook {space} xmlns:r="{office}">{epoch}<sheets>{listed}</sheets></workbook>'
        )
        links = "".join(
            f'<Relationship Id="r{n + 1}" Type="{office}/worksheet" Target="worksheets/{n + 1}.xml"/>'
            for n in range(len(sheets))
        )
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        formats = f'<numFmts><numFmt numFmtId="164" formatCode="{time_format}"/></numFmts>'
        styles = '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs>'
        book.writestr("xl/styles.xml", f"<styleSheet {space}>{formats}{styles}</styleSheet>")
        for number, rows in enumerate(sheets.values(), 1):
            body = "".join(
                f'<row r="{r}">' + "".join(cell(f"{chr(65 + c)}{r}", v) for c, v in enumerate(row)) + "</row>"
                for r, row in enumerate(rows, 1)
                if row
            )
            book.writestr(
                f"xl/worksheets/{number}.xml", f"<worksheet {space}><sheetData>{body}</sheetData></worksheet>"
            )
    return path


def burris_dump(path, hours_ahead=0):
    """A day at two stations near Magadi, on a clock that is ahead of UTC. The first reading is at 06:00 UTC."""
    start = datetime(2020, 1, 20, 6)
    seconds = (start - datetime(1970, 1, 1)).total_seconds() + 3600.0 * np.arange(10)
    tides = longman_tide(np.full(10, 36.2), np.full(10, -1.9), 0.0, seconds)
    rows = []
    for hour, tide in enumerate(tides):
        clock = start + timedelta(hours=hour + hours_ahead)
        place = f"600 -1.9 {36.2 + hour % 2 / 100:.2f}"
        rows.append(
            f"S{hour % 2} op B44 {clock:%Y/%m/%d %H:%M:%S} {2500 + hour % 2} 2500 0 {tide:.4f} 0 0 0 0 {place}\n"
        )
    path.write_text("".join(rows))
    return path


def cg6_dump(path):
    """Station 1 on two lines, at one position, with the tide applied to the first reading only."""
    titles = "Station Date Time CorrGrav Line StdDev X Y TideCorr InstrHeight LatUser LonUser ElevUser "
    rows = [
        "/" + titles + "Corrections[drift-temp-na-tide-tilt]",
        "1 2024-02-09 08:00:00 3100.25 10 0.02 1.5 -2.5 0.05 0.21 -1.9 36.2 640 01011",
        "2 2024-02-09 08:30:00 3101.5 10 0.02 1.5 -2.5 0.05 0.21 -1.9 36.2 640 1",
        "1 2024-02-09 09:00:00 3105.75 20 0.02 1.5 -2.5 0.05 0.21 -1.9 36.2 640 11001",
    ]
    path.write_text(
        "/\tCG-6 Survey\n/\tInstrument Serial Number:\t0042\n" + "\n".join(rows).replace(" ", "\t") + "\n"
    )
    return path
