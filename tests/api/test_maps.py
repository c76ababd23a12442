import gravmag
import numpy as np
import pytest
from support import fields

X, Y = fields.mesh(41, 51)
HILL = fields.point_mass(X, Y, 900)


@pytest.mark.parametrize("turn", [np.s_[:, :], np.s_[::-1, ::-1]])
def test_the_side_toward_the_sun_is_bright_whichever_way_the_axes_run(turn):
    light = gravmag.shaded_relief(HILL[turn], X[turn][0], Y[turn][:, 0], 90)[turn]
    assert light[20, 30] > 0.8 > 0.5 > light[20, 20]
    assert light[20, 25] == pytest.approx(np.sqrt(0.5))


def test_a_negative_exaggeration_is_refused():
    with pytest.raises(gravmag.InputError, match="exaggeration must be at least 0"):
        gravmag.shaded_relief(HILL, X[0], Y[:, 0], exaggeration=-1)
