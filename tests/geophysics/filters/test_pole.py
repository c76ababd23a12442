import numpy as np
import pytest
from gravmag.processing.geophysics.basics.direction import Direction
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.filters.poisson import pseudogravity
from gravmag.processing.geophysics.filters.pole import (
    PoleSettings,
    Stabilise,
    magnetisation_direction,
    reduce_anomaly,
)
from support import fields
from support.filtering import INNER, X, Y, noisy, on_grid
from support.journal import Record

FIELD = Direction(-40, 20)
INDUCED = PoleSettings(FIELD, FIELD)
ANOMALY = on_grid(fields.dipole(X, Y, 800, (-40, 20)))


def induced(inclination, declination, **settings):
    field = Direction(inclination, declination)
    return PoleSettings(field, field, **settings)


def assert_same_but_for_a_level(found, expected):
    assert np.ptp((found - expected)[INNER]) < 0.01 * np.ptp(expected)


@pytest.mark.parametrize("depth", [1200, 2000])
@pytest.mark.parametrize(("inclination", "correlation"), [(60, 0.98), (-20, 0.97), (-5, 0.90)])
def test_a_noisy_dipole_is_reduced_to_the_pole(inclination, correlation, depth):
    heard = Record()
    grid = on_grid(noisy(fields.dipole(X, Y, depth, (inclination, 12)), 0.01))
    found = reduce_anomaly(grid, induced(inclination, 12), None, heard.warn).values
    assert np.corrcoef(found.ravel(), fields.dipole(X, Y, depth).ravel())[0, 1] > correlation
    assert any("stabilised" in each for each in heard.warnings) == (inclination != 60)


def test_remanence_is_given_from_true_north():
    settings = PoleSettings(FIELD, magnetisation_direction(FIELD, 60, 160, convergence=10))
    grid = on_grid(fields.dipole(X, Y, 800, (-40, 20), (60, 150)))
    assert_same_but_for_a_level(reduce_anomaly(grid, settings, None, pytest.fail).values, fields.dipole(X, Y, 800))
    assert magnetisation_direction(FIELD, None, None, 10) == FIELD
    with pytest.raises(InputError, match="both angles"):
        magnetisation_direction(FIELD, 60, None, 0)


@pytest.mark.parametrize("inclination", [-40, 10])
def test_the_equator_is_reached_without_stabilising(inclination):
    grid = on_grid(fields.dipole(X, Y, 800, (inclination, 20)))
    found = reduce_anomaly(grid, induced(inclination, 20), None, pytest.fail, to_equator=True).values
    assert_same_but_for_a_level(found, fields.dipole(X, Y, 800, (0, 20)))


def test_pseudogravity_of_a_dipole_is_the_gravity_of_a_mass():
    found = pseudogravity(ANOMALY, INDUCED, 600, 2, None, pytest.fail).values
    assert_same_but_for_a_level(found, fields.point_mass(X, Y, 800, 1e9 * 600 / 2))


def test_the_plain_filter_is_warned_of_near_the_equator_and_refused_on_it():
    heard = Record()
    reduce_anomaly(ANOMALY, induced(10, 0, stabilise=Stabilise.NEVER), None, heard.warn)
    assert "up to 33 times" in heard.warnings[0]
    with pytest.raises(InputError, match="infinite"):
        reduce_anomaly(ANOMALY, induced(0, 0, stabilise=Stabilise.NEVER), None, heard.warn)


@pytest.mark.parametrize("limit", [1.5, 3])
def test_no_wave_is_amplified_beyond_the_largest_gain(limit):
    values = fields.rough_surface((63, 75), 1)
    found = reduce_anomaly(on_grid(values), induced(5, 12, max_gain=limit), 0, Record().warn).values
    gain = np.abs(np.fft.rfft2(found)).ravel()[1:] / np.abs(np.fft.rfft2(values)).ravel()[1:]
    assert 0.9 * limit < gain.max() <= limit * (1 + 1e-9)
