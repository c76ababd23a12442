import gravmag
import numpy as np
import pytest
from gravmag.processing.geophysics.filters.varying_field import VaryingField
from hypothesis import given
from hypothesis import strategies as st
from support import regional_field


@given(st.floats(-70, 70), st.floats(-180, 180), st.floats(0, 15))
def test_the_blend_gives_back_each_cells_direction(inclination, declination, turn):
    ramp = np.add.outer(np.linspace(-1, 1, 5), np.linspace(-0.3, 0.3, 5))
    field = VaryingField(inclination + turn * ramp, (declination + turn * ramp.T + 180) % 360 - 180)
    parts = list(field.blend((9, 13)))
    np.testing.assert_allclose(sum(weight for _, weight in parts), 1, atol=1e-5)
    blended = sum(weight * direction.inclination for direction, weight in parts)
    np.testing.assert_allclose(blended[::2, ::3], field.inclination, atol=1e-3)
    assert np.ptp([direction.declination for direction, _ in parts]) < 40


@pytest.mark.filterwarnings("ignore::gravmag.GravMagWarning")
@pytest.mark.parametrize(("place", "limit"), [("Europe", 0.03), ("East Africa", 0.2)])
def test_each_source_of_a_compilation_is_reduced_with_its_own_field(place, limit):
    pytest.importorskip("pyproj")
    scene = regional_field.compilation(place)
    varying = gravmag.reduce_to_pole(scene.observed, *scene.axes, date=regional_field.DATE, crs=scene.crs)
    fixed = gravmag.reduce_to_pole(scene.observed, *scene.axes, *scene.middle, crs=scene.crs)
    assert np.ptp(varying - scene.at_pole) < limit * scene.at_pole.max()
    assert np.std(varying - scene.at_pole) < 0.4 * np.std(fixed - scene.at_pole)


def test_a_date_needs_a_crs_and_no_angles():
    grid = np.eye(5), np.arange(5) * 100, np.arange(5) * 100
    with pytest.raises(gravmag.InputError, match="Give crs"):
        gravmag.reduce_to_pole(*grid, date="2020-01-01")
    with pytest.raises(gravmag.InputError, match="not both"):
        gravmag.reduce_to_pole(*grid, 60, 0, date="2020-01-01")
    with pytest.raises(gravmag.InputError, match="or the survey's date"):
        gravmag.reduce_to_pole(*grid)
