import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.filters.bands import Band, RollOff, filter_wavelengths
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.filtering import INNER, X, on_grid, stripes
from support.journal import Record


def filtered(values, band, padding=None):
    return filter_wavelengths(on_grid(values), band, padding, pytest.fail).values


@pytest.mark.parametrize(
    ("roll_off", "wavelength", "share"),
    [
        (RollOff.BUTTERWORTH, 1000, 0.5),
        (RollOff.BUTTERWORTH, 500, 1 / (1 + 2**8)),
        (RollOff.COSINE, 1000, 0.5),
        (RollOff.COSINE, 2000, 1),
        (RollOff.GAUSSIAN, 1000, np.exp(-0.5)),
        (RollOff.GAUSSIAN, 500, np.exp(-2)),
    ],
)
def test_a_low_pass_leaves_the_textbook_share(roll_off, wavelength, share):
    wave = stripes(90, wavelength)
    np.testing.assert_allclose(filtered(wave, Band(1000, roll_off=roll_off), 0), share * wave, atol=1e-9)


def test_a_band_keeps_the_middle_wave_and_loses_the_level():
    long, middle, short = (stripes(37, length) for length in (7000, 1600, 400))
    assert np.abs(filtered(long + middle + short + 50, Band(800, 3300)) - middle)[INNER].max() < 0.03


@given(st.sampled_from([(500, 0), (0, 900), (300, 900)]), st.sampled_from(list(RollOff)), st.floats(1, 64))
def test_what_is_kept_and_what_is_rejected_add_up(limits, roll_off, order):
    values = fields.rough_surface((20, 24), 5) + fields.mesh(20, 24)[0] / 50
    kept = filtered(values, Band(*limits, False, roll_off, order))
    rejected = filtered(values, Band(*limits, True, roll_off, order))
    np.testing.assert_allclose(kept + rejected, values, atol=1e-9)


def test_limits_must_make_a_band_that_the_grid_holds():
    with pytest.raises(InputError, match="or both"):
        Band()
    with pytest.raises(InputError, match="less than the longest"):
        Band(900, 900)
    heard = Record()
    filter_wavelengths(on_grid(X), Band(0.05), None, heard.warn)
    assert "shorter than two cells (200 m)" in heard.warnings[0]
