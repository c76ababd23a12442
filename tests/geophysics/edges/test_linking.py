import numpy as np
import pytest
from gravmag.processing.geophysics.edges.crests import Crests
from gravmag.processing.geophysics.edges.linking import Lineament, link_crests
from support.scenes import X, on_grid


def link(points, threshold=0.5, shortest=500, noise=0):
    steps = np.gradient(points)
    ones = np.ones(len(points))
    return link_crests(Crests(points, ones, ones, steps / np.abs(steps)), on_grid(X), threshold, shortest, noise)


@pytest.mark.parametrize("way", [1, -1])
def test_length_and_bearing_hold_in_both_directions(way):
    line = Lineament(np.array([0, 300 + 400j, 600 + 800j])[::way], 1)
    assert line.length == pytest.approx(1000)
    assert line.bearing == pytest.approx(np.degrees(np.arctan2(3, 4)))


@pytest.mark.parametrize(("missing", "lines"), [([20], 1), ([20, 21], 2)])
def test_one_missing_cell_is_bridged(missing, lines):
    assert len(link(np.delete(np.arange(41) * 100j, missing))) == lines


@pytest.mark.parametrize("limit", [{"threshold": 1.1}, {"shortest": 4100}, {"noise": 0.3}])
def test_weak_short_and_noisy_lines_are_dropped(limit):
    points = np.arange(41) * 100j
    assert [line.length for line in link(points)] == pytest.approx([4000])
    assert link(points, **limit) == []


def test_an_arc_is_cut_into_pieces_that_each_have_a_strike():
    lines = link(5000 * np.exp(1j * np.linspace(0, np.pi, 158)))
    assert len(lines) >= 3
    assert sum(line.length for line in lines) == pytest.approx(5000 * np.pi, rel=0.01)
