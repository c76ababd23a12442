import numpy as np
import pyproj
import pytest
from osgeo import gdal
from support import gis


@pytest.mark.parametrize("extension", ["grd", "gxf", "xyz"])
@pytest.mark.parametrize(
    ("crs", "centre", "cell"),
    [(gis.UTM, gis.CENTRE, 100), ("EPSG:4210", (36, -2), 1 / 120), ("EPSG:2227", (6e6, 2e6), 300)],
)
def test_to_geosoft_and_back(tmp_path, anomaly, extension, crs, centre, cell):
    source = gis.write_raster(tmp_path / "in.tif", anomaly, cell, 2 * cell, centre, crs)
    file = gis.run("exportgrid", INPUT=source, OUTPUT=tmp_path / f"磁 grid.{extension}")["OUTPUT"]
    result = gis.run("importgrid", INPUT=file, CRS=crs if extension == "xyz" else None)
    np.testing.assert_allclose(result.grid().values, anomaly, rtol=1e-6)
    np.testing.assert_allclose(result.grid().geotransform, gis.read_raster(source).geotransform, rtol=1e-12)
    assert result.layer().crs().authid() == crs
    if extension == "gxf":
        peer = gdal.Open(file)
        np.testing.assert_allclose(peer.GetGeoTransform(), result.grid().geotransform, rtol=1e-12)
        np.testing.assert_allclose(peer.ReadAsArray()[-1], anomaly[0], rtol=1e-6)


@pytest.mark.parametrize(
    ("crs", "centre", "unit"),
    [("EPSG:2227", (6e6, 2e6), "ftUS"), ("EPSG:2223", (7e5, 9e5), "ft"), ("EPSG:3034", (4e6, 3e6), "m")],
)
def test_gxf_keeps_to_80_characters_and_names_its_unit(tmp_path, crs, centre, unit):
    values = -np.random.default_rng(0).uniform(1, 9, (7, 23)) * 1e-101
    source = gis.write_raster(tmp_path / f"{'é' * 70}.tif", values, centre=centre, crs=crs, unit="u" * 90)
    file = gis.run("exportgrid", INPUT=source, OUTPUT=tmp_path / "grid.gxf")["OUTPUT"]
    content = (tmp_path / "grid.gxf").read_bytes()
    assert max(map(len, content.splitlines())) <= 80
    assert f'#UNIT_LENGTH\n"{unit}",'.encode() in content
    peer, wanted = gdal.Open(file).GetSpatialRef(), pyproj.CRS(crs)
    assert peer.GetLinearUnits() == pytest.approx(wanted.axis_info[0].unit_conversion_factor, rel=1e-12)
    assert peer.GetProjParm("standard_parallel_1") or peer.GetProjParm("central_meridian")
    back = gis.run("importgrid", INPUT=file)
    assert (back.layer().crs().authid(), back.grid().metadata["GRAVMAG_UNIT"]) == (crs, "u" * 90)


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
