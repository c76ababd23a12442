import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import fields, gis
from support.data import shared

X, Y = fields.mesh(40, 44)


def block_data(tmp_path, depth=600, magnetic=False, seed=0):
    bounds = (100, 500, -500, -100, depth - 200, depth + 200)
    clean = fields.block_at_pole(X, Y, bounds) if magnetic else fields.prism_gravity(X, Y, 0, bounds, 400)
    error = 0.02 * clean.max()
    values = clean + np.random.default_rng(seed).normal(0, error, X.shape)
    return gis.write_raster(tmp_path / "data.tif", values), values, error


def elevations(raster):
    names = [
        raster.dataset.GetRasterBand(n + 1).GetDescription().split() for n in range(raster.dataset.RasterCount)
    ]
    return np.array([(float(name[1]) + float(name[3])) / 2 for name in names])


def centre(raster, sign=1):
    values = np.nan_to_num(sign * raster.values)
    weight = values * (values > values.max() / 2)
    return [
        np.sum(weight * axis) / weight.sum()
        for axis in (raster.x, raster.y[:, None], elevations(raster)[:, None, None])
    ]


POLE = {"QUANTITY": 1, "INCLINATION": 90, "DECLINATION": 0, "INTENSITY": 50_000}


@pytest.mark.parametrize("depth", [400, 700, 1000])
@pytest.mark.parametrize(
    "options", [{}, POLE, {"COMPACT": True, "LOWER": 0, "UPPER": 400}], ids=["gravity", "magnetic", "compact"]
)
def test_a_buried_block_is_found_with_only_the_input(tmp_path, depth, options):
    path, values, error = block_data(tmp_path, depth, options is POLE)
    result = gis.run("invert3d", INPUT=path, PREDICTED="TEMPORARY_OUTPUT", **options)
    assert 0.8 < np.mean(((result.grid("PREDICTED").values - values) / error) ** 2) < 1.2
    x, y, elevation = centre(result.grid())
    assert (x - 5e5, y - 98e5) == pytest.approx((300, -300), abs=100)
    assert -elevation == pytest.approx(depth, rel=0.25)
    assert not result.log.warnings
    if "LOWER" in options:
        assert (result.grid().values.min(), result.grid().values.max() > 250) == (0, True)


def test_laguna_del_maule_has_a_light_body_under_the_lake():
    x, y, z, gravity, error = np.loadtxt(shared("stations/LdM_grav_obs.grv"), skiprows=1).T
    stations = gis.points(x, y, "EPSG:32719", g=gravity, h=z, error=error)
    result = gis.run(
        "invert3d",
        INPUT=stations,
        FIELD="g",
        HEIGHT_FIELD="h",
        STATIONS="TEMPORARY_OUTPUT",
        REPORT="TEMPORARY_OUTPUT",
    )
    assert 0.8 < np.mean((result.columns("STATIONS")["residual"] / error) ** 2) < 1.2
    east, north, elevation = centre(result.grid(), -1)
    low = np.argmin(gravity)
    assert np.hypot(east - x[low], north - y[low]) < 2000
    assert 1000 < z[low] - elevation < 4000
    assert np.isnan(result.grid().values[0]).mean() > 0.9
    assert "Many models fit" in result.report()


def test_topography_area_reference_and_exchange_files(tmp_path):
    ground = 500 + 150 * np.sin(X / 900)
    bounds = (-200, 200, -200, 200, 0, 400)
    path = gis.write_raster(tmp_path / "g.tif", fields.prism_gravity(X, Y, -ground, bounds, 400))
    common = {
        "INPUT": path,
        "DEM": gis.write_raster(tmp_path / "dem.tif", ground),
        "UNCERTAINTY": 0.005,
        "DEPTH": 1500,
        "LAYERS": 18,
    }
    area = gis.features("Polygon", [gis.box(-1500, 1500, -1500, 1500)])
    files = {
        name: tmp_path / file for name, file in (("UBC_MESH", "m.msh"), ("UBC_MODEL", "m.mod"), ("VTK", "m.vtk"))
    }
    result = gis.run("invert3d", AREA=area, **common, **files)
    model = result.grid()
    assert model.values.shape == (18, 36, 36)
    assert centre(model) == pytest.approx([5e5, 98e5, -200], abs=170)
    assert files["UBC_MESH"].read_text().split()[:5] == ["36", "36", "18", "498200", "9798200"]
    np.testing.assert_allclose(
        np.loadtxt(files["UBC_MODEL"]).reshape(36, 36, 18),
        np.nan_to_num(model.values / 1000, nan=-100).transpose(1, 2, 0),
        rtol=1e-5,
    )
    np.testing.assert_array_equal(
        np.frombuffer(files["VTK"].read_bytes()[-4 * model.values.size - 1 : -1], ">f4"),
        model.values[::-1].ravel(),
    )
    again = gis.run("invert3d", AREA=area, REFERENCE=result["OUTPUT"], **{**common, "UNCERTAINTY": 0.01})
    assert "already fits" in again.log


def test_a_run_that_cannot_fit_says_so_and_one_too_large_is_refused(tmp_path):
    path = block_data(tmp_path)[0]
    assert "missed its target" in gis.run("invert3d", INPUT=path, UPPER=0, LOWER=-100).log.warnings[0]
    with pytest.raises(QgsProcessingException, match="larger cells"):
        gis.run("invert3d", INPUT=path, PADDING=1500, LAYERS=1000)
