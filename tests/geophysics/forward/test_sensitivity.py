import numpy as np
import pytest
from gravmag.processing.geophysics.forward.measurement import Component, Measurement, Properties
from gravmag.processing.geophysics.forward.prisms import corner_function
from gravmag.processing.geophysics.forward.sensitivity import Sensitivity
from gravmag.processing.geophysics.forward.voxels import Mesh
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fields


def scene(relief, seed=0, measurement=None):
    rng, ground = np.random.default_rng(seed), fields.rough_surface((20, 24), relief, seed)
    mesh = Mesh(20, 24, 100, 120, np.linspace(ground.max(), ground.min() - 800, 17))
    cells = rng.uniform([3, 3], [16, 20], (40, 2))
    stations = np.column_stack(
        [cells[:, 1] * 100, cells[:, 0] * 120, ground[tuple(np.rint(cells).astype(int).T)] + 1]
    )
    operator = Sensitivity(mesh, stations, corner_function(measurement or Measurement(), Properties(1, 1)))
    return mesh, stations, operator, mesh.elevations[:-1, None, None] <= ground


@pytest.mark.parametrize(("relief", "limit"), [(0, 0.001), (80, 0.01), (300, 0.01)])
def test_the_forward_product_matches_a_direct_prism_sum(relief, limit):
    mesh, stations, operator, rock = scene(relief)
    x, y, z = np.arange(24) * 100.0, np.arange(20)[:, None] * 120.0, -mesh.elevations[:, None, None]
    bounds = (x - 50, x + 50, y - 60, y + 60, z[:-1], z[1:])
    for model in (rock * 300.0, rock * np.random.default_rng(1).normal(0, 300, mesh.shape)):
        direct = np.array(
            [fields.prism_gravity(east, north, -up, bounds, model).sum() for east, north, up in stations]
        )
        assert np.abs(operator.forward(model) - direct).max() < limit * np.abs(direct).max()


def test_one_magnetic_cell_is_a_dipole_from_afar():
    mesh, stations, operator, _ = scene(0, measurement=Measurement(Component.TOTAL_FIELD, -30, 25, 40_000))
    model = np.zeros(mesh.shape)
    model[-1, 9, 12] = 1
    moment = 100 * 120 * 50 * 40_000 / (400 * np.pi)
    expected = fields.dipole(stations[:, 0] - 1200, stations[:, 1] - 1080, 776, (-30, 25), moment=moment)
    assert np.abs(operator.forward(model) - expected).max() < 0.02 * np.abs(expected).max()


@settings(max_examples=8)
@given(st.integers(0, 99), st.sampled_from([0, 150]), st.sampled_from(list(Component)))
def test_the_adjoint_is_the_transpose(seed, relief, component):
    mesh, _, operator, _ = scene(relief, seed, Measurement(component, 50, 10))
    model, data = (
        np.random.default_rng(seed).normal(size=mesh.shape),
        np.random.default_rng(seed + 1).normal(size=40),
    )
    forward = operator.forward(model)
    assert forward @ data == pytest.approx(
        np.sum(operator.adjoint(data) * model), abs=1e-5 * np.linalg.norm(forward)
    )
