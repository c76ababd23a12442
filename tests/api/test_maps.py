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


def test_contours_of_a_bowl_are_closed_lows_in_the_callers_coordinates():
    found = gravmag.contours(np.hypot(X, Y)[::-1], X[0] + 5e5, Y[::-1, 0], 450, index_every=2)
    closed = found["low"]
    assert found["level"][closed].tolist() == [450, 900, 1350, 1800]
    assert found["major"][closed].tolist() == [False, True, False, True]
    for level, east, north in zip(found["level"], found["east"], found["north"]):
        assert np.hypot(east - 5e5, north) == pytest.approx(level, abs=4)


def test_statistics_by_unit_leave_out_blanks():
    units = np.where(X < 0, "granite", "basalt").astype(object)
    units[0] = None
    values = np.where(Y.max() == Y, np.nan, X + Y)
    found = gravmag.unit_statistics(values[::-1], X[0], Y[::-1, 0], gravmag.Gridded(units, X[0], Y[:, 0]))
    assert found["unit"].tolist() == ["granite", "basalt"]
    assert found["cells"].tolist() == [39 * 25, 39 * 26]
    assert found["area_km2"] == pytest.approx([10, 10.4])
    assert found["mean"] == pytest.approx([-1300, 1250])
    with pytest.raises(gravmag.InputError, match="grid's shape"):
        gravmag.unit_statistics(values, X[0], Y[:, 0], units.T)


def test_a_lineament_along_a_fault_is_mapped_and_one_across_it_is_new():
    lines = {"east": [[0, 1000], [500, 500]], "north": [[20, 20], [-500, 500]]}
    found = gravmag.compare_with_faults(lines, [[(0, 0), (4000, 0)]], distance=50)
    assert found["mapped"] == pytest.approx([100, 0])
    assert found["is_new"].tolist() == [False, True]
    assert (found["lineaments_mapped"], found["faults_seen"]) == pytest.approx((50, 26), abs=1)
    with pytest.raises(gravmag.InputError, match="faults must be"):
        gravmag.compare_with_faults(lines, [])
