import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import sample_bilinear
from qgis.core import QgsProcessingException
from support import fields, gis
from support.gridding import scattered


@pytest.mark.parametrize("count", [900, 5000])
def test_equivalent_sources_bring_rough_topography_to_a_level(count):
    east, north = scattered(count)
    height = 600 + sample_bilinear(fields.rough_surface((101, 101), 180), north / 100 + 50, east / 100 + 50)

    def field(x, y, z):
        return fields.point_mass(x - 1500, y, z + 900) - fields.point_mass(x + 2000, y - 1000, z + 1600, 2e12)

    stations = gis.points(east + gis.CENTRE[0], north + gis.CENTRE[1], v=field(east, north, height), h=height)
    raster = gis.run(
        "equivalentsources", INPUT=stations, FIELD="v", HEIGHT_FIELD="h", LEVEL=1200, CELL_SIZE=100
    ).grid()
    expected = field(*raster.offsets(), 1200)
    assert np.nanmax(np.abs(raster.values - expected)) < 0.02 * np.abs(expected).max()
    with pytest.raises(QgsProcessingException, match="among sources"):
        gis.run("equivalentsources", INPUT=stations, FIELD="v", HEIGHT_FIELD="h", LEVEL=0, DEPTH=300)
