from dataclasses import replace

import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.forward.measurement import Measurement, Properties
from gravmag.processing.geophysics.forward.polygons import Body
from gravmag.processing.geophysics.modelling.linear_fit import Regional
from gravmag.processing.geophysics.modelling.section_fit import FitOptions, fit_section
from support import fields

DISTANCE = np.linspace(-6000, 6000, 61)


def graben(floor, density, left=-2000, right=1500):
    outline = np.array([left, right, right - 1j * floor, left - 1j * floor])
    return Body("graben", (outline,), Properties(density), strike=8000)


def gravity(floor, density, left=-2000, right=1500):
    return fields.prism_gravity(DISTANCE, 0, 0, (left, right, -4000, 4000, 0, floor), density)


def fitted(bodies, observed, **options):
    return fit_section(bodies, DISTANCE + 0j, observed, Measurement(), FitOptions(**options), lambda _: None)


def test_a_density_is_found_beside_a_fixed_body_and_a_sloping_regional():
    observed = gravity(900, -350) + gravity(400, 200, 3000, 4000) + 80 - DISTANCE / 2000
    observed[7] = np.nan
    bodies = [graben(900, -100), replace(graben(400, 200, 3000, 4000), fixed=True)]
    found = fitted(bodies, observed, properties=True, regional=Regional(2))
    assert [body.properties.density for body in found] == pytest.approx([-350, 200], abs=1e-3)


def test_the_floor_is_found_and_the_outcrops_stay():
    outline = fitted([graben(500, -350)], gravity(900, -350), vertices=True)[0].rings[0]
    assert outline[:2].tolist() == [-2000, 1500]
    assert outline[2:] == pytest.approx([1500 - 900j, -2000 - 900j], abs=5)


def test_no_vertex_moves_farther_than_allowed():
    outline = fitted([graben(500, -350)], gravity(900, -350), vertices=True, max_shift=100)[0].rings[0]
    assert outline[2:].imag == pytest.approx(-600)


def test_a_fit_needs_observations_and_something_to_move():
    with pytest.raises(InputError, match="needs observed"):
        fitted([graben(500, -350)], DISTANCE * np.nan, properties=True)
    with pytest.raises(InputError, match="No vertex can move"):
        fitted([replace(graben(500, -350), fixed=True)], gravity(900, -350), vertices=True)
