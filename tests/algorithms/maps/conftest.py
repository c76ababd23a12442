import pytest
from support import gis
from support.map_making import HIGH_AND_LOW


@pytest.fixture
def grid(tmp_path):
    return gis.write_raster(tmp_path / "g.tif", HIGH_AND_LOW, unit="mGal")
