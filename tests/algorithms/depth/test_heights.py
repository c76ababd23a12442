import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import data, fields, gis

X, Y = fields.mesh(60, 60)
LINE = [gis.wkt("LINESTRING", [(-2800, 0), (2800, 0)])]


@pytest.fixture
def grid(tmp_path):
    return gis.write_raster(
        tmp_path / "grid.tif", fields.block_at_pole(X, Y, (-1200, 1200, -1500, 1500, 300, 5000))
    )


@pytest.fixture
def dem(tmp_path):
    """In degrees, and rising by 5 % toward the east."""
    longitude, latitude = fields.mesh(50, 50, 0.002, 0.002)
    east, _ = data.project(39 + longitude, -1.81 + latitude, 32737)
    return gis.write_raster(
        tmp_path / "dem.tif", 900 + 0.05 * (east - gis.CENTRE[0]), 0.002, 0.002, (39, -1.81), "EPSG:4326"
    )


@pytest.mark.parametrize("name", ["euler", "eulersources", "eulerprofile", "tiltdepth", "sourceparameters"])
def test_a_dem_and_a_clearance_give_elevations(name, grid, dem):
    more = {"LINE": gis.features("LineString", LINE)} if name == "eulerprofile" else {}
    found = gis.run(name, INPUT=grid, DEM=dem, CLEARANCE=80, **more).columns()
    ground = 900 + 0.05 * (found["@x"] - gis.CENTRE[0])
    assert len(ground)
    assert found["depth_bgl"] == pytest.approx(found["depth"] - 80)
    assert found["elevation"] == pytest.approx(ground + 80 - found["depth"], abs=0.1)


def test_a_surface_or_a_level_serves_instead_of_the_clearance(grid, dem, tmp_path):
    flat = gis.write_raster(tmp_path / "flown.tif", 0 * X + 1100)
    for surface in ({"SURFACE": flat}, {"ALTITUDE": 1100}):
        found = gis.run("euler", INPUT=grid, DEM=dem, CLUSTERS="TEMPORARY_OUTPUT", **surface).columns("CLUSTERS")
        ground = 900 + 0.05 * (found["@x"] - gis.CENTRE[0])
        assert found["elevation"] == pytest.approx(1100 - found["depth"])
        assert found["depth_bgl"] == pytest.approx(ground - found["elevation"], abs=0.1)
    with pytest.raises(QgsProcessingException, match="not both"):
        gis.run("euler", INPUT=grid, SURFACE=flat, ALTITUDE=0)


def test_without_heights_there_are_no_more_fields(grid):
    assert not {"elevation", "depth_bgl"} & set(gis.run("eulersources", INPUT=grid).columns())


def test_a_continued_grid_gets_a_warning(grid, dem):
    higher = gis.run("continuation", INPUT=grid, HEIGHT=200)["OUTPUT"]
    assert "continued to another height" in gis.run("eulersources", INPUT=higher, DEM=dem).log


def test_a_dem_without_a_crs_is_refused(grid, tmp_path):
    with pytest.raises(QgsProcessingException, match="'bare' has no CRS"):
        gis.run("eulersources", INPUT=grid, DEM=gis.write_raster(tmp_path / "bare.tif", np.abs(X), crs=None))
