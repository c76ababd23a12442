import subprocess
import sys
import warnings

import gravmag
import numpy as np
import pyproj
import pytest
from support import ROOT
from support.data import MAGADI
from support.file_samples import (
    DAT,
    DFN,
    burris_dump,
    workbook,
)

pytestmark = pytest.mark.filterwarnings("error::gravmag.GravMagWarning")

EAST = 2e5 + 100.0 * np.arange(5)
NORTH = 98e5 + 250.0 * np.arange(4)
VALUES = np.where(np.arange(20) == 6, np.nan, np.arange(20) / 4).reshape(4, 5)


def table_from(tmp_path, text, **options):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return gravmag.read_table(tmp_path / "table.csv", **options)


def test_magadi_by_column_name_and_without_a_guess_at_its_datum():
    table = gravmag.read_table(str(MAGADI))
    expected = np.genfromtxt(MAGADI, delimiter=",", names=True)
    assert list(table) == list(expected.dtype.names)
    assert all(np.array_equal(table[name], expected[name]) for name in table)
    np.testing.assert_array_equal([table.x, table.y], [expected["longitude"], expected["latitude"]])
    assert table.crs is None
    assert gravmag.read_table(MAGADI, crs=4210).crs == "EPSG:4210"


def test_blanks_among_whole_numbers_are_nan_and_angles_are_degrees(tmp_path):
    table = table_from(tmp_path, "lon,lat,h\ndeg,deg,m\n36°30'E,0°45'S,600\n36°45'E,1°30'S,\n")
    np.testing.assert_array_equal(np.asarray(table["h"]), [600, np.nan])
    assert (table["lat"].tolist(), table.y.tolist(), table.units["h"]) == ([-0.75, -1.5], [-0.75, -1.5], "m")


def test_a_stated_crs_is_that_of_the_columns_found(tmp_path):
    (tmp_path / "table.prj").write_text(pyproj.CRS("EPSG:21037").to_wkt("WKT1_ESRI"))
    assert table_from(tmp_path, "x,y\n200000,9800000\n").crs == "EPSG:21037"
    assert table_from(tmp_path, "lon,lat\n36,-2\n").crs == "EPSG:4210"
    with pytest.warns(gravmag.GravMagWarning, match="states EPSG:21037"):
        assert table_from(tmp_path, "x,y\n200000,9800000\n", crs="EPSG:32737").crs == "EPSG:32737"
    (tmp_path / "table.prj").write_text("PROJCS[cut short")
    with pytest.warns(gravmag.GravMagWarning, match="could not be read"):
        assert table_from(tmp_path, "lon,lat\n36,-2\n").crs is None


def test_a_table_needs_no_positions_and_takes_the_options(tmp_path):
    text = "date\tfield\n01/02/2024\t1,234\n01/03/2024\t7,000\n"
    with pytest.warns(gravmag.GravMagWarning, match="Taken as blank: 7"):
        table = table_from(tmp_path, text, decimal_mark=",", date_order="day_first", dummies=7)
    assert (table.x, table["date"][0], table["field"][0]) == (None, "2024-02-01", 1.234)
    with pytest.warns(gravmag.GravMagWarning, match="no header"):
        table_from(tmp_path, "1000 2000 3\n")
    assert table_from(tmp_path, "1000 2000 3\n", x_column=2, y_column=1, crs=32737).x.tolist() == [2000]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("lon,lat\n-32,146\n", {}, "swapped"),
        ("lon,lat\n36,-2\n", {"crs": 32737}, "in degrees, but"),
        ("a,b\n1,2\n", {"crs": 32737}, "The columns are: a, b"),
        ("a,b\n1,2\n", {"x_column": 0, "y_column": 1}, "no column '0'"),
        ("a,b\n1,2\n", {"decimal_mark": "comma"}, "must be one of"),
        ("a,b\n1,2\n", {"dummies": "none"}, "must be numbers"),
    ],
)
def test_tables_that_are_refused(tmp_path, text, options, cause):
    with pytest.raises(gravmag.InputError, match=cause):
        table_from(tmp_path, text, **options)


@pytest.mark.parametrize("name", ["read_table", "read_grid", "read_gravimeter"])
def test_what_is_no_file_is_refused(tmp_path, name):
    for path, cause in [(tmp_path / "absent.csv", "cannot be read"), (tmp_path, "cannot be read"), (None, "path")]:
        with pytest.raises(gravmag.InputError, match=cause):
            getattr(gravmag, name)(path)


