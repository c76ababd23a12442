import gravmag
import numpy as np
import pytest
from support import fields, gis


def test_profiles_from_a_grid_and_from_stations(tmp_path):
    x, y = fields.mesh(60, 80)
    grid, dem = gis.write_raster(tmp_path / "g.tif", x / 100), gis.write_raster(tmp_path / "dem.tif", 500 + y / 10)
    drawn = gis.features("LineString", [gis.wkt("LINESTRING", [(-1500, -2000), (1500, 2000)])])
    line = gis.run("native:reprojectlayer", INPUT=drawn, TARGET_CRS="EPSG:4326")
    found = gis.run("profile", INPUT=grid, LINE=line.layer(), DEM=dem, MORE=[dem]).columns()
    assert found["distance"][[1, -1]].tolist() == [100, 5000]
    assert found["value"] == pytest.approx(-15 + 0.006 * found["distance"], abs=1e-3)
    assert found["elevation"] == pytest.approx(300 + 0.08 * found["distance"], abs=1e-3)
    assert found["azimuth"][0] == pytest.approx(36.87, abs=0.01)
    stations = gis.points(
        np.array([80, -1500, 900, -1800]) + 5e5,
        np.array([-60, -1900, -900, -2400]) + 98e5,
        v=[1, 2, 3, 4],
        h=[5, 6, 7, 8],
    )
    found = gis.run("profile", INPUT=stations, FIELD="v", HEIGHT_FIELD="h", LINE=drawn).columns()
    assert np.array(
        [found[name] for name in ("distance", "offset", "value", "elevation")]
    ).T.ravel() == pytest.approx([80, -60, 2, 6, 2500, 100, 1, 5])


def test_the_api_agrees_on_profiles(tmp_path):
    x, y = fields.mesh(60, 80)
    values = fields.point_mass(x, y, 900)
    bent = np.array([(-1500, -2000), (0, 300), (2500, 1000)])
    drawn = gis.features("LineString", [gis.wkt("LINESTRING", bent)])
    east, north, line = x + gis.CENTRE[0], y + gis.CENTRE[1], bent + gis.CENTRE
    expected = gis.run("profile", INPUT=gis.write_raster(tmp_path / "g.tif", values), LINE=drawn).columns()
    found = gravmag.profile(values, east[0], north[:, 0], line, crs=gis.UTM)
    for name in ("distance", "value", "elevation", "azimuth"):
        assert expected[name] == pytest.approx(found[name], rel=1e-6)

    values, east, north = (each.ravel()[::37] for each in (values, east, north))
    expected = gis.run("profile", INPUT=gis.points(east, north, v=values), FIELD="v", LINE=drawn).columns()
    found = gravmag.station_profile(values, east, north, line, crs=gis.UTM)
    for name in ("distance", "value", "offset"):
        assert expected[name] == pytest.approx(found[name])
