import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.basics.progress import SILENT
from gravmag.processing.geophysics.modelling import faulted_floor as faulted
from gravmag.processing.geophysics.modelling.basement_depth import basement_depth
from gravmag.processing.geophysics.modelling.basement_iteration import default_cutoff
from gravmag.processing.geophysics.modelling.interface_gravity import Interface
from support import fields
from support.journal import Record

DX, DY = 400, 500
X, Y = fields.mesh(32, 40, DX, DY)
ACROSS, ALONG = 0.8 * X + 0.6 * Y, 0.8 * Y - 0.6 * X


def graben(floor, length=9000, decay_depth=np.inf):
    """The gravity of an oblique prism 5 km wide, in slices."""
    ends = np.linspace(0, floor, 9)
    return sum(
        fields.prism_gravity(ACROSS, ALONG, 0, (-2500, 2500, -length / 2, length / 2, top, bottom), -400)
        * np.exp(-(top + bottom) / 2 / decay_depth)
        for top, bottom in zip(ends, ends[1:])
    )


def solve(values, noise=0.05, decay_depth=np.inf):
    grid = Grid(values + np.random.default_rng(0).normal(0, noise, X.shape), DX, DY)
    interface = Interface(-400, decay_depth)
    record = Record()
    return basement_depth(grid, interface, default_cutoff(grid, interface), None, record), record.warnings


@pytest.mark.parametrize(
    ("noise", "length", "decay_depth"), [(0.05, 9000, np.inf), (0.4, 90_000, np.inf), (0.05, 9000, 4000)]
)
def test_a_graben_has_no_moat(noise, length, decay_depth):
    relief, warnings = solve(graben(1800, length, decay_depth), noise, decay_depth)
    assert relief.has_walls
    assert relief.depth.max() < 1.2 * 1800
    assert np.median(relief.depth[(abs(ACROSS) < 2000) & (abs(ALONG) < 4000)]) == pytest.approx(1800, rel=0.07)
    assert not warnings


def test_a_noisy_bowl_stays_smooth():
    bowl = 1500 * np.exp(-(X**2 + Y**2) / 3000**2)
    cells = [each.ravel() for each in (X - DX / 2, X + DX / 2, Y - DY / 2, Y + DY / 2, 0 * bowl, bowl)]
    cells = [each[bowl.ravel() > 5] for each in cells]
    relief, warnings = solve(fields.prism_gravity(X[..., None], Y[..., None], 0, cells, -400).sum(axis=2), 0.2)
    assert not relief.has_walls
    assert relief.depth.max() == pytest.approx(bowl.max(), rel=0.07)
    assert not warnings


def test_a_large_grid_starts_from_a_coarser_one(monkeypatch):
    monkeypatch.setattr(faulted, "MOST_FIRST_CELLS", X.size - 1)
    grid = Grid(graben(1800), DX, DY)
    depth = faulted.faulted_floor(grid, np.ones(X.shape, bool), Interface(-400), 1000, None, SILENT)
    assert depth.max() == pytest.approx(1800, rel=0.2)


def test_a_floor_where_the_contrast_has_faded_is_doubted():
    _, warnings = solve(graben(2500, decay_depth=1200), decay_depth=1200)
    assert "poorly determined" in warnings[0]


def test_an_anomaly_of_the_wrong_sign_is_told_of():
    _, warnings = solve(graben(1000) + 5)
    assert any("wrong sign" in warning for warning in warnings)
