import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.edges.lineaments import (
    Tracing,
    densify,
    migration,
    nearest_parallel,
    trace_lineaments,
)
from gravmag.processing.geophysics.edges.linking import Lineament
from support import fields
from support.journal import Record
from support.scenes import BLOCK, X, Y, centred, dipping_contact, noise, on_grid, turned


def trace(grid, **settings):
    journal = Record()
    return trace_lineaments(grid, Tracing(**settings), journal, journal.chose), journal


@pytest.mark.parametrize(("turn", "share"), [(0, 0), (45, 0.0005), (10, 0.003)])
def test_the_edges_of_a_block(turn, share):
    values = fields.prism_gravity(*turned(X, Y, turn), 0, (*BLOCK[:4], 200, 4000), 300)
    found, journal = trace(on_grid(values + noise(0, share * values.max())))
    points = np.concatenate([densify(vertices, 50)[0] for vertices in found.vertices])
    x, y = turned(*centred(points.real, points.imag), turn)
    assert np.mean(np.abs(np.maximum(abs(x) - 5000, abs(y) - 4000)) <= 100) > 0.9
    longest = np.argsort(-found.length)[:4]
    assert found.length[longest].sum() > 0.8 * 36_000  # crests fade at the corners
    assert sorted((found.strike[longest] - turn + 45) % 180 - 45) == pytest.approx([0, 0, 90, 90], abs=4)
    assert journal.chosen["min_length"] == 800


def test_lines_move_down_the_dip_and_azimuths_are_true():
    found, _ = trace(on_grid(dipping_contact(), convergence=10), heights=[600, 0, 300, 0])
    assert found.height.tolist() == [0, 300, 600]
    assert found.strike == pytest.approx(10, abs=1)
    assert found.dip_direction == pytest.approx([100, 100, np.nan], abs=3, nan_ok=True)


def test_a_climbing_ridge_is_not_broken():
    across, along = turned(X, Y, 30)
    found, journal = trace(on_grid(np.exp(along / 4000 - (across / 1500) ** 2)), is_edge_map=True, threshold=0.3)
    assert found.strike == pytest.approx([30], abs=1)
    assert found.length[0] > 10_000
    assert "threshold" not in journal.chosen


def test_a_flat_map_gives_a_warning_and_no_lines():
    found, journal = trace(on_grid(np.zeros((20, 20))), heights=[0, 100])
    assert all(len(column) == 0 for column in found.columns().values())
    assert journal.warnings == ["0 lineaments reach the least strength and length."]


@pytest.mark.parametrize("settings", [{"heights": [-1]}, {"heights": [100], "is_edge_map": True}])
def test_impossible_heights_are_refused(settings):
    with pytest.raises(InputError, match="Continuation heights"):
        Tracing(**settings)


def test_only_the_move_across_a_line_counts():
    lines = [Lineament(np.array([0, 2000j]) + east, 1) for east in (0, 5000)]
    higher = [Lineament(np.array([2000j, 0]) + 120 + 70j, 1)]
    moves = migration(lines, higher, 100, 300)
    assert moves[0] == pytest.approx(120)
    assert np.isnan(moves[1])


def test_densified_steps_add_up_to_the_line():
    points, steps = densify(np.array([0, 300 + 400j]), 120)
    assert points == pytest.approx((np.arange(5) + 0.5) * (60 + 80j))
    assert steps == pytest.approx(np.full(5, 60 + 80j))


def test_a_nearer_line_that_crosses_is_passed_over():
    others, other_steps = np.array([10, 50j, 500]), np.array([1, -1j, 1j])
    ways = nearest_parallel(np.array([0, 900j]), np.array([1j, 1j]), others, other_steps, 100, 20)
    assert ways[0] == 50j
    assert np.isnan(ways[1])
