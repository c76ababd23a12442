import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import fields, gis
from support.filtering import INNER, X, Y


def test_remanence_the_equator_and_pseudogravity(apply):
    angles = {"INCLINATION": -40, "DECLINATION": 20}
    remanent = fields.dipole(X, Y, 800, (-40, 20), (60, 150))
    for found, expected in (
        (
            apply("reducetopole", remanent, MAG_INCLINATION=60, MAG_DECLINATION=150, **angles),
            fields.dipole(X, Y, 800),
        ),
        (
            apply("reducetopole", fields.dipole(X, Y, 800, (-40, 20)), TARGET=1, **angles),
            fields.dipole(X, Y, 800, (0, 20)),
        ),
        (
            apply("pseudogravity", fields.dipole(X, Y, 800, (-40, 20)), **angles),
            fields.point_mass(X, Y, 800, 1e11),
        ),
    ):
        assert np.ptp((found - expected)[INNER]) < 0.01 * np.ptp(expected)


def test_the_date_gives_the_direction_and_a_wide_grid_is_warned_of(apply):
    field = fields.dipole(X, Y, 800, (-24.6, 0.3))
    found = apply("reducetopole", field, {"centre": (2e5, 98e5)}, DATE="2020-01-01")
    assert np.corrcoef(found.ravel(), fields.dipole(X, Y, 800).ravel())[0, 1] > 0.995
    assert "varies" not in apply.result.log
    apply("reducetopole", field, {"dx": 2000, "dy": 2000}, DATE="2020-01-01")
    assert "direction varies" in apply.result.log
    with pytest.raises(QgsProcessingException, match="Give the survey's date"):
        apply("reducetopole", field, INCLINATION=5)


def test_the_aeromagnetic_model_finds_a_dipole(tmp_path):
    path = gis.write_raster(tmp_path / "tmi.tif", fields.dipole(X, Y, 800, (-35, 5)))
    result = gis.run("Aeromagnetic interpretation", INPUT=path, INCLINATION=-35, DECLINATION=5, STRUCTURAL_INDEX=3)
    assert result.grid("tilt:Tilt").at(*gis.CENTRE) > 75
    assert np.median(result.columns("euler:Euler depths")["depth"]) == pytest.approx(800, rel=0.02)
