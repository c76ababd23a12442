import sqlite3

import numpy as np
import pytest
from qgis.core import QgsFeatureRequest, QgsProcessingException, QgsRectangle, QgsVectorLayer
from support import gis
from support.data import MAGADI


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
