import numpy as np
import pytest
from gravmag.processing.geophysics.depth.euler_sources import default_indices, find_sources
from support import fields
from support.journal import Record
from support.scenes import SCENES, X, Y, centred, noise, noisy_scene, on_grid


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("scene", SCENES)
def test_three_noisy_sources(scene, seed):
    found = find_sources(on_grid(noisy_scene(scene, seed)), default_indices("nT"), 1, 15, Record())
    x, y = centred(found.east, found.north)
    assert sorted(found.index) == [1, 2, 3]
    for _, index, (east, north), depth in SCENES[scene]:
        (row,) = np.flatnonzero(found.index == index)
        assert found.depth[row] == pytest.approx(depth, rel=0.05)
        assert abs(found.depth[row] - depth) < 4 * found.depth_error[row]
        assert x[row] == pytest.approx(east, abs=50)
        assert north is None or y[row] == pytest.approx(north, abs=50)


def test_index_and_base_level_of_a_mass():
    grid = on_grid(40 + fields.point_mass(X, Y, 900))
    found = find_sources(grid, default_indices("mGal"), 1, 15, Record())
    assert found.fitted_index == pytest.approx([2], abs=0.02)
    assert found.depth == pytest.approx([900], rel=0.005)
    assert found.base == pytest.approx([40], abs=0.02)
    assert not len(find_sources(grid, [0], 1, 15, Record()))


def test_noise_gives_a_warning_and_no_sources():
    journal = Record()
    assert not len(find_sources(on_grid(noise(0)), default_indices(""), 1, 15, journal))
    assert "No source" in journal.warnings[0]
