"""Every kind of grid file, against its header, its source or another reader."""

import re
import subprocess

import numpy as np
import pyproj
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer
from support import data, fields, gis


def imported(name, **options):
    result = gis.run("importgrid", INPUT=data.shared(name), **options)
    return result, result.grid()


def expected():
    arrays = data.netcdf_arrays("formats/geosoft_grd/om_expected.nc")
    return next(values for values in arrays.values() if values.ndim == 2)


@pytest.mark.parametrize(
    ("kind", "tolerance"),
    [("byte", 0.11), ("short", 5e-4), *((k, 1e-5) for k in ("long", "float", "double", "compress", "order"))],
)
def test_geosoft_element_types(kind, tolerance):
    result, grid = imported(f"formats/geosoft_grd/om_{kind}.grd")
    np.testing.assert_allclose(grid.values, expected(), atol=tolerance)
    assert (grid.x[0], grid.y[0], grid.x[-1], grid.y[-1]) == (1, -24, 50, 24)
    assert "no CRS" in result.log


def test_a_rotated_grid_lies_where_oasis_montaj_says():
    result, grid = imported("formats/geosoft_grd/om_rotate.grd")
    sidecar = data.shared("formats/geosoft_grd/om_rotate.grd.xml").read_text()
    extent = [
        float(v) for v in re.search(r'minx="(.*?)" miny="(.*?)" maxx="(.*?)" maxy="(.*?)"', sidecar).groups()
    ]
    np.testing.assert_allclose([grid.x[0], grid.y[0], grid.x[-1], grid.y[-1]], extent, atol=1)
    along, across = np.meshgrid(np.arange(50), np.arange(49))
    place = 1 - 24j + (along + 1j * across) * np.exp(np.radians(-30) * 1j)
    # The sample is as rough as noise, which no resampling keeps exactly.
    found = grid.at(place.real, place.imag)
    known = np.isfinite(found + expected())
    assert known.sum() > 900 and np.corrcoef(found[known], expected()[known])[0, 1] > 0.97
    assert "rotated by -30°" in result.log


@pytest.mark.parametrize(
    ("name", "shape", "first", "crs", "extremes"),
    [
        (
            "formats/geosoft_grd/test_compressed.grd",
            (251, 286),
            (-40.46822, -8.45502),
            "EPSG:4326",
            (-268.112, 259.938),
        ),
        ("magnetics/TMI.GRD", (194, 234), (860310.718, 6167984.23), "EPSG:20253", None),
        ("formats/QLDWestGravity.ers", (121, 121), (140.00003, -20.99618), "EPSG:4283", None),
        ("formats/QLDWestGravity", (121, 121), (140.00003, -20.99618), "EPSG:4283", None),
        ("formats/Demogrid_a.grd", (78, 100), (0, 0), "", (25, 104.9)),
        ("formats/Demogrid_b.grd", (78, 100), (0, 0), "", (25, 104.9)),
        ("stations/bushveld_topography.nc", (240, 419), (25.016667, -27), None, None),
        (
            "stations/etopo1-shm-southern-africa-topography.gdf.xz",
            (171, 211),
            (12, -35),
            "EPSG:4326",
            (-4970.362, 3270.047),
        ),
    ],
)
def test_size_position_and_range(name, shape, first, crs, extremes):
    result, grid = imported(name)
    assert grid.values.shape == shape
    np.testing.assert_allclose((grid.x[0], grid.y[0]), first, atol=1e-5, rtol=0)
    assert crs is None or result.layer().crs().authid() == crs
    assert QgsRasterLayer(result["OUTPUT"]).renderer().type() == "singlebandpseudocolor"
    if extremes:
        np.testing.assert_allclose((np.nanmin(grid.values), np.nanmax(grid.values)), extremes, atol=2e-3)
    if "gdf" in name:
        assert grid.values[-1, 1] == pytest.approx(464.62986)


def test_usgs_gxf_agrees_with_gdal_and_lies_in_wyoming():
    result, grid = imported("formats/mag5001_gxf")
    peer = gdal.Open(str(data.shared("formats/mag5001_gxf"))).ReadAsArray()[::-1]
    np.testing.assert_array_equal(grid.values, np.where(np.abs(peer) > 1e11, np.nan, peer))
    assert (grid.x[0], grid.y[0]) == (235000, 378000)
    place = pyproj.Proj(result.layer().crs().toProj())(235000, 378000, inverse=True)
    cone = pyproj.Proj(proj="lcc", lat_1=33, lat_2=45, lat_0=41, lon_0=-107.5, ellps="clrk66")
    np.testing.assert_allclose(place, cone(235000, 378000, inverse=True), atol=1e-7)


