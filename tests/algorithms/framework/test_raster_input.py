import json

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsRasterRange
from support import fields, gis

X, Y = fields.mesh(60, 70)
FIELD = fields.point_mass(X, Y, 800)


def unchanged(source, **parameters):
    return gis.run("continuation", INPUT=source, HEIGHT=0, **parameters)


def test_scale_offset_band_and_integers(tmp_path):
    dataset = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "i.tif"), 70, 60, 2, gdal.GDT_Int16)
    dataset.SetGeoTransform((5e5, 100, 0, 9e6, 0, -100))
    band = dataset.GetRasterBand(2)
    stored = np.round(FIELD * 1000)
    stored[3, 4] = -32768
    band.WriteArray(stored[::-1]), band.SetScale(0.001), band.SetOffset(50), band.SetNoDataValue(-32768)
    band.SetUnitType("nT")
    del band, dataset
    result = unchanged(tmp_path / "i.tif", BAND=2).grid()
    np.testing.assert_allclose(result.values, np.where(stored < 0, np.nan, FIELD + 50), atol=1e-3)
    assert result.metadata["GRAVMAG_UNIT"] == "nT"


def test_masks_nan_and_nodata_set_in_qgis(tmp_path):
    values = FIELD.copy()
    values[0, 0], values[1, 1] = -777, 1e30
    dataset = gdal.Open(gis.write_raster(tmp_path / "m.tif", values), gdal.GA_Update)
    dataset.GetRasterBand(1).WriteArray(np.array([[np.nan]]), 2, 57)
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    dataset.GetRasterBand(1).GetMaskBand().WriteArray(np.where(X > 3000, 0, 255))
    del dataset
    layer = QgsRasterLayer(str(tmp_path / "m.tif"), "masked")
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-777, -777)])
    blank = X > 3000
    blank[[0, 1, 2], [0, 1, 2]] = True
    assert np.array_equal(np.isnan(unchanged(layer).grid().values), blank)


def test_azimuths_are_from_true_north(tmp_path):
    from pyproj import Proj

    centre = (650_000, 6_650_000)
    projection = Proj("EPSG:32633")
    factors = projection.get_factors(*projection(*centre, inverse=True))
    path = gis.write_raster(tmp_path / "ramp.tif", X, centre=centre, crs="EPSG:32633")
    slope = gis.run("derivative", INPUT=path, DIRECTION=3, AZIMUTH=0).grid().values
    assert factors.meridian_convergence > 2
    assert slope == pytest.approx(
        -np.sin(np.radians(factors.meridian_convergence)) * factors.parallel_scale, abs=1e-4
    )


def test_a_grid_that_counts_west_and_south_still_gives_true_east(tmp_path):
    path = gis.write_raster(tmp_path / "lo.tif", X + 2 * Y, centre=(0, 2_900_000), crs="EPSG:2053")
    slopes = [gis.run("derivative", INPUT=path, DIRECTION=way).grid().values.mean() for way in (1, 2)]
    assert slopes == pytest.approx([-1, -2], abs=1e-3)


def test_a_wide_grid_in_degrees_warns_that_its_scale_varies(tmp_path):
    path = gis.write_raster(tmp_path / "wide.tif", FIELD, 0.1, 0.1, (20, 50), "EPSG:4326")
    assert "scale of 'wide' varies by 6 %" in gis.run("tilt", INPUT=path).log


@pytest.mark.parametrize("name", ["tilt", "derivative", "euler"])
@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (FIELD * np.nan, {}, "Every cell"),
        (FIELD[:2], {}, "at least 3"),
        (FIELD, {"crs": "EPSG:4326"}, "looks like metres"),
        (FIELD, {"crs": "", "dx": 0.01, "dy": 0.01, "centre": (36, -2)}, "look like degrees"),
    ],
)
def test_bad_rasters_are_refused_and_nothing_is_written(tmp_path, name, values, options, cause):
    path = gis.write_raster(tmp_path / "bad.tif", values, **options)
    with pytest.raises(QgsProcessingException, match=cause):
        gis.run(name, INPUT=path, OUTPUT=tmp_path / "out" / ("e.gpkg" if name == "euler" else "r.tif"))
    assert not (tmp_path / "out").exists()


def test_a_rotated_raster_is_refused_with_a_remedy(tmp_path):
    path = gis.write_raster(tmp_path / "turned.tif", FIELD)
    gdal.Open(path, gdal.GA_Update).SetGeoTransform((5e5, 87, 50, 9e6, 50, -87))
    with pytest.raises(QgsProcessingException, match=r"rotated.*Warp"):
        gis.run("tilt", INPUT=path)


def test_an_input_is_never_overwritten(tmp_path):
    path = gis.write_raster(tmp_path / "g.tif", FIELD)
    with pytest.raises(QgsProcessingException, match="would be overwritten"):
        gis.run("tilt", INPUT=QgsRasterLayer(path, "g"), OUTPUT=tmp_path / "." / "g.tif")
    assert np.array_equal(gis.read_raster(path).values, FIELD)


def test_outputs_are_tiled_float32_and_record_how_they_were_made(tmp_path):
    (tmp_path / "重力 é").mkdir()
    path = gis.write_raster(tmp_path / "重力 é" / "g.tif", FIELD, unit="mGal")
    first = gis.run("derivative", INPUT=path, OUTPUT=tmp_path / "重力 é" / "dz.tif")
    second = gis.run("derivative", INPUT=first["OUTPUT"], DIRECTION=1).grid()
    band, record = second.dataset.GetRasterBand(1), json.loads(second.metadata["GRAVMAG"])
    assert (band.DataType, band.GetBlockSize(), band.GetUnitType()) == (gdal.GDT_Float32, [256, 256], "mGal/m²")
    assert second.dataset.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
    assert (record["format"], record["algorithm"], record["parameters"]["DIRECTION"]) == (
        1,
        "gravmag:derivative",
        "East",
    )
    assert "INPUT=g.tif" in record["history"][0] or "INPUT=g," in record["history"][0]
    assert str(tmp_path) not in second.metadata["GRAVMAG"]


def test_euler_counts_each_rejection(tmp_path):
    values = FIELD + np.random.default_rng(0).normal(0, 0.003, FIELD.shape)
    values[0, 0] = np.nan
    path = gis.write_raster(tmp_path / "g.tif", values)
    result = gis.run(
        "euler", INPUT=path, STRUCTURAL_INDEX=2, TOLERANCE=3, MIN_DEPTH=700, MAX_DEPTH=900, MAX_DISTANCE=400
    )
    counts = [int(line.split()[1].replace(",", "")) for line in result.log.lines if line.startswith("Rejected")]
    found = result.columns()
    assert counts[0] == 1
    assert all(counts[2:])
    assert sum(counts) + len(found["depth"]) == 50 * 60
    assert (abs(found["depth"] - 800) <= 100).all()
    assert (found["depth_err"] <= 0.03 * found["depth"]).all()
