import numpy as np
import pytest
from gravmag.processing.geophysics.depth.euler import Acceptance, euler_deconvolution
from gravmag.processing.geophysics.depth.euler_clusters import cluster_solutions, default_radius, default_size
from gravmag.processing.geophysics.depth.solutions import Solutions
from support import buried_blocks
from support.journal import Record
from support.scenes import X, on_grid


def solutions(points):
    ones = np.ones(len(points))
    return Solutions(*points.T, 3 * ones, 4 * ones, 7 * ones, 0.1 * ones)


def test_a_cluster_is_its_members_mean_with_their_scatter_in_its_errors():
    rng = np.random.default_rng(0)
    groups = [rng.normal((0, 0, 500), 10, (60, 3)), rng.normal((0, 0, 1500), 10, (30, 3))]
    strays = [[5000, 0, 500], [0, 5000, 500]]
    journal = Record()
    found = cluster_solutions(solutions(np.vstack([*groups, strays])), 200, 5, journal)
    assert journal.lines == ["90 solutions form 2 clusters."]
    for row, group in zip(np.argsort(found.depth), groups):
        assert found.count[row] == len(group)
        assert [found.east[row], found.north[row], found.depth[row]] == pytest.approx(group.mean(axis=0))
        assert found.depth_error[row] == pytest.approx(np.hypot(group[:, 2].std(), 6 * 3))
        assert found.position_error[row] == pytest.approx(np.sqrt(group[:, :2].var(axis=0).sum() + (3 * 4) ** 2))
    assert set(found.index) == {0.1}


def test_errors_cover_the_shift_from_noise_and_neighbours():
    misses = []
    for seed, (shape, index) in enumerate(buried_blocks.MAGNETIC_INDICES.items()):
        survey = buried_blocks.simple_shapes(seed, 60, noise=0.003)
        found = euler_deconvolution(survey.grid, index, 11, Acceptance(), Record())
        clusters = cluster_solutions(found, default_radius(survey.grid, 11), default_size(11), Record())
        misses.extend(buried_blocks.misses_over_shape(survey, clusters, shape)[0])
    assert len(misses) > 30
    assert np.mean(np.array(misses) < 2) > 0.9
    assert np.median(misses) > 0.3


def test_a_fault_stays_a_row_of_clusters():
    east = np.arange(0, 10_000, 10.0)
    found = cluster_solutions(solutions(np.column_stack([east, 0 * east, 0 * east + 500])), 300, 5, Record())
    assert np.diff(np.r_[0, np.sort(found.east), 10_000]).max() < 700


@pytest.mark.parametrize("count", [0, 2])
def test_too_few_solutions_give_no_clusters(count):
    found = cluster_solutions(solutions(np.ones((count, 3))), 100, 3, Record())
    assert {len(column) for column in found.columns().values()} == {0}


def test_defaults_follow_the_window():
    assert default_radius(on_grid(X), 12) == 300
    assert [default_size(window) for window in (3, 12)] == [3, 18]
