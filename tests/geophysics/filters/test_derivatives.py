import numpy as np
import pytest
from gravmag.processing.geophysics.filters.derivatives import Differentiation, Toward, differentiate
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.filtering import INNER, X, Y, on_grid
from support.journal import Record

FIELD = fields.point_mass(X, Y, 900)
EAST, NORTH, DOWN = fields.point_mass_gradient(X, Y, 900)


def derivative(values, convergence=0, **settings):
    return differentiate(on_grid(values, convergence), Differentiation(**settings), None, pytest.fail).values


def assert_close(found, expected):
    assert np.abs(found - expected)[INNER].max() < 0.01 * np.abs(expected).max()


@pytest.mark.parametrize(("toward", "expected"), [(Toward.DOWN, DOWN), (Toward.EAST, EAST), (Toward.NORTH, NORTH)])
def test_the_axes_are_the_grids_own(toward, expected):
    assert_close(derivative(FIELD, convergence=20, toward=toward), expected)


def test_an_azimuth_is_from_true_north():
    found = derivative(FIELD, convergence=20, toward=Toward.AZIMUTH, azimuth=50)
    assert_close(found, EAST / 2 + NORTH * np.sqrt(0.75))


def test_two_halves_make_a_whole_and_an_integral_undoes_it():
    assert_close(derivative(derivative(FIELD, order=0.5), order=0.5), DOWN)
    integral = derivative(DOWN, order=-1)
    assert_close(integral - (integral - FIELD)[INNER].mean(), FIELD)


def test_a_height_gives_the_derivative_there():
    assert_close(derivative(FIELD, height=300), fields.point_mass_gradient(X, Y, 1200)[2])


@given(st.floats(-2, 3))
def test_any_order_scales_a_wave_and_advances_its_phase(order):
    k = 2 * np.pi / 800
    east = fields.mesh(6, 32)[0]
    found = differentiate(on_grid(np.cos(k * east)), Differentiation(Toward.EAST, order), 0, pytest.fail).values
    np.testing.assert_allclose(found / k**order, np.cos(k * east + order * np.pi / 2), atol=1e-9)


def test_an_unused_azimuth_is_warned_of():
    heard = Record()
    differentiate(on_grid(FIELD), Differentiation(azimuth=30), None, heard.warn)
    assert "azimuth is not used" in heard.warnings[0]
