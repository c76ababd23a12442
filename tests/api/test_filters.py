import logging

import gravmag
import numpy as np
import pytest
from support import fields
from support.filtering import INNER, X, Y, noisy, random_layer, stripes

AXES = X[0], Y[:, 0]
MASS = fields.point_mass(X, Y, 1000)
FIELD = {"inclination": -40, "declination": 20}
DIPOLE = fields.dipole(X, Y, 800, (-40, 20))
FADE = np.exp(-(X**2 + Y**2) / 3000**2)
LONG, SHORT = stripes(30, 4000), FADE * stripes(120, 500)


@pytest.mark.parametrize("turn", [np.s_[:, :], np.s_[::-1, ::-1]])
@pytest.mark.parametrize(
    ("name", "values", "options", "expected"),
    [
        (
            "derivative",
            MASS,
            {"direction": "azimuth", "azimuth": 270, "height": 200},
            -fields.point_mass_gradient(X, Y, 1200)[0],
        ),
        ("upward_continuation", MASS, {"height": 300, "padding": 50}, fields.point_mass(X, Y, 1300)),
        ("downward_continuation", MASS, {"depth": 200}, fields.point_mass(X, Y, 800)),
        (
            "reduce_to_pole",
            fields.dipole(X, Y, 800, (-40, 20), (60, 150)),
            FIELD | {"mag_inclination": 60, "mag_declination": 150},
            fields.dipole(X, Y, 800),
        ),
        ("reduce_to_equator", DIPOLE, FIELD, fields.dipole(X, Y, 800, (0, 20))),
        ("pseudogravity", DIPOLE, FIELD, fields.point_mass(X, Y, 800, 1e11)),
        ("wavelength_filter", LONG + SHORT, {"longest": 1400}, SHORT),
        ("directional_filter", SHORT + FADE * stripes(30, 600), {"strike": 120, "mode": "pass"}, SHORT),
        ("smooth", X * Y, {"method": "kernel", "kernel": [[1], [0], [-1]]}, 200 * X),
    ],
)
def test_filters_give_closed_forms_whichever_way_the_axes_run(name, values, options, expected, turn):
    found = getattr(gravmag, name)(values[turn], X[turn][0], Y[turn][:, 0], **options)
    assert np.ptp((found[turn] - expected)[INNER]) < 0.02 * np.ptp(expected)


@pytest.mark.parametrize("method", ["polynomial", "robust", "continuation", "wavelength", "hanning"])
def test_regional_and_residual_add_up_and_keep_the_gaps(method):
    values = np.where(fields.ragged_border(X.shape), np.nan, MASS + Y / 900)[::-1]
    found = gravmag.regional_residual(values, X[0], Y[::-1, 0], method)
    np.testing.assert_allclose(found["regional"] + found["residual"], values, atol=1e-12)
    assert 1 < found["residual"][80, 100] < MASS.max()


def test_the_spectrum_gives_a_layers_depth():
    grid = random_layer(500), np.arange(300) * 100, np.arange(256) * 100
    assert gravmag.power_spectrum(*grid)["depth"] == pytest.approx(500, rel=0.1)
    found = gravmag.power_spectrum(*grid, ranges=[(2500, 750), (600, 1200)])
    assert found["segments"]["depth"] == pytest.approx([500, 500], rel=0.1)
    assert found["spectrum"]["wavelength"] * found["spectrum"]["wavenumber"] == pytest.approx(2 * np.pi)


def test_padding_is_in_per_cent():
    wave = stripes(0, 2000)
    periodic = gravmag.upward_continuation(wave, *AXES, 300, padding=0)
    np.testing.assert_allclose(periodic, wave * np.exp(-2 * np.pi * 300 / 2000), atol=1e-9)
    # A small grid is padded by its whole size.
    small = MASS[:, :160], AXES[0][:160], AXES[1]
    np.testing.assert_array_equal(gravmag.derivative(*small, padding=100), gravmag.derivative(*small))


def test_a_data_array_in_degrees_comes_back_as_one():
    xarray = pytest.importorskip("xarray")
    pytest.importorskip("pyproj")
    # A degree at the equator is 111,319 m of longitude and 110,574 m of latitude.
    array = xarray.DataArray(MASS, {"lat": Y[:, 0] / 110_574, "lon": X[0] / 111_319}, ("lat", "lon")).T
    lower = gravmag.downward_continuation(array, 200)
    assert lower.dims == gravmag.regional_residual(array, "robust")["residual"].dims == ("lon", "lat")
    assert float(lower.max()) == pytest.approx(fields.point_mass(X, Y, 800).max(), rel=0.01)
    assert gravmag.power_spectrum(array)["depth"] == pytest.approx(1000, rel=0.1)


def test_doubts_are_warnings_and_choices_are_logged(caplog):
    with pytest.warns(gravmag.GravMagWarning, match="stabilised"):
        gravmag.reduce_to_pole(noisy(DIPOLE, 0.01), *AXES, 10, 0)
    with pytest.warns(gravmag.GravMagWarning, match="over 400 km"):
        gravmag.reduce_to_pole(DIPOLE, 20 * X[0], 20 * Y[:, 0], **FIELD)
    with caplog.at_level(logging.INFO, "gravmag"):
        gravmag.smooth(MASS, *AXES, "gaussian")
    assert caplog.messages == ["sigma: 100, one cell."]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("derivative", {"direction": "up"}, "direction must be one of: 'down', 'east', 'north', 'azimuth'"),
        ("derivative", {"order": np.nan}, "order must be one finite number"),
        ("derivative", {"height": [1, 2]}, "height must be one finite number"),
        ("derivative", {"padding": -1}, "padding must be from 0 to 200"),
        ("upward_continuation", {"height": -1}, "use downward_continuation"),
        ("downward_continuation", {"depth": -1}, "use upward_continuation"),
        ("downward_continuation", {"depth": 1, "cutoff": -1}, "cutoff must be at least 0"),
        ("reduce_to_pole", {"inclination": 120, "declination": 0}, "from -90 to 90"),
        ("reduce_to_pole", FIELD | {"max_gain": 1}, "at least 1.01"),
        ("reduce_to_equator", FIELD | {"mag_inclination": 5}, "both angles"),
        ("pseudogravity", FIELD | {"density": 0.3}, "kg/m³"),
        ("pseudogravity", FIELD | {"magnetisation": 0}, "magnetisation must be at least"),
        ("wavelength_filter", {}, "or both"),
        ("wavelength_filter", {"shortest": 500, "roll_off": ""}, "'butterworth', 'gaussian', 'cosine'"),
        ("directional_filter", {"half_width": 90}, "from 1 to 80"),
        ("directional_filter", {"mode": "keep"}, "'reject', 'pass', 'decorrugate'"),
        ("regional_residual", {"order": 1.5}, "whole number"),
        ("smooth", {"method": "mean"}, "'hanning', 'gaussian', 'median', 'kernel'"),
        ("smooth", {"method": "kernel"}, "odd number of rows"),
        ("smooth", {"method": "kernel", "kernel": [[1], [1, 2]]}, "equally long rows"),
        ("power_spectrum", {"ranges": [1, 2, 3]}, "two ends"),
        ("power_spectrum", {"count": 0}, "from 1 to 8"),
    ],
)
def test_bad_options_are_named(name, options, message):
    with pytest.raises(gravmag.InputError, match=message):
        getattr(gravmag, name)(MASS, *AXES, **options)
