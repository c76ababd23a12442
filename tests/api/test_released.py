import gravmag
import numpy as np
import pytest
from support import fields
from support.data import MAGADI

EAST, NORTH = 5e5 + np.arange(-60, 60) * 100.0, 98e5 + np.arange(-40, 40) * 150.0
X, Y = np.meshgrid(EAST - 5e5 - 700, NORTH - 98e5 + 900)
INNER = fields.inner_half(X.shape)


@pytest.mark.parametrize("turn", [np.s_[:, :], np.s_[::-1, :], np.s_[::-1, ::-1]])
def test_closed_forms_whichever_way_the_axes_run(turn):
    axes = EAST[turn[1]], NORTH[turn[0]]
    grid = fields.point_mass(X, Y, 800)[turn], *axes
    east, north, down = fields.point_mass_gradient(X, Y, 800)
    for found, exact in [
        (gravmag.derivative(*grid), down),
        (gravmag.derivative(*grid, "east"), east),
        (gravmag.derivative(*grid, "north"), north),
        (gravmag.horizontal_gradient(*grid), np.hypot(east, north)),
        (gravmag.analytic_signal(*grid), np.hypot(np.hypot(east, north), down)),
        (gravmag.upward_continuation(*grid, 300), fields.point_mass(X, Y, 1100)),
        (
            gravmag.reduce_to_pole(fields.dipole(X, Y, 800, (-50, 20))[turn], *axes, -50, 20),
            fields.dipole(X, Y, 800),
        ),
    ]:
        assert np.abs(found - exact[turn])[INNER].max() < 0.01 * exact.max()
    assert gravmag.tilt(*grid)[turn][34, 67] > 89
    found = gravmag.euler(*grid, structural_index=2)
    assert [np.median(found[key]) for key in ("east", "north", "depth")] == pytest.approx(
        [500_700, 9_799_100, 800], abs=16
    )


def test_magadi_as_published():
    table = np.genfromtxt(MAGADI, delimiter=",", names=True)
    table = table[table["gravity_step_mgal"] < 1]
    columns = table["gravity_mgal"], table["latitude"], table["height_m"]
    found = gravmag.reduce_gravity(*columns, normal_gravity="GRS67", second_order=False, spherical_cap=False)
    assert found["bouguer"] == pytest.approx(table["published_bouguer"], abs=0.1)


def test_mistakes_are_named():
    with pytest.raises(gravmag.InputError, match="a row for each"):
        gravmag.tilt(X, NORTH, EAST)
    with pytest.raises(gravmag.InputError, match="evenly"):
        gravmag.tilt(X, EAST**9, NORTH)