def test_files_with_several_grids_ask_which():
    with pytest.raises(QgsProcessingException, match="filter_data"):
        imported("reference/filter.nc")
    _, grid = imported("reference/filter.nc", VARIABLE="filter_rtp")
    np.testing.assert_allclose(grid.values, data.netcdf_arrays("reference/filter.nc")["filter_rtp"], rtol=1e-6)
    with pytest.raises(QgsProcessingException, match="no header"):
        imported("reference/euler/synthetic_data.txt")
    _, grid = imported("reference/euler/synthetic_data.txt", X_COLUMN="2", Y_COLUMN="1")
    assert grid.values.shape == (100, 100) and grid.values[1, 0] == pytest.approx(21.366125)


def test_stations_and_wrong_units_are_refused():
    with pytest.raises(QgsProcessingException, match="Import table"):
        gis.run("importgrid", INPUT=data.MAGADI, CRS="EPSG:4210")
    with pytest.raises(QgsProcessingException, match="metres"):
        imported("magnetics/TMI.GRD", CRS="EPSG:4326")


def test_qgis_4_is_offered_the_same_raster_formats():
    provider = gis.algorithm("tilt").provider()
    formats = provider.supportedOutputRasterLayerFormatAndExtensions()
    assert [extension for _, extension in formats] == provider.supportedOutputRasterLayerExtensions()
    assert formats[0] == ("GTiff", "tif") and all(gdal.GetDriverByName(driver) for driver, _ in formats)


@pytest.mark.parametrize("driver", ["GSAG", "GSBG", "GS7BG", "netCDF", "AAIGrid", "XYZ"])
def test_grd_kinds_are_told_by_content(tmp_path, anomaly, driver):
    source = gis.write_raster(tmp_path / "in.tif", anomaly)
    gdal.Translate(str(tmp_path / "any.grd"), source, format=driver)
    grid = gis.run("importgrid", INPUT=tmp_path / "any.grd", CRS=gis.UTM).grid()
    np.testing.assert_allclose(grid.values, anomaly, rtol=1e-6)
    np.testing.assert_allclose(grid.geotransform, gis.read_raster(source).geotransform)


def test_every_raster_format_that_qgis_offers(tmp_path, anomaly):
    source = gis.write_raster(tmp_path / "in.tif", anomaly)
    failed = {}
    for extension in gis.algorithm("importgrid").provider().supportedOutputRasterLayerExtensions():
        try:
            grid = gis.run("importgrid", INPUT=source, OUTPUT=tmp_path / extension / f"out.{extension}").grid()
            np.testing.assert_allclose(grid.values, anomaly, rtol=1e-6)
            np.testing.assert_allclose(grid.geotransform, gis.read_raster(source).geotransform)
            place = pyproj.Proj(grid.dataset.GetSpatialRef().ExportToProj4())(*gis.CENTRE, inverse=True)
            np.testing.assert_allclose(place, pyproj.Proj(gis.UTM)(*gis.CENTRE, inverse=True), atol=1e-6)
        except Exception as error:
            failed[extension] = str(error)[:150]
    assert not failed, list(failed)


@pytest.mark.parametrize("driver", ["netCDF", "ENVI", "GSBG", "GTiff"])
def test_a_grid_cut_short_is_refused(tmp_path, driver):
    path = tmp_path / "cut.grd"
    gdal.Translate(
        str(path), gis.write_raster(tmp_path / "in.tif", fields.rough_surface((90, 90), 5)), format=driver
    )
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(QgsProcessingException, match="cut short"):
        gis.run("importgrid", INPUT=path)


@pytest.mark.parametrize("packing", ["=nb+s3+o2100", "=ns+s0.5", "=nf"])
@pytest.mark.parametrize("registration", ["-rg", "-rp"])
def test_grids_from_gmt(tmp_path, packing, registration):
    formula = ["X", "6", "MUL", "Y", "12", "MUL", "ADD", "2010", "ADD"]
    subprocess.run(
        ["gmt", "grdmath", "-R0/20/0/10", "-I1", registration, *formula, "=", f"g.nc{packing}"],
        cwd=tmp_path,
        check=True,
    )
    grid = gis.run("importgrid", INPUT=tmp_path / "g.nc").grid()
    assert grid.x[0] == 0.5 * (registration == "-rp")
    np.testing.assert_allclose(grid.values, 2010 + 6 * grid.x + 12 * grid.y[:, None])
