"""The algorithms and the Python functions give the same numbers, by default and with every option."""

import gravmag
import numpy as np
import pytest
from support import fields, gis
from support.filtering import noisy

pytestmark = pytest.mark.filterwarnings("ignore:The filter is stabilised")

X, Y = fields.mesh(48, 60, 100, 120)
VALUES = noisy(fields.dipole(X, Y, 700, (-15, 10)) + 5 * np.cos(X / 90 - Y / 300), 0.01)
VALUES[:5, :7] = np.nan
GRID = VALUES, X[0], Y[:, 0]
FIELD = {"inclination": -15, "declination": 10}
REMANENT = FIELD | {"mag_inclination": 20, "mag_declination": 40}

# The algorithm, the function, the options that they name alike, and those of each alone.
CASES = [
    ("derivative", "derivative", {}, {}, {}),
    ("derivative", "derivative", {"order": 1.5, "azimuth": 30, "height": 50, "padding": 10},
     {"DIRECTION": 3}, {"direction": "azimuth"}),
    ("continuation", "upward_continuation", {"height": 200, "padding": 0}, {}, {}),
    ("continuation", "downward_continuation", {}, {"HEIGHT": -200}, {"depth": 200}),
    ("continuation", "downward_continuation", {"cutoff": 900}, {"HEIGHT": -200}, {"depth": 200}),
    ("reducetopole", "reduce_to_pole", FIELD, {}, {}),
    ("reducetopole", "reduce_to_pole", REMANENT | {"max_gain": 2}, {"STABILISE": 1}, {"stabilise": "always"}),
    ("reducetopole", "reduce_to_equator", FIELD, {"TARGET": 1}, {}),
    ("pseudogravity", "pseudogravity", FIELD, {}, {}),
    ("pseudogravity", "pseudogravity", REMANENT | {"density": 300, "magnetisation": 2}, {}, {}),
    ("wavelengthfilter", "wavelength_filter", {"shortest": 900}, {}, {}),
    ("wavelengthfilter", "wavelength_filter", {"shortest": 500, "longest": 2000, "reject": True, "order": 5},
     {"ROLL_OFF": 2}, {"roll_off": "cosine"}),
    ("directionalfilter", "directional_filter", {}, {}, {}),
    ("directionalfilter", "directional_filter", {"strike": 30, "half_width": 9}, {"MODE": 1}, {"mode": "pass"}),
    ("directionalfilter", "directional_filter", {"line_spacing": 250}, {"MODE": 2}, {"mode": "decorrugate"}),
    ("regionalresidual", "regional_residual", {}, {}, {}),
    ("regionalresidual", "regional_residual", {"order": 3}, {"METHOD": 1}, {"method": "robust"}),
    ("regionalresidual", "regional_residual", {"height": 900}, {"METHOD": 2}, {"method": "continuation"}),
    ("regionalresidual", "regional_residual", {"wavelength": 900}, {"METHOD": 3}, {"method": "wavelength"}),
    ("regionalresidual", "regional_residual", {}, {"METHOD": 4}, {"method": "hanning"}),
    ("smooth", "smooth", {}, {}, {}),
    ("smooth", "smooth", {}, {"METHOD": 1}, {"method": "gaussian"}),
    ("smooth", "smooth", {}, {"METHOD": 2}, {"method": "median"}),
    ("smooth", "smooth", {}, {"METHOD": 3, "KERNEL": "1; 0; -2"},
     {"method": "kernel", "kernel": [[1], [0], [-2]]}),
]  # fmt: skip


@pytest.fixture
def path(tmp_path):
    return gis.write_raster(tmp_path / "in.tif", VALUES, 100, 120, crs="")


def assert_same_as_stored(stored, found):
    np.testing.assert_allclose(stored, found, rtol=0, atol=1e-6 * np.nanmax(np.abs(found)))


@pytest.mark.parametrize(("algorithm", "function", "shared", "parameters", "options"), CASES)
def test_a_filter_is_the_same_in_python(path, algorithm, function, shared, parameters, options):
    parameters = parameters | {name.upper(): value for name, value in shared.items()}
    stored = gis.run(algorithm, INPUT=path, **parameters).grid().values
    found = getattr(gravmag, function)(*GRID, **shared, **options)
    assert_same_as_stored(stored, found["residual"] if isinstance(found, dict) else found)


def test_the_spectrum_is_the_same_in_python(path):
    result = gis.run("powerspectrum", INPUT=path, SEGMENTS="TEMPORARY_OUTPUT")
    found = gravmag.power_spectrum(*GRID)
    assert found["depth"] == pytest.approx(result["DEPTH"])
    for output, table in (("OUTPUT", "spectrum"), ("SEGMENTS", "segments")):
        stored = result.columns(output)
        assert set(found[table]) == set(stored) - {"@x", "@y"}
        for name, column in found[table].items():
            np.testing.assert_allclose(stored[name].astype(float), column)


def test_shaded_relief_is_the_same_in_python(path):
    stored = gis.run("stylegrid", INPUT=path, RELIEF="TEMPORARY_OUTPUT").grid("RELIEF").values
    assert_same_as_stored(stored, gravmag.shaded_relief(*GRID))
