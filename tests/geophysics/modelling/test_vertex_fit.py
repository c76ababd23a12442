import numpy as np
import pytest
from gravmag.processing.geophysics.basics.progress import SILENT
from gravmag.processing.geophysics.forward.measurement import Measurement, Properties
from gravmag.processing.geophysics.forward.polygons import Body
from gravmag.processing.geophysics.modelling.linear_fit import Regional
from gravmag.processing.geophysics.modelling.vertex_fit import Target, fit_vertices, headroom
from support import fields

DISTANCE = np.linspace(-6000, 6000, 61)


def box(left, right, top, floor, density, fixed=False):
    outline = np.array([left - 1j * top, right - 1j * top, right - 1j * floor, left - 1j * floor])
    return Body("box", (outline,), Properties(density), strike=8000, fixed=fixed)


def fitted(bodies, top, floor, density, free=()):
    observed = fields.prism_gravity(DISTANCE, 0, 0, (-2000, 2000, -4000, 4000, top, floor), density)
    return fit_vertices(
        bodies, list(free), Target(DISTANCE + 0j, observed, Measurement(), Regional()), None, SILENT
    )


def test_headroom_is_up_to_the_line_through_stations_in_any_order():
    assert headroom(np.array([50 - 10j]), np.array([100 + 40j, 0 + 20j])) == pytest.approx(40)


def test_a_shared_vertex_moves_for_both_bodies():
    left, right = fitted([box(-2000, 0, 0, 500, -300), box(0, 2000, 0, 500, -300)], 0, 900, -300)
    assert left.rings[0][2] == right.rings[0][3] == pytest.approx(-900j, abs=20)


def test_a_vertex_of_a_fixed_body_stays():
    left, _ = fitted([box(-2000, 0, 0, 500, -300), box(0, 2000, 0, 500, -300, fixed=True)], 0, 900, -300)
    assert left.rings[0][2] == -500j
    assert left.rings[0][3].imag < -900


def test_a_density_is_fitted_with_the_floor():
    (body,) = fitted([box(-2000, 2000, 0, 700, -250)], 0, 900, -300, free=[0])
    assert body.properties.density == pytest.approx(-300, rel=0.03)
    assert body.rings[0][2:].imag == pytest.approx(-900, rel=0.03)


def test_no_vertex_rises_above_the_stations():
    (body,) = fitted([box(-2000, 2000, 100, 900, 200)], 0, 900, 400)
    assert body.rings[0].imag.max() < 0
