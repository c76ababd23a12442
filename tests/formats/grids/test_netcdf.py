import numpy as np
import pyproj
import pytest
from gravmag.processing.formats.grids.opening import GridChoices, read_grid
from osgeo import gdal
from support.file_samples import (
    ignore,
)


def read_band(tmp_path, content, kind, options=(), **metadata):
    file = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "grid.tif"), 2, 2, 1, kind, list(options))
    file.SetGeoTransform((0, 1, 0, 0, 0, 1.5))
    file.GetRasterBand(1).WriteRaster(0, 0, 2, 2, content)
    file.GetRasterBand(1).SetMetadata(metadata)
    del file
    return read_grid(tmp_path / "grid.tif", GridChoices(), ignore).values


def test_the_second_dummy_is_blank(tmp_path):
    values = read_band(tmp_path, np.float32([1, 2.1, 3, 4]).tobytes(), gdal.GDT_Float32, missing_value="2.1")
    np.testing.assert_array_equal(values, [[1, np.nan], [3, 4]])


def test_signed_bytes_keep_their_sign_and_their_dummy(tmp_path):
    content = np.int8([-100, -1, 127, -5]).tobytes()
    values = read_band(tmp_path, content, gdal.GDT_Byte, ["PIXELTYPE=SIGNEDBYTE"], missing_value="-5")
    np.testing.assert_array_equal(values, [[-100, -1], [127, np.nan]])


@pytest.mark.parametrize("bottom_up", ["YES", "NO"])
def test_rows_run_north_however_they_are_stored(tmp_path, bottom_up):
    source = gdal.GetDriverByName("MEM").Create("", 3, 2, 1, gdal.GDT_Float64)
    source.SetGeoTransform((5e5, 10, 0, 98e5, 0, -20))
    source.SetProjection(pyproj.CRS("EPSG:32737").to_wkt())
    source.GetRasterBand(1).WriteRaster(0, 0, 3, 2, np.arange(6.0).tobytes())
    options = [f"WRITE_BOTTOMUP={bottom_up}"]
    gdal.Translate(str(tmp_path / "grid.nc"), source, format="netCDF", creationOptions=options)
    grid = read_grid(tmp_path / "grid.nc", GridChoices(), ignore)
    assert grid.values.tolist() == [[3, 4, 5], [0, 1, 2]]
    assert grid.nodes == (5e5 + 5, 98e5 - 30, 10, 20)
