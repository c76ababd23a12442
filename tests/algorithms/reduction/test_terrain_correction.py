import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsRasterLayer
from support import fields, gis
from support.data import netcdf_arrays, shared_copy
from support.reduction import prism_sum

SLAB = 2 * np.pi * fields.G * 2670


def correct(tmp_path, dem, x, y, height, cell=(30, 30), **parameters):
    path = gis.write_raster(tmp_path / "dem.tif", dem, *cell, crs="")
    layer = gis.points(np.add(x, gis.CENTRE[0]), np.add(y, gis.CENTRE[1]), "", h=height)
    result = gis.run("terraincorrection", INPUT=layer, HEIGHT_FIELD="h", DEM=path, **parameters)
    result.terrain = result.columns()["terrain"]
    return result


@pytest.mark.parametrize(("cell", "curvature"), [((30, 30), False), ((90, 130), True)])
def test_rugged_ground_matches_a_full_prism_sum(tmp_path, cell, curvature):
    dem = 2000 + fields.rough_surface((401, 437), 450)
    x, y = fields.mesh(*dem.shape, *cell)
    chosen = ([200, 0, 37, 390, 211, 120], [218, 0, 402, 45, 436, 131])
    stations = np.array([x[chosen] + 7, y[chosen] - 11, dem[chosen]])
    expected = [prism_sum(dem, x, y, cell, station, curvature) for station in stations.T]
    assert min(expected) > 1
    assert correct(tmp_path, dem, *stations, cell, CURVATURE=curvature).terrain == pytest.approx(
        expected, rel=0.003
    )


@pytest.mark.parametrize("interpolate", [False, True])
def test_apex_of_a_cone(tmp_path, interpolate):
    x, y = fields.mesh(801, 801, 10, 10)
    dem = 3000 - 0.5 * np.hypot(x, y)
    result = correct(
        tmp_path, dem, [0], [0], [3000], (10, 10), RADIUS=3900, CURVATURE=False, INTERPOLATE=interpolate
    )
    assert result.terrain == pytest.approx([SLAB * 3900 * (1 - 1 / np.sqrt(1.25))], rel=0.002)
    assert result.columns()["dem_cover"] == pytest.approx([100], abs=0.1)


def test_curvature_is_that_of_the_spherical_cap(tmp_path):
    """With no rock beyond 20 km, the correction must take away just that part of the cap."""
    from gravmag.processing.geophysics.reduction.gravity_anomalies import cap_attraction

    x, y = fields.mesh(701, 701, 500, 500)
    result = correct(tmp_path, np.where(np.hypot(x, y) < 20_000, 1000.0, 0), [0], [0], [1000], (500, 500))
    disc = SLAB * (1000 + 20_000 - np.hypot(20_000, 1000) + 1000 * (20_000 - 2000) / (2 * 6371008.8))
    assert cap_attraction(1000.0, 2670) - result.terrain == pytest.approx([disc], abs=0.03)


def test_sea_water_fills_the_ground_below_zero(tmp_path):
    x, y = fields.mesh(301, 301)
    dem = np.where(np.hypot(x, y) < 3000, 0.0, -800)
    dry, wet = (correct(tmp_path, dem, [0], [0], [0], (100, 100), SEA=sea) for sea in (False, True))
    assert wet.terrain == pytest.approx(dry.terrain * (1 - 1030 / 2670), rel=1e-3)
    assert "below sea level, to -800 m" in dry.log
    assert "below sea level" not in wet.log


def test_mismatch_gaps_and_short_coverage_are_handled_and_reported(tmp_path):
    dem = np.full((101, 101), 500.0)
    dem[48:53, 40:52] = np.nan
    result = correct(tmp_path, dem, [0, 300, 9000, 0], [0, 300, 0, 0], [500, 520, 500, None])
    assert result.terrain == pytest.approx([0, 0, np.nan, np.nan], abs=0.05, nan_ok=True)
    assert result.columns()["dem_diff"][:2] == pytest.approx([0, 20])
    assert all(
        text in result.log for text in ("60 NoData cells", "differ from the DEM", "short coverage", "2 of 4 rows")
    )
    assert correct(tmp_path, dem, [300], [300], [520], MISMATCH=2).terrain == pytest.approx([SLAB * 20], rel=0.02)
    with pytest.raises(QgsProcessingException, match="No station lies on"):
        correct(tmp_path, dem, [9000], [0], [500])


def test_a_dem_in_degrees_gives_what_one_in_metres_does(tmp_path):
    from pyproj import Geod

    dem = 1500 + fields.rough_surface((201, 201), 300)
    cell = [Geod(ellps="WGS84").inv(10, 60, *end)[2] for end in ((10.001, 60), (10, 60.001))]
    path = gis.write_raster(tmp_path / "degrees.tif", dem, 0.001, 0.001, (10, 60), "EPSG:4326")
    station = gis.points([555776.27], [6651832.74], "EPSG:32632", h=[dem[100, 100]])
    found = gis.run("terraincorrection", INPUT=station, HEIGHT_FIELD="h", DEM=path).columns()["terrain"]
    assert found == pytest.approx(correct(tmp_path, dem, [0], [0], [dem[100, 100]], cell).terrain, rel=1e-3)


def test_a_netcdf_dem_is_placed_by_its_coordinates(tmp_path):
    name = "stations/bushveld_topography.nc"
    data, dem = netcdf_arrays(name), QgsRasterLayer(str(shared_copy(name, tmp_path)))
    dem.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    station = gis.points(
        [data["longitude"][330]], [data["latitude"][50]], "EPSG:4326", h=[float(data["bedrock"][50, 330])]
    )
    assert gis.run("terraincorrection", INPUT=station, HEIGHT_FIELD="h", DEM=dem).columns()["dem_diff"] == [0]