@pytest.mark.parametrize("extension", ["grd", "gxf", "xyz"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_grid_comes_back_with_rising_axes(tmp_path, extension, step):
    path = tmp_path / f"grid.{extension}"
    gravmag.write_grid(VALUES[::step, ::step], EAST[::step], NORTH[::step], path, crs="EPSG:21037")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Taken as blank")
        grid = gravmag.read_grid(path, crs=21037 if extension == "xyz" else None)
    for found, expected in zip(grid, (VALUES, EAST, NORTH)):
        np.testing.assert_array_equal(found, expected)
    assert grid.crs == "EPSG:21037"


def test_a_data_array_is_written_with_its_crs(tmp_path):
    pytest.importorskip("xarray")
    array = gravmag.Gridded(VALUES, EAST, NORTH).in_crs("EPSG:21037").to_xarray()
    gravmag.write_grid(array.T, tmp_path / "grid.grd")
    assert gravmag.read_grid(tmp_path / "grid.grd").to_xarray().identical(array)


def test_a_refused_grid_leaves_nothing_behind(tmp_path):
    for name, crs, cause in [
        ("a.tif", None, "must end in"),
        ("no/a.grd", None, "written"),
        ("a.grd", 4326, "metres"),
    ]:
        with pytest.raises(gravmag.InputError, match=cause):
            gravmag.write_grid(VALUES, EAST, NORTH, tmp_path / name, crs=crs)
    assert not list(tmp_path.iterdir())


def test_gravimeter_dumps(tmp_path):
    readings = gravmag.read_gravimeter(burris_dump(tmp_path / "dump", 3))
    first = [readings[key][0] for key in ("station", "time_utc", "reading", "longitude", "file")]
    assert first == ["S0", "2020-01-20T06:00:00Z", 2500, 36.2, "dump"]
    with pytest.warns(gravmag.GravMagWarning, match="computed its tide"):
        assert gravmag.read_gravimeter(tmp_path.glob("*"), utc_offset=0)["time_utc"][0] == "2020-01-20T09:00:00Z"
    with pytest.raises(gravmag.InputError, match="in hours"):
        gravmag.read_gravimeter(tmp_path / "dump", utc_offset=180)
    with pytest.raises(gravmag.InputError, match="No file"):
        gravmag.read_gravimeter([])


WITHOUT_GDAL = """
import pathlib, sys
sys.modules.update(qgis=None, osgeo=None)
import support, gravmag, numpy as np
folder = pathlib.Path(sys.argv[1])
print(len(gravmag.read_table(support.ROOT / "examples/magadi_1974.csv")["gravity_mgal"]))
print(len(gravmag.read_gravimeter(folder / "dump")["reading"]))
print(gravmag.read_table(folder / "survey.dat").crs)
for name in ("a.grd", "a.gxf", "a.xyz"):
    gravmag.write_grid(np.eye(3), [1e5, 2e5, 3e5], [96e5, 97e5, 98e5], folder / name, crs=21037)
    grid = gravmag.read_grid(folder / name)
    print(grid.values.trace(), grid.crs)
for name in ("a.xlsx", "b.grd", "a.asc"):
    read = gravmag.read_table if name == "a.xlsx" else gravmag.read_grid
    try:
        read(folder / name)
    except gravmag.InputError as error:
        print("needs GDAL" in str(error))
"""


def test_without_gdal_our_own_formats_are_read_and_the_others_say_what_is_missing(tmp_path):
    burris_dump(tmp_path / "dump")
    workbook(tmp_path / "a.xlsx", Sheet=[["x", "y"], [1, 2]])
    (tmp_path / "survey.dat").write_text(DAT)
    (tmp_path / "survey.dfn").write_text("\n".join([*DFN, "PROJGDA94 / Map Grid of Australia zone 55"]))
    (tmp_path / "b.grd").write_text("DSAA\n2 2\n0 1\n0 1\n1 4\n1 2\n3 4\n")
    (tmp_path / "a.asc").write_text("ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n4 5 6\n")
    command = [sys.executable, "-c", WITHOUT_GDAL, tmp_path]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    grids = ["3.0 EPSG:21037", "3.0 EPSG:21037", "3.0 None"]
    assert done.stdout.splitlines() == ["66", "10", "EPSG:28355", *grids, *["True"] * 3], done.stderr


def test_a_written_table_is_read_back(tmp_path):
    pytest.importorskip("pyproj")
    path = tmp_path / "lines.xyz"
    table = {"mag": [1.5, np.nan, 3.25], "x": np.ma.array([1, 2, 3], mask=[0, 0, 1]), "site": ["a b", None, "c"]}
    east = [5e5, 500_010, 500_020]
    gravmag.write_table(table, east, 7e6, path, line=[10, 10, 20], line_type=list("LLT"), crs=32735)
    assert {"Line 10", "Tie 20"} <= set(path.read_text().splitlines())
    with pytest.warns(gravmag.GravMagWarning, match="Taken as blank"):
        found = gravmag.read_table(path, crs=32735)
    assert found.x.tolist() == east
    np.testing.assert_equal([found["mag"], found["x_2"]], [table["mag"], [1, 2, np.nan]])
    assert found["site"].tolist() == table["site"]
    with pytest.raises(gravmag.InputError, match="Column 'mag' must have"):
        gravmag.write_table({"mag": [1, 2]}, east, 7e6, path)


def test_scattered_points_are_sent_to_read_table(tmp_path):
    path = tmp_path / "points.xyz"
    x, y = np.random.default_rng(0).uniform(1e5, 2e5, (2, 50))
    gravmag.write_table({"value": x - y}, x, y, path)
    with pytest.raises(gravmag.InputError, match="with read_table"):
        gravmag.read_grid(path)
