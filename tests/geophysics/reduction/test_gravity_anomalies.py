import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.reduction import gravity_anomalies as reduction
from gravmag.processing.geophysics.reduction.gravity_anomalies import NormalGravity
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from support import fields


@pytest.mark.parametrize(
    ("system", "equator", "pole"),
    [
        (NormalGravity.GRS80, 978032.67715, 983218.63685),
        (NormalGravity.WGS84, 978032.53359, 983218.49378),
        (NormalGravity.GRS67, 978031.8456, 983217.7279),
        (NormalGravity.INTERNATIONAL_1930, 978049.0, 983221.3143),
    ],
)
def test_normal_gravity_has_the_defined_values(system, equator, pole):
    assert reduction.normal_gravity(np.array([0.0, -90.0]), system) == pytest.approx([equator, pole], abs=1e-3)


@given(st.floats(-90, 90))
def test_grs67_agrees_with_its_published_series(latitude):
    sin2 = np.sin(np.radians(latitude)) ** 2
    series = 978031.846 * (1 + 0.005278895 * sin2 + 0.000023462 * sin2**2)
    assert reduction.normal_gravity(np.array(latitude), NormalGravity.GRS67) == pytest.approx(series, abs=0.01)


@pytest.mark.parametrize("height", [10.0, 1000.0, 5000.0])
def test_cap_equals_a_numerical_integral_over_its_shells(height):
    earth, station = 6371008.8, 6371008.8 + height
    cos = np.cos(166735 / earth)

    def shell(r):
        return (r / station) ** 2 * (1 + (r - station * cos) / np.sqrt(r * r + station**2 - 2 * r * station * cos))

    expected = 0.04193 * 2.67 * quad(shell, earth, station)[0]
    assert reduction.cap_attraction(np.array(height), 2670) == pytest.approx(expected, abs=1e-4)


def test_honkasalo_term_is_added_at_the_equator_and_vanishes_near_35_degrees():
    assert reduction.honkasalo_correction(np.array([0, 35.264, 90])) == pytest.approx(
        [0.0371, 0, -0.0742], abs=1e-5
    )


@pytest.mark.parametrize(
    ("value", "named"),
    [(9.78e6, "µm/s²"), (9.78e8, "µGal"), (9.78, "m/s²"), (978.1, "Gal"), (2639.3, "meter readings")],
)
def test_gravity_in_the_wrong_unit_is_refused_with_the_likely_one(value, named):
    with pytest.raises(InputError, match=f"look like {named}"):
        reduction.gravity_in_mgal(np.full(4, value), "mGal")


@pytest.mark.parametrize("latitude", [0.0, 45.0, 80.0])
def test_the_free_air_correction_follows_from_the_ellipsoids_constants(latitude):
    a, f, m, height = 6_378_137, 1 / 298.257222101, 0.00344978600308, 2000.0
    gamma = reduction.normal_gravity(np.array(latitude))
    fall = gamma * (
        2 / a * (1 + f + m - 2 * f * np.sin(np.radians(latitude)) ** 2) * height - 3 * (height / a) ** 2
    )
    assert reduction.free_air_correction(np.array(latitude), np.array(height)) == pytest.approx(fall, abs=0.02)


def test_the_atmospheric_correction_is_the_pull_of_the_air_above():
    height = np.array([0, 1000.0, 3000.0])
    air = 101_325 * (1 - 2.25577e-5 * height) ** 5.25588 / 9.80665  # kg/m² in the standard atmosphere
    assert reduction.atmospheric_correction(height) == pytest.approx(4 * np.pi * fields.G * air, abs=0.015)
