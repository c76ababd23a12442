import gravmag
import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import fields, gis


def mountain(x, y):
    return 800 + 2000 * np.exp(-(((x - 2e4) / 4e4) ** 2) - ((y + 1e4) / 3e4) ** 2)


@pytest.fixture
def dem(tmp_path):
    """In degrees, at the equator's scale, around the middle of UTM zone 37."""
    x, y = fields.mesh(121, 141, 0.04 * 111_264, 0.04 * 110_575)
    return gis.write_raster(
        tmp_path / "dem.tif", mountain(x, y), 0.04, 0.04, crs="EPSG:4326", centre=(39, -1.80945)
    )


def test_the_roots_are_taken_from_a_grid_in_another_crs(tmp_path, dem):
    x, y = fields.mesh(161, 201, 3000, 3000)
    roots = gravmag.isostatic_regional(mountain(x, y), x[0], y[:, 0])
    part = np.s_[60:101, 75:126]
    local = fields.point_mass(x, y, 9000, 1e14)[part]
    bouguer = roots["regional"][part] + local
    bouguer[:3, :3] = local[:3, :3] = np.nan
    grid = gis.write_raster(tmp_path / "bouguer.tif", bouguer, 3000, 3000)
    result = gis.run(
        "isostaticresidual", INPUT=grid, DEM=dem, REGIONAL="TEMPORARY_OUTPUT", MOHO="TEMPORARY_OUTPUT"
    )
    np.testing.assert_allclose(result.grid().values, local, atol=0.3)
    np.testing.assert_allclose(result.grid().values + result.grid("REGIONAL").values, bouguer, atol=1e-3)
    np.testing.assert_allclose(result.grid("MOHO").values, roots["moho"][part] + 0 * local, atol=50)
    assert "reaches only" not in result.log


def test_a_dem_that_is_too_small_is_warned_of_and_one_elsewhere_refused(tmp_path, dem):
    wide = gis.write_raster(tmp_path / "wide.tif", np.zeros((20, 80)), 10_000, 10_000)
    log = gis.run("isostaticresidual", INPUT=wide, DEM=dem).log
    assert "left blank" in log and "reaches only 0 km" in log
    far = gis.write_raster(tmp_path / "far.tif", np.zeros((20, 20)), 1000, 1000, centre=(5e5, 8e6))
    with pytest.raises(QgsProcessingException, match="covers none"):
        gis.run("isostaticresidual", INPUT=far, DEM=dem)
