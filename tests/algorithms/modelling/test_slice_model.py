import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import gis


@pytest.fixture
def stored_model(tmp_path):
    """Voxel format 1, written without the plugin: 100 m layers from 200 m down, with air over the west."""
    from osgeo import gdal

    values = np.zeros((6, 10, 12))
    values[0, :, :6] = -1e32
    values[2:4, 1:3, 2:5] = 300
    dataset = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "model.tif"), 12, 10, 6, gdal.GDT_Float32)
    dataset.SetGeoTransform((0, 100, 0, 1000, 0, -100))
    dataset.SetMetadataItem(
        "GRAVMAG", '{"format": 1, "quantity": "Density contrast", "unit": "kg/m³", "extra": {"voxel_format": 1}}'
    )
    for number, layer in enumerate(values):
        dataset.GetRasterBand(number + 1).WriteArray(layer)
        dataset.GetRasterBand(number + 1).SetDescription(
            f"Elevation {200 - 100 * number} to {100 - 100 * number} m"
        )
    del dataset
    return tmp_path / "model.tif"


def test_slices_sections_and_bodies(stored_model, tmp_path):
    line = gis.features("LineString", ["LINESTRING(1200 850, 0 850)"], "")
    result = gis.run(
        "slicemodel",
        INPUT=stored_model,
        ELEVATION=-100,
        LINE=line,
        SECTION="TEMPORARY_OUTPUT",
        BODIES="TEMPORARY_OUTPUT",
        REPORT="TEMPORARY_OUTPUT",
    )
    assert (result.grid().at(350, 850), result.grid().at(350, 150)) == (300, 0)
    assert (result.grid("SECTION").at(850, -100), result.grid("SECTION").at(300, -100)) == (300, 0)
    assert np.isnan(result.grid("SECTION").at(900, 150))
    body = {name: values[0] for name, values in result.columns("BODIES").items()}
    assert body == pytest.approx(
        {
            "depth_top": 100,
            "top": 0,
            "bottom": -200,
            "volume": 1.2e7,
            "mass": 3.6e9,
            "mean": 300,
            "@x": 350,
            "@y": 800,
        }
    )
    assert gis.run("slicemodel", INPUT=stored_model, DEPTH=150).grid().at(350, 850) == 300
    with pytest.raises(QgsProcessingException, match="not a voxel model"):
        gis.run("slicemodel", INPUT=gis.write_raster(tmp_path / "flat.tif", np.ones((40, 44))))
