import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.filters.continuation import continue_field
from support import fields
from support.filtering import INNER, X, Y, noisy, on_grid, stripes
from support.journal import Record


def test_going_up_is_burying_the_mass_deeper():
    heard = Record()
    expected = fields.point_mass(X, Y, 1300)
    found = continue_field(on_grid(fields.point_mass(X, Y, 800)), 500, None, None, heard.chose).values
    assert np.abs(found - expected)[INNER].max() < 0.01 * expected.max()
    assert not heard.chosen


def test_going_down_the_cutoff_lengthens_with_the_noise():
    expected = fields.point_mass(X, Y, 1000)
    cutoffs = []
    for noise, limit in ((0, 0.01), (0.002, 0.05), (0.01, 0.1)):
        heard = Record()
        found = continue_field(
            on_grid(noisy(fields.point_mass(X, Y, 1400), noise)), -400, None, None, heard.chose
        ).values
        assert np.abs(found - expected)[INNER].max() < limit * expected.max()
        cutoffs.append(heard.chosen["cutoff"])
    assert cutoffs[0] < cutoffs[1] < cutoffs[2]


def test_a_given_cutoff_halves_the_continued_wave():
    wave = stripes(0, 1000)
    found = continue_field(on_grid(wave), -200, 1000, 0, Record().chose).values
    np.testing.assert_allclose(found, wave * np.exp(2 * np.pi * 200 / 1000) / 2, atol=1e-9)


def test_a_hopeless_depth_is_refused():
    with pytest.raises(InputError, match="millionfold"):
        continue_field(on_grid(stripes(0, 1000)), -5000, 300, None, Record().chose)
