import gravmag
import numpy as np
import pytest
from gravmag.processing.geophysics.filters import expected_error
from qgis.core import QgsProcessingException
from support import districts, fields, gis, regional_field

FIELD = {"INCLINATION": -20, "DECLINATION": 8}


@pytest.mark.filterwarnings("ignore::gravmag.GravMagWarning")
@pytest.mark.parametrize(
    ("name", "parameters", "function", "arguments"),
    [
        ("derivative", {}, "derivative", ()),
        ("continuation", {"HEIGHT": -100}, "downward_continuation", (100,)),
        ("directionalfilter", {"STRIKE": 30}, "directional_filter", (30,)),
        ("reducetopole", {**FIELD, "TARGET": 1}, "reduce_to_equator", (-20, 8)),
        ("pseudogravity", FIELD, "pseudogravity", (-20, 8)),
        ("pseudomagnetic", FIELD, "pseudomagnetic", (-20, 8)),
        ("analyticsignal", {}, "analytic_signal", ()),
        ("tilt", {}, "tilt", ()),
    ],
)
def test_results_and_their_errors_agree_with_python(tmp_path, monkeypatch, name, parameters, function, arguments):
    monkeypatch.setattr(expected_error, "TRIALS", 3)
    data = districts.surveyed(districts.gravity(0), 0, 0.01, ragged=True).astype(np.float32)
    grid = gis.write_raster(tmp_path / "grid.tif", data, districts.CELL, districts.CELL, crs="")
    result = gis.run(name, INPUT=grid, ERROR="TEMPORARY_OUTPUT", **parameters)
    expected = getattr(gravmag, function)(data, *districts.AXES, *arguments, with_error=True)
    for output, key in (("OUTPUT", "grid"), ("ERROR", "error")):
        np.testing.assert_allclose(result.grid(output).values, expected[key], atol=0.01 * np.nanstd(expected[key]))
    assert result.grid("ERROR").metadata.get("GRAVMAG_UNIT") == result.grid().metadata.get("GRAVMAG_UNIT")


def test_the_field_varies_over_a_compilation(tmp_path):
    scene = regional_field.compilation("Europe")
    grid = gis.write_raster(tmp_path / "wide.tif", scene.observed, 5000, 5000, crs=scene.crs, centre=scene.centre)
    assert "Let it vary" in gis.run("reducetopole", INPUT=grid, DATE=regional_field.DATE).log
    result = gis.run("reducetopole", INPUT=grid, DATE=regional_field.DATE, VARYING=True)
    assert np.ptp(result.grid().values - scene.at_pole) < 0.03 * scene.at_pole.max()
    assert "one direction" not in result.log
    with pytest.raises(QgsProcessingException, match="leave the inclination"):
        gis.run("reducetopole", INPUT=grid, DATE=regional_field.DATE, VARYING=True, INCLINATION=70)


def test_the_pseudomagnetic_field_takes_declination_from_true_north(tmp_path):
    """At 60° N, 3° east of the central meridian, grid north lies 2.6° east of true north."""
    x, y = fields.mesh(100, 120)
    grid = gis.write_raster(
        tmp_path / "g.tif", fields.point_mass(x, y, 800, 1e11), crs="EPSG:32633", centre=(667_295, 6_655_205)
    )
    found = gis.run("pseudomagnetic", INPUT=grid, INCLINATION=10, DECLINATION=30).grid().values
    exact = fields.dipole(x, y, 800, (10, 27.4))
    assert np.abs(found - exact).max() < 0.005 * np.ptp(exact)
