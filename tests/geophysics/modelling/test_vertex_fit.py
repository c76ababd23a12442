import numpy as np
import pytest
from gravmag.processing.geophysics.basics.progress import SILENT
from gravmag.processing.geophysics.forward.measurement import Component, Measurement, Properties
from gravmag.processing.geophysics.forward.polygons import Body, section_field
from gravmag.processing.geophysics.modelling.linear_fit import Regional
from gravmag.processing.geophysics.modelling.shape_fit import Target, headroom
from gravmag.processing.geophysics.modelling.vertex_fit import fit_vertices
from support import fields

DISTANCE = np.linspace(-6000, 6000, 61)


def box(left, right, top, floor, density, fixed=False):
    outline = np.array([left - 1j * top, right - 1j * top, right - 1j * floor, left - 1j * floor])
    return Body("box", (outline,), Properties(density), strike=8000, fixed=fixed)


def fitted(bodies, top, floor, density, free=()):
    observed = fields.prism_gravity(DISTANCE, 0, 0, (-2000, 2000, -4000, 4000, top, floor), density)
    return fit_vertices(
        bodies,
        list(free),
        Target(DISTANCE + 0j, observed, Measurement(), Regional()),
        None,
        SILENT,
        lambda _: None,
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


def fit_and_doubts(bodies, observed, measurement=None, max_shift=None):
    """The fitted bodies, their RMS misfit and the warnings."""
    target = Target(DISTANCE + 0j, observed, measurement or Measurement(), Regional())
    doubts = []
    found = fit_vertices(bodies, [], target, max_shift, SILENT, doubts.append)
    return found, np.std(observed - section_field(found, target.stations, target.measurement)), doubts


def noisy_graben(seed):
    noise = np.random.default_rng(seed).normal(0, 0.05, len(DISTANCE))
    return fields.prism_gravity(DISTANCE, 0, 0, (-2000, 2000, -4000, 4000, 0, 900), -300) + noise


@pytest.mark.parametrize("seed", range(5))
def test_any_poor_start_reaches_the_noise_without_a_needle(seed):
    random = np.random.default_rng(seed)
    floor = np.linspace(1500, -1500, random.integers(3, 11)) - 1j * random.uniform(200, 2500)
    start = Body("fill", (np.r_[-2000, 2000, floor],), Properties(-300), strike=8000)
    (body,), misfit, doubts = fit_and_doubts([start], noisy_graben(seed))
    assert misfit < 0.07
    assert body.rings[0].imag.min() == pytest.approx(-900, rel=0.25)
    assert not doubts


def test_magnetic_bodies_are_found_from_beside_their_anomalies():
    def block(centre, top):
        return Body("plug", box(centre - 300, centre + 300, top, 1500, 0).rings, Properties(0, 0.03))

    measurement = Measurement(Component.TOTAL_FIELD, -30, 0, 40_000, -90)
    observed = section_field([block(-2500, 250), block(2000, 400)], DISTANCE + 0j, measurement)
    observed += np.random.default_rng(0).normal(0, 1, len(DISTANCE))
    found, misfit, doubts = fit_and_doubts([block(-4500, 800), block(4000, 800)], observed, measurement)
    assert [body.rings[0][:2].mean() for body in found] == pytest.approx([-2500 - 250j, 2000 - 400j], abs=60)
    assert misfit < 1.4
    assert not doubts


def test_a_fit_that_is_held_back_says_so():
    _, _, (doubt,) = fit_and_doubts([box(-2000, 2000, 0, 300, -300)], noisy_graben(0), max_shift=100)
    assert "stalled" in doubt
    assert "as far as they may" in doubt


def test_a_needle_that_the_data_demand_is_named():
    def wedge(depth):
        return Body("wedge", (np.array([-400, 400, -1j * depth]),), Properties(500))

    observed = section_field([wedge(3000)], DISTANCE + 0j, Measurement())
    _, _, (doubt,) = fit_and_doubts([wedge(600)], observed)
    assert "'wedge' out into a needle" in doubt


def doubts_on_short_profile(count, neighbour_density, noise):
    """One body is fitted to the field of itself and a neighbour."""
    distance = np.linspace(-5000, 5000, count)
    observed = np.random.default_rng(count).normal(0, noise, count)
    for west, density in ((-500, 500), (-4000, neighbour_density)):
        observed += fields.prism_gravity(distance, 0, 0, (west, west + 1000, -4000, 4000, 300, 900), density)
    target = Target(distance + 0j, observed, Measurement(), Regional())
    doubts = []
    fit_vertices([box(-700, 700, 400, 1000, 500)], [], target, None, SILENT, doubts.append)
    return doubts


@pytest.mark.parametrize("count", [11, 15, 21])
def test_a_missing_body_is_not_taken_for_noise_between_few_stations(count):
    stall, needle = doubts_on_short_profile(count, -500, noise=0)
    assert "too few to tell how much is noise" in stall
    assert "'box' out into a needle" in needle


@pytest.mark.parametrize(("count", "noise"), [(11, 0.1), (21, 0.1), (51, 0.7)])
def test_noise_alone_is_no_stall(count, noise):
    assert not doubts_on_short_profile(count, 0, noise)
