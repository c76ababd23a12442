import numpy as np
import pytest
from gravmag.processing.geophysics.filters.strikes import Action, Wedge, filter_strike
from support import fields
from support.filtering import INNER, X, Y, on_grid, stripes
from support.journal import Record


def test_a_strike_is_passed_or_rejected():
    along_30, along_120 = stripes(30, 400 * np.pi), stripes(120, 400 * np.pi)
    for action, expected in ((Action.REJECT, along_120), (Action.KEEP, along_30)):
        found = filter_strike(on_grid(along_30 + along_120), Wedge(action, 30), None, Record().chose)
        assert np.abs(found.values - expected)[INNER].max() < 0.08


@pytest.mark.parametrize("half_width", [5, 20, 60])
def test_features_at_the_half_width_from_the_true_strike_are_halved(half_width):
    wave = stripes(0, 1000)
    wedge = Wedge(Action.KEEP, 7 + half_width, half_width)
    found = filter_strike(on_grid(wave, convergence=7), wedge, 0, Record().chose)
    np.testing.assert_allclose(found.values, wave / 2, atol=1e-9)


@pytest.mark.parametrize("bearing", [0, 17, 90, 140])
def test_flight_lines_are_found_and_their_stripes_removed(bearing):
    heard = Record()
    geology, corrugation = fields.point_mass(X, Y, 1500), 0.2 * stripes(bearing, 800)
    found = filter_strike(on_grid(geology + corrugation, 5), Wedge(Action.DECORRUGATE), None, heard.chose)
    assert found.strike == pytest.approx(bearing + 5, abs=1)
    assert heard.chosen == {"strike": found.strike, "line_spacing": 400}
    assert fields.rms((found.values - geology)[INNER]) < 0.1 * fields.rms(corrugation)
