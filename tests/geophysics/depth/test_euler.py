import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.depth import euler
from support import fields
from support.journal import Record


@pytest.mark.parametrize("index", [-1, 0, 0.5, 2])
def test_a_window_equals_ordinary_least_squares(index):
    x, y = fields.mesh(8, 8, 100, 140)
    rng = np.random.default_rng(1)
    gradient = [part * rng.normal(1, 0.02, x.shape) for part in fields.point_mass_gradient(x - 60, y, 500)]
    values = 40 + fields.point_mass(x - 60, y, 500) * (1 if index >= 0 else -1)
    grid = Grid(values, 100, 140)
    found, _ = euler.solve_windows(grid, gradient, index, 8, euler.Acceptance(tolerance=1e3, max_distance=1e9))
    design = np.column_stack([*(part.ravel() for part in gradient), np.ones(64)])
    data = (grid.east * gradient[0] + grid.north[:, None] * gradient[1] + index * values).ravel()
    solution, misfit = np.linalg.lstsq(design, data, rcond=None)[:2]
    variance = misfit / 60 * np.diag(np.linalg.inv(design.T @ design))
    assert np.ravel([found.east, found.north, found.depth]) == pytest.approx(solution[:3])
    assert found.depth_error == pytest.approx([np.sqrt(variance[2])])
    assert found.position_error == pytest.approx([np.sqrt(variance[:2].sum())])
    assert found.base == pytest.approx([solution[3] / index if index else np.nan], nan_ok=True)


def test_index_zero_finds_the_top_of_a_thin_gravity_dike():
    x, y = fields.mesh(200, 200)
    values = fields.prism_gravity(x, y, 0, (-10, 10, -6000, 6000, 400, 40_000), 500)
    found = euler.euler_deconvolution(Grid(values, 100, 100), 0, 11, euler.Acceptance(), Record())
    assert np.median(found.depth) == pytest.approx(400, rel=0.05)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_plane_has_no_sources(dtype):
    x, y = fields.mesh(60, 60)
    plane = Grid((50_000 + 0.013 * x - 0.007 * y).astype(dtype), 100, 100)
    journal = Record()
    assert len(euler.euler_deconvolution(plane, 1, 11, euler.Acceptance(), journal)) == 0
    assert journal.lines[0] == f"Accepted 0 of {50 * 50:,} windows."
    assert "No solution passed" in journal.warnings[0]


def solve_exactly(acceptance, shape=(40, 40)):
    """A mass 500 m down, with its true derivatives. Each window gives the same answer."""
    x, y = fields.mesh(*shape)
    grid = Grid(7 + fields.point_mass(x, y, 500), 100, 100)
    return euler.solve_windows(grid, fields.point_mass_gradient(x, y, 500), 2, 5, acceptance)


def test_tiles_join_without_a_seam():
    found, _ = solve_exactly(euler.Acceptance(), (2 * euler.TILE_ROWS + 5, 2 * euler.TILE_COLUMNS + 5))
    assert len(found) == 5 * 5  # the windows that lie over the mass
    assert found.east == pytest.approx(100 * (euler.TILE_COLUMNS + 2))
    assert found.north == pytest.approx(100 * (euler.TILE_ROWS + 2))
    assert found.depth == pytest.approx(500)
    assert found.base == pytest.approx(7)


@pytest.mark.parametrize(
    ("limits", "rule", "accepted"),
    [
        ({"min_depth": 501}, euler.DEPTH_RANGE, 0),
        ({"max_depth": 499}, euler.DEPTH_RANGE, 0),
        ({"max_distance": 100}, euler.DISTANCE, 4),
        ({"min_depth": 499, "max_depth": 501, "max_distance": 200}, euler.DISTANCE, 12),
    ],
)
def test_each_window_is_accepted_or_falls_to_one_rule(limits, rule, accepted):
    found, rejected = solve_exactly(euler.Acceptance(**limits))
    assert len(found) == accepted
    assert rejected == {rule: 36 * 36 - accepted}


def test_an_empty_range_of_depths_is_refused():
    with pytest.raises(InputError, match="least depth"):
        euler.Acceptance(min_depth=500, max_depth=500)


def test_the_vertical_gradient_takes_the_fields_own_index():
    x, y = fields.mesh(80, 80)
    grid = Grid(fields.point_mass(x, y, 600), 100, 100)
    found = euler.euler_deconvolution(grid, 2, 11, euler.Acceptance(), Record(), on_vertical_gradient=True)
    over_the_mass = np.hypot(found.east + x[0, 0], found.north + y[0, 0]) < 300
    assert over_the_mass.sum() >= 10 * 10
    assert found.depth[over_the_mass] == pytest.approx(600, rel=0.01)
    assert set(found.index) == {2}


@pytest.mark.parametrize("blank", [False, True])
@pytest.mark.parametrize(("field", "index"), [(fields.point_mass, 2), (fields.dipole, 3)])
def test_the_vertical_gradient_of_exact_data_gives_no_false_sources(field, index, blank):
    x, y = fields.mesh(100, 100)
    values = field(x - 300, y, 600)
    values[:12, :20] = np.nan if blank else values[:12, :20]
    journal = Record()
    found = euler.euler_deconvolution(Grid(values, 100, 100), index, 11, euler.Acceptance(), journal, True)
    assert len(found) >= 10 * 10
    assert found.depth == pytest.approx(600, rel=0.02)
    assert euler.FAR in journal.lines[-1]
