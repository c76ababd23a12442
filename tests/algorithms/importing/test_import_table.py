"""Tables, and every kind of survey file against what its header or its source says that it holds."""

import sqlite3

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsFeatureRequest, QgsProcessingException, QgsRectangle, QgsVectorLayer
from support import gis
from support.data import MAGADI, shared
from support.file_samples import (
    workbook,
)


def imported(tmp_path, content, **parameters):
    (tmp_path / "table.csv").write_text(content)
    return gis.run("importtable", INPUT=tmp_path / "table.csv", **parameters)


def test_magadi_opens_with_its_positions_and_types():
    result = gis.run("importtable", INPUT=MAGADI, CRS="EPSG:4210")
    columns, expected = result.columns(), np.genfromtxt(MAGADI, delimiter=",", names=True)
    assert result.layer().crs().authid() == "EPSG:4210"
    assert np.array_equal(columns["@x"], expected["longitude"])
    assert np.array_equal(columns["@y"], expected["latitude"])
    assert all(np.array_equal(columns[name], expected[name]) for name in expected.dtype.names)


@pytest.mark.parametrize(
    ("content", "crs", "cause"),
    [
        ("lon,lat\n36,-2\n", None, "no CRS is given"),
        ("lon,lat\n36,-2\n", gis.UTM, "in degrees, but"),
        ("x,y\n166000,9778000\n", "EPSG:4326", "look like metres"),
        ("lon,lat\n-32,146\n", "EPSG:4326", "swapped"),
        ("a,b\n1,2\n", gis.UTM, "The columns are: a, b"),
        ("1,2,3\n4,5,6\n", gis.UTM, "no header"),
    ],
)
def test_doubtful_positions_are_refused(tmp_path, content, crs, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        imported(tmp_path, content, CRS=crs, OUTPUT=tmp_path / "out.gpkg")
    assert not (tmp_path / "out.gpkg").exists()


def test_columns_by_number_and_no_crs(tmp_path):
    result = imported(tmp_path, "1000 2000 3\n4000 5000 6\n", X_COLUMN="2", Y_COLUMN="1")
    assert result.columns()["@x"].tolist() == [2000, 5000]
    assert not result.layer().crs().isValid()
    assert "taken as metres" in result.log


def test_a_row_without_a_position_is_kept(tmp_path):
    result = imported(
        tmp_path, "fid,x,y,g\na,1000,2000,3\na,lost,2000,4\n", CRS=gis.UTM, OUTPUT=tmp_path / "o.gpkg"
    )
    assert result.columns()["g"].tolist() == [3, 4]
    assert np.isnan(result.columns()["@x"]).tolist() == [False, True]
    assert "1 of 2 rows" in result.log


def test_a_large_geopackage_is_complete_indexed_and_editable(tmp_path):
    x, y = (np.random.default_rng(0).uniform(0, 1e4, (2, 9000)) + [[5e5], [9e6]]).round(3)
    rows = "".join(f"{a},{b},n'{i},{i if i % 7 else ''}\n" for i, (a, b) in enumerate(zip(x, y)))
    path = tmp_path / "many.gpkg"
    imported(tmp_path, 'x,y,"odd ""name""",count\n' + rows + ",,none,1\n", CRS=gis.UTM, OUTPUT=path)
    layer = QgsVectorLayer(str(path))
    columns = gis.columns_of(layer)
    assert layer.featureCount() == 9001
    assert np.array_equal(columns["@x"][:-1], x)
    assert (columns['odd "name"'][5], np.isnan(columns["count"][7])) == ("n'5", True)
    assert layer.extent().xMaximum() == pytest.approx(x.max(), abs=0.5)
    window = QgsFeatureRequest(QgsRectangle(502_000, 9_001_000, 503_000, 9_004_000))
    inside = (abs(x - 502_500) <= 500) & (abs(y - 9_002_500) <= 1500)
    assert sorted(f.id() for f in layer.getFeatures(window)) == (np.flatnonzero(inside) + 1).tolist()
    assert layer.dataProvider().deleteFeatures((np.flatnonzero(inside) + 1).tolist())
    assert not list(layer.getFeatures(window))
    assert sqlite3.connect(path).execute("SELECT rtreecheck('rtree_many_geom')").fetchone() == ("ok",)


def imported_survey(name, **options):
    result = gis.run("importtable", INPUT=shared(name), **options)
    return result, result.columns()


def test_geosoft_xyz_keeps_its_own_line_column_beside_the_records():
    result, table = imported_survey("formats/EastVicTest.xyz", CRS="EPSG:7855")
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
    result, table = imported_survey(name)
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
    _, table = imported_survey(name)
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
    _, table = imported_survey(name, CRS="EPSG:4326")
    assert np.isfinite(table["@x"] + table["@y"]).sum() == rows
    assert not any((values == -9999.99).any() for values in table.values())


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


@pytest.mark.parametrize("extension", ["xlsx", "ods"])
def test_a_saved_workbook_opens_again(tmp_path, extension):
    saved = gis.run("importtable", INPUT=MAGADI, CRS="EPSG:4210", OUTPUT=tmp_path / f"magadi.{extension}")
    table = gis.run("importtable", INPUT=saved["OUTPUT"], CRS="EPSG:4210").columns()
    published = np.genfromtxt(MAGADI, delimiter=",", names=True)
    np.testing.assert_allclose(
        [table["@y"], table["gravity_mgal"]], [published["latitude"], published["gravity_mgal"]], rtol=1e-14
    )


def test_every_vector_format_that_qgis_offers(tmp_path):
    failed = {}
    for extension in gis.algorithm("importtable").provider().supportedOutputVectorLayerExtensions():
        folder = tmp_path / extension
        try:
            gis.run("importtable", INPUT=MAGADI, CRS="EPSG:4210", OUTPUT=folder / f"stations.{extension}")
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
