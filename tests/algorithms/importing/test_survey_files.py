"""Every kind of survey file, against what its header or its source says that it holds."""

import zipfile

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsProcessingException, QgsVectorLayer
from support import data, gis


def imported(name, **options):
    result = gis.run("importtable", INPUT=data.shared(name), **options)
    return result, result.columns()


def test_geosoft_xyz_keeps_its_own_line_column_beside_the_records():
    result, table = imported("formats/EastVicTest.xyz", CRS="EPSG:7855")
    assert len(table["@x"]) == 6618
    assert (table["@x"][0], table["@y"][0]) == (382668.99, 5966297.68)
    assert table["B100s-267_GEOID"][0] == -9.631
    assert np.array_equal(table["LINE"], table["line_2"].astype(float))
    assert set(table["line_type"]) == {"LINE"}
    assert not result.log.warnings


@pytest.mark.parametrize(
    ("name", "rows", "crs", "first", "column", "value"),
    [
        (
            "stations/Example_Gravity_Springfield_1989.dat",
            56,
            "EPSG:4283",
            (146.10014, -32.214795),
            "BA",
            -124.2085409,
        ),
        (
            "stations/Example_Gravity_LooneyTunesValley_1930.dfn",
            50,
            "EPSG:32754",
            (543497.293, 6402123.614),
            "PROJECT",
            2014083,
        ),
        (
            "magnetics/Example_AeroMag_MuppetTown_2009.dat",
            1050,
            "EPSG:28355",
            (540024.19, 6201024),
            "MAG_LEV",
            334.758,
        ),
    ],
)
def test_aseg_gdf2(name, rows, crs, first, column, value):
    result, table = imported(name)
    assert (len(table["@x"]), result.layer().crs().authid()) == (rows, crs)
    assert (table["@x"][0], table["@y"][0], table[column][0]) == (*first, value)
    assert ("cut short" in result.log) == ("Muppet" in name)
    assert not any((values == -99).any() or (values == -9999.999).any() for values in table.values())


@pytest.mark.parametrize(
    ("name", "rows", "first"),
    [
        ("stations/LdM_grav_obs.grv", 191, (362472.4, 6008599.5, 2185.513, -11.5534)),
        ("reference/ubc_grav3d/gzfor3d.grv", 441, (-500, -500, 1, 3.540803e-3)),
        ("reference/ubc_mag3d/magfor3d.mag", 441, (-500, -500, 30, 2.626477)),
    ],
)
def test_ubc_observations(name, rows, first):
    _, table = imported(name)
    assert len(table["@x"]) == rows
    assert tuple(table[key][0] for key in ("@x", "@y", "elevation", "anomaly")) == first


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("stations/southern-africa-gravity.csv.xz", 14359),
        ("magnetics/WI_Magnetics.csv", 6785),
        ("gravimeter/lacoste/cape-granite-gravity-base-stations.csv", 9),
        ("gravimeter/lacoste/cape-granite-gravity-day-1.csv", 18),
        ("gravimeter/lacoste/cape-granite-survey-absolute.csv", 152),
        ("reference/matlab_synthetic.csv", 1000),
    ],
)
def test_tables_in_degrees(name, rows):
    _, table = imported(name, CRS="EPSG:4326")
    assert np.isfinite(table["@x"] + table["@y"]).sum() == rows
    assert not any((values == -9999.99).any() for values in table.values())


