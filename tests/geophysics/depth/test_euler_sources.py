import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.depth.euler_sources import default_indices, find_sources
from support import buried_blocks, fields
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


def sources_and_misses(survey):
    found = find_sources(survey.grid, default_indices(survey.unit), 1, 15, Record())
    return found, buried_blocks.depth_misses(survey.blocks, found.east, found.north, found.depth)


@pytest.mark.parametrize(("seed", "inclination"), list(enumerate([90, -55, 30, -10, buried_blocks.GRAVITY], 300)))
def test_a_lone_block_is_found_within_two_errors(seed, inclination):
    found, misses = sources_and_misses(buried_blocks.lone(seed, inclination))
    assert len(found)
    assert (misses <= 2 * found.depth_error).all()
    assert (2 * found.depth_error < found.depth).all()


@pytest.mark.parametrize("inclination", [-40, buried_blocks.GRAVITY])
def test_errors_reach_crowded_bodies_without_being_useless(inclination):
    found, misses = sources_and_misses(buried_blocks.crowded(300, inclination))
    assert len(found) >= 6
    assert np.mean(misses <= 2 * found.depth_error) >= 0.9
    assert np.median(found.depth_error / found.depth) < 0.33


def test_a_thin_dike_is_not_taken_for_a_deeper_compact_body():
    x, y = fields.mesh(90, 90)
    dike = buried_blocks.Block(0, 0, 30, 30_000, 400, 20_000, 25, 1)
    plug = buried_blocks.Block(1500, 0, 500, 500, 600, 1200, 0, 0.3)
    values = sum(buried_blocks.block_field(x, y, block, 60) for block in (dike, plug))
    found = find_sources(on_grid(values), default_indices("nT"), 1, 15, Record())
    (aside,) = buried_blocks.distances_aside([dike], found.east + x[0, 0], found.north + y[0, 0])
    assert set(found.index[aside < 100]) == {1}
    assert found.depth[aside < 100] == pytest.approx(400, rel=0.15)


def test_depths_and_errors_follow_the_cell_size_but_not_the_fields_unit_or_level():
    grid = buried_blocks.lone(310, 45).grid
    indices = default_indices("nT")
    found = find_sources(grid, indices, 1, 15, Record())
    changed = find_sources(Grid(500 - 3 * grid.values, 4 * grid.dx, 4 * grid.dy), indices, 1, 15, Record())
    assert changed.depth == pytest.approx(4 * found.depth, rel=0.01)
    assert changed.depth_error == pytest.approx(4 * found.depth_error, rel=0.02)


def test_errors_reach_flat_bodies_in_gravity():
    for seed in range(300, 312):
        found, misses = sources_and_misses(buried_blocks.plate(seed))
        assert len(found)
        assert (misses <= 2 * found.depth_error).all()


@pytest.mark.parametrize(("width", "is_flat"), [(1200, True), (100, False)])
def test_a_plate_is_warned_of_and_a_small_mass_is_not(width, is_flat):
    values = fields.prism_gravity(X, Y, 0, (-width / 2, width / 2, -width / 2, width / 2, 300, 350), 300)
    journal = Record()
    found = find_sources(on_grid(values), default_indices("mGal"), 1, 15, journal)
    assert any("wide, flat bodies" in warning for warning in journal.warnings) == is_flat
    assert (found.depth_error[0] > 0.3 * found.depth[0]) == is_flat
