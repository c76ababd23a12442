import numpy as np
import pytest
from gravmag.processing.geophysics.gridding.source_sheets import RandomField, Sheets, covariances
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fields

SHEETS = Sheets(np.array([300.0, 1200.0]), np.array([0.5, 4.0]))


def test_a_sheets_covariance_is_the_field_of_a_point_mass_twice_as_deep():
    x = np.linspace(0, 5000, 30)
    field, radial, down = covariances(x**2, Sheets(np.array([400.0]), np.array([3.0])))
    scale = 3 / fields.point_mass(0, 0, 800)
    east, _, true_down = fields.point_mass_gradient(x, 0 * x, 800)
    assert field == pytest.approx(scale * fields.point_mass(x, 0, 800))
    assert radial * x == pytest.approx(scale * east)
    assert down == pytest.approx(scale * true_down)


def test_random_fields_have_that_covariance():
    random, x = np.random.default_rng(1), np.array([0, 300.0, 1500])
    drawn = np.array([RandomField(SHEETS, random).over(x, np.zeros(1))[:, 0] for _ in range(1500)])
    field, radial, down = covariances(x**2, SHEETS)
    found = np.mean(drawn[:, :1, :1] * drawn, axis=0)
    assert found[0] == pytest.approx(field, abs=0.1 * field[0])
    assert found[1] == pytest.approx(radial * x, abs=0.12 * down[0])
    assert found[3] == pytest.approx(down, abs=0.12 * down[0])


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.floats(-1e5, 1e5), st.floats(-1e7, 1e7))
def test_a_random_fields_grid_and_slopes_agree_with_its_points(seed, x, y):
    field = RandomField(SHEETS, np.random.default_rng(seed))
    value, east, north, _ = field.over(np.array([x]), np.array([y])).ravel()
    here, right, left, up, low = field.at(np.array([x, y]) + [[0, 0], [0.5, 0], [-0.5, 0], [0, 0.5], [0, -0.5]])
    assert [value, east, north] == pytest.approx([here, right - left, up - low], abs=1e-6)
