import shutil
import subprocess

import numpy as np
import pytest
from gravmag.processing.geophysics.forward.measurement import Component, Measurement, Properties
from gravmag.processing.geophysics.forward.polygons import Body, section_field, section_north
from hypothesis import given
from hypothesis import strategies as st
from support import fields

DISTANCE = np.linspace(-6000, 6000, 61)
BASIN = np.array([-3000, -1500 - 900j, 1000 - 1200j, 2600])
CIRCLE = np.exp(2j * np.pi * np.arange(360) / 360)


def gravity(*rings, density, strike=np.inf):
    return section_field([Body("", rings, Properties(density), strike)], DISTANCE + 0j, Measurement())


def rectangle(left, right, top, bottom):
    return np.array([left - 1j * top, right - 1j * top, right - 1j * bottom, left - 1j * bottom])


@pytest.mark.parametrize("way", [1, -1])
def test_a_cylinder_is_a_line_mass(way):
    expected = 2 * np.pi * fields.G * 500 * 300**2 * 1000 / (DISTANCE**2 + 1000**2)
    assert gravity(300 * CIRCLE[::way] - 1000j, density=500) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("way", [1, -1])
def test_a_rectangle_of_finite_strike_with_a_hole_is_two_prisms(way):
    found = gravity(rectangle(-700, 900, 100, 1500), rectangle(0, 300, 400, 900)[::way], density=250, strike=3000)
    whole = fields.prism_gravity(DISTANCE, 0, 0, (-700, 900, -1500, 1500, 100, 1500), 250)
    hole = fields.prism_gravity(DISTANCE, 0, 0, (0, 300, -1500, 1500, 400, 900), 250)
    assert found == pytest.approx(whole - hole, rel=1e-6)


@pytest.mark.parametrize(
    ("component", "sensor"),
    [(Component.TOTAL_FIELD, (-30, 10)), (Component.VERTICAL, (90, 0)), (Component.HORIZONTAL, (0, 10))],
)
def test_a_short_thin_cylinder_is_an_induced_and_a_remanent_dipole(component, sensor):
    body = Body("", (10 * CIRCLE - 1000j,), Properties(0, 0.05, 2, 50, 200), strike=20)
    found = section_field([body], DISTANCE + 0j, Measurement(component, -30, 10, 33_000, section_north(60)))
    east, north = DISTANCE * np.sin(np.pi / 3), DISTANCE * np.cos(np.pi / 3)
    volume = np.pi * 10**2 * 20
    expected = fields.dipole(east, north, 1000, sensor, (-30, 10), volume * 0.05 * 33_000 / (400 * np.pi))
    expected += fields.dipole(east, north, 1000, sensor, (50, 200), volume * 2)
    assert np.abs(found - expected).max() < 1e-3 * np.abs(expected).max()


@pytest.mark.skipif(not shutil.which("gmt"), reason="needs GMT")
def test_agreement_with_talwani2d_and_a_station_on_a_vertex(tmp_path):
    (tmp_path / "body").write_text("> -400\n" + "".join(f"{v.real} {-v.imag}\n" for v in BASIN))
    command = ["gmt", "talwani2d", "body", "-T-6000/6000/200", "-Z-0.001"]
    peer = np.array(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout.split(), float)[
        1::2
    ]
    assert -3000 in DISTANCE
    assert gravity(BASIN, density=-400) == pytest.approx(peer, rel=1e-3)


@given(st.integers(0, 999), st.sampled_from(list(Component)), st.sampled_from([np.inf, 800]))
def test_cutting_a_body_in_two_changes_nothing(seed, component, strike):
    rng = np.random.default_rng(seed)
    ring = rng.uniform(400, 500, 6) * np.exp(1j * np.arange(6) * np.pi / 3) - 700j
    whole, first, second = (
        Body("", (part,), Properties(300, 0.02, 1, 20, 70), strike)
        for part in (ring, ring[:4], ring[[3, 4, 5, 0]][::-1])
    )
    measurement = Measurement(component, 40, 5, 45_000, 30)
    np.testing.assert_allclose(
        section_field([first, second], DISTANCE + 0j, measurement),
        section_field([whole], DISTANCE + 0j, measurement),
        atol=1e-8,
    )