def workbook(path, time_format="", from_1904=False, **sheets):
    """As a spreadsheet writes one: numbers as numbers, text inline, empty cells left out."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        style = ' s="1"' if time_format and place[0] == "C" else ""
        return "" if value is None else f'<c r="{place}"{style}><v>{value}</v></c>'

    with zipfile.ZipFile(path, "w") as book:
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


STATIONS = [
    ["Station", "Lon", "Lat", "Gravity"],
    [None, "deg", "deg", "mGal"],
    ["007", 36.087123456, -1.8362, 977718.512345],
    [],
    ["B2", 36.069, -1.8217, -9999],
    [12, 36.059, -1.8135, 977708],
]


@pytest.mark.parametrize("title", [[], [["Survey of 1974"], []], [[], []]])
def test_workbook_with_a_title_units_and_another_sheet(tmp_path, title):
    path = workbook(tmp_path / "съёмка 1.xlsx", Costs=[["day", "fuel"], [1, 20]], Stations=title + STATIONS)
    result = gis.run("importtable", INPUT=path, CRS="EPSG:4326")
    table = result.columns()
    assert table["Station"].tolist() == ["007", "B2", "12"]
    assert table["@x"][0] == 36.087123456
    np.testing.assert_array_equal(table["Gravity"], [977718.512345, np.nan, 977708])
    assert "Costs" in result.log
    with pytest.raises(QgsProcessingException, match="Costs, Stations"):
        gis.run("importtable", INPUT=path, SHEET="Lines")
    path.write_bytes(path.read_bytes()[:400])
    with pytest.raises(QgsProcessingException, match="damaged"):
        gis.run("importtable", INPUT=path)


@pytest.mark.parametrize("time_format", ["yyyy-mm-dd h:mm:ss", "m/d/yy\\ h:mm\\ AM/PM", "dd.mm.yyyy hh:mm"])
@pytest.mark.parametrize("from_1904", [False, True])
def test_workbook_times(tmp_path, time_format, from_1904):
    rows = [["x", "y", "when"], [5e5, 98e5, 43891.385416666667 - 1462 * from_1904]]
    path = workbook(tmp_path / "times.xlsx", time_format, from_1904, Sheet=rows)
    assert gis.run("importtable", INPUT=path).columns()["when"][0].startswith("2020-03-01T09:15")


@pytest.mark.parametrize("extension", ["xlsx", "ods"])
def test_a_saved_workbook_opens_again(tmp_path, extension):
    saved = gis.run("importtable", INPUT=data.MAGADI, CRS="EPSG:4210", OUTPUT=tmp_path / f"magadi.{extension}")
    table = gis.run("importtable", INPUT=saved["OUTPUT"], CRS="EPSG:4210").columns()
    published = np.genfromtxt(data.MAGADI, delimiter=",", names=True)
    np.testing.assert_allclose(
        [table["@y"], table["gravity_mgal"]], [published["latitude"], published["gravity_mgal"]], rtol=1e-14
    )


def test_points_go_to_geosoft_and_back(tmp_path):
    attributes = {"line": [10, 10, 900], "line_type": ["LINE", "LINE", "TIE"], "site name": ["a b", "007", None]}
    layer = gis.points(
        [5e5 + 0.125, 5e5 + 10, 5e5], [98e5, 98e5, 98e5 + 7], mag=[1.5, None, -3e-7], X=[1, 2, 3], **attributes
    )
    file = gis.run("exportxyz", INPUT=layer, OUTPUT=tmp_path / "lines.xyz")["OUTPUT"]
    text = (tmp_path / "lines.xyz").read_text()
    assert "\nLine 10\n" in text and "\nTie 900\n" in text and "EPSG:32737" in text
    back = gis.run("importtable", INPUT=file, CRS=gis.UTM).columns()
    np.testing.assert_array_equal(back["mag"], [1.5, np.nan, -3e-7])
    assert back["site_name"].tolist() == ["a b", "007", None]
    assert back["@x"].tolist() == [5e5 + 0.125, 5e5 + 10, 5e5]


def test_every_vector_format_that_qgis_offers(tmp_path):
    failed = {}
    for extension in gis.algorithm("importtable").provider().supportedOutputVectorLayerExtensions():
        folder = tmp_path / extension
        try:
            gis.run("importtable", INPUT=data.MAGADI, CRS="EPSG:4210", OUTPUT=folder / f"stations.{extension}")
        except QgsProcessingException as error:
            failed[extension] = str(error)
    for extension in ("gpkg", "shp", "csv", "xlsx", "ods", "geojson", "fgb", "gml", "sqlite", "tab"):
        layer = QgsVectorLayer(str(tmp_path / extension / f"stations.{extension}"))
        assert layer.featureCount() == 66, extension
    assert not failed


@pytest.mark.parametrize(("extension", "expected"), [("csv", "'=1+1"), ("xlsx", "=1+1")])
def test_text_does_not_become_a_formula(tmp_path, extension, expected):
    (tmp_path / "in.txt").write_text("name,x,y\n=1+1,500000,9800000\n-5 W,500100,9800000\n")
    path = gis.run("importtable", INPUT=tmp_path / "in.txt", OUTPUT=tmp_path / f"out.{extension}")["OUTPUT"]
    book = ogr.Open(path)
    assert [row["name"] for row in book.GetLayer(0)] == [expected, "-5 W"]
