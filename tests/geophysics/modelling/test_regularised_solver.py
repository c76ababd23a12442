import numpy as np
import pytest
from gravmag.processing.geophysics.basics.progress import SILENT
from gravmag.processing.geophysics.forward.measurement import Measurement, Properties
from gravmag.processing.geophysics.forward.prisms import corner_function
from gravmag.processing.geophysics.forward.sensitivity import Sensitivity
from gravmag.processing.geophysics.forward.voxels import Mesh
from gravmag.processing.geophysics.modelling.inversion_dual import Dual, Prior, blur
from gravmag.processing.geophysics.modelling.regularised_solver import depth_variance, invert
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear
from support import fields

MESH = Mesh(9, 10, 100, 100, np.linspace(0, -400, 5))
EAST, NORTH = (axis.ravel() for axis in np.meshgrid(MESH.east[2:-2], MESH.north[2:-2]))
DATA = fields.prism_gravity(EAST, NORTH, -10, (350, 550, 350, 450, 100, 300), 400)
ERRORS = np.linspace(0.01, 0.03, len(DATA)) * DATA.max()
DEPTH = np.zeros(MESH.shape) - MESH.centres[:, None, None]
VARIANCE = depth_variance(DEPTH, DEPTH > 0, MESH.thickness, 50, 2)


@pytest.fixture(scope="module")
def operator():
    stations = np.column_stack([EAST, NORTH, np.full(len(EAST), 10)])
    return Sensitivity(MESH, stations, corner_function(Measurement(), Properties(1)))


def dense_matrix():
    """Each cell's field at each station, in standard errors."""
    x, y, z = MESH.east, MESH.north[:, None], -MESH.elevations[:, None, None]
    cells = (x - 50, x + 50, y - 50, y + 50, z[:-1], z[1:])
    rows = [fields.prism_gravity(east, north, -10, cells, 1).ravel() for east, north in zip(EAST, NORTH)]
    return np.array(rows) / ERRORS[:, None]


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (0, 40)])
def test_the_dual_solves_the_damped_least_squares_problem(operator, bounds):
    beta = 3e-4
    design = np.vstack([dense_matrix(), np.diag(np.sqrt(beta / VARIANCE.ravel()))])
    expected = lsq_linear(design, np.r_[DATA / ERRORS, np.zeros(VARIANCE.size)], bounds, tol=1e-12).x
    dual = Dual(operator, DATA, ERRORS, Prior(VARIANCE, 0, *bounds, smoothing=0), 500, SILENT)
    dual.solve(beta, 1e-4)
    assert np.abs(dual.model().ravel() - expected).max() < 0.005 * expected.max()


@given(st.integers(0, 99), st.integers(0, 3))
def test_the_blur_is_a_symmetric_average(seed, passes):
    first, second = np.random.default_rng(seed).normal(size=(2, 3, 4, 5))
    blurred = blur(first, passes)
    assert np.sum(blurred * second) == pytest.approx(np.sum(first * blur(second, passes)))
    assert blurred.sum() == pytest.approx(first.sum())
    assert first.min() <= blurred.min() <= blurred.max() <= first.max()


def test_the_search_ends_where_the_misfit_meets_the_errors(operator):
    outcome = invert(operator, DATA, ERRORS, Prior(VARIANCE))
    assert np.mean((dense_matrix() @ outcome.model.ravel() - DATA / ERRORS) ** 2) == pytest.approx(1, abs=0.05)
    _, misfit, norm = np.transpose(sorted(outcome.curve))
    assert (np.diff(misfit) >= 0).all() and (np.diff(norm) <= 0).all()
    assert not outcome.failure


@pytest.mark.parametrize(
    ("errors", "upper", "budget", "cause"),
    [(100 * ERRORS, np.inf, 1000, "already fits"), (ERRORS, np.inf, 1, "ran out"), (ERRORS, 1, 1000, "stalled")],
)
def test_a_missed_target_has_its_cause(operator, errors, upper, budget, cause):
    assert cause in invert(operator, DATA, errors, Prior(VARIANCE, upper=upper), budget).failure
