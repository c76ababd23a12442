import numpy as np
import pytest
from gravmag.processing.geophysics.basics.direction import Direction
from gravmag.processing.geophysics.filters.low_latitude import needs_damping, noise_damping, plain_gain
from gravmag.processing.geophysics.filters.spectra import radial_power
from gravmag.processing.geophysics.filters.wavenumber import Spectrum
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.filtering import X, noisy, on_grid


@given(st.floats(1, 90), st.floats(-180, 180))
def test_the_plain_gain_is_the_squared_cosecant_of_the_inclination(inclination, declination):
    field = Direction(inclination, declination)
    assert plain_gain(field, field) == pytest.approx(np.sin(np.radians(inclination)) ** -2)


@pytest.mark.parametrize(("inclination", "needed"), [(30, False), (-30, False), (29.9, True), (0, True)])
def test_damping_starts_at_thirty_degrees(inclination, needed):
    field = Direction(inclination, 7)
    assert needs_damping(field, field) == needed


def test_white_noise_is_told_from_a_falling_spectrum():
    field = Direction(10, 0)
    rough = fields.rough_surface(X.shape, 1)
    assert not noise_damping(radial_power(Spectrum(on_grid(rough), 0)), field, field).white
    assert noise_damping(radial_power(Spectrum(on_grid(noisy(rough, 0.3)), 0)), field, field).white
