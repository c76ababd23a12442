import numpy as np
import pytest
from gravmag.processing.geophysics.depth.depth_ranges import WIDENING, match_clusters
from gravmag.processing.geophysics.depth.solutions import Solutions


def clusters(*rows):
    east, north, depth = np.array(rows, float).reshape(-1, 3).T
    return Solutions(east, north, depth, *[0 * depth] * 4)


def test_clusters_are_matched_in_plan_and_counted_once_a_draw():
    random = np.random.default_rng(0)
    draws = []
    for number in range(1000):
        rows = [(*random.normal(0, 20, 2), random.lognormal(np.log(800), 0.2)), (150, 0, 5000)]
        rows += [(3000, 0, 400)] * (number % 5 < 3) + [(0, 9000, 100)] * (number % 5 == 0)
        draws.append(clusters(*rows))
    found = match_clusters(draws, 300, 0.5)
    assert found.found.tolist() == [1, 0.6]
    assert found.east == pytest.approx([0, 3000], abs=60)
    assert found.depth == pytest.approx([800, 400], rel=0.03)
    half_range = np.exp(1.645 * 0.2 * WIDENING)
    assert [found.shallowest[0], found.deepest[0]] == pytest.approx([800 / half_range, 800 * half_range], rel=0.05)


def test_draws_without_clusters_give_none():
    assert not len(match_clusters([clusters()] * 20, 300, 0.5).depth)
