"""Filters on crowded geology, cut by the edge, with noise and an offset."""

import gravmag
import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.filters.completion import complete
from hypothesis import given, settings
from hypothesis import strategies as st
from support import districts, fields, real_geology
from support.districts import AXES, miss

SEEDS = range(5)
pytestmark = pytest.mark.filterwarnings("ignore:The filter is stabilised")


def test_derivative_continuation_and_tilt_inside_a_ragged_outline():
    misses = []
    for seed in SEEDS:
        data = districts.surveyed(districts.gravity(seed), seed, 0.002, ragged=True)
        east, north, down = districts.gravity_gradient(seed)
        turn = gravmag.tilt(data, *AXES) - np.degrees(np.arctan2(down, np.hypot(east, north)))
        up = miss(gravmag.upward_continuation(data, *AXES, 1000), districts.gravity(seed, 1000))
        misses.append([miss(gravmag.derivative(data, *AXES), down), up, np.sqrt(np.nanmean(turn**2))])
    assert (np.median(misses, axis=0) < [12, 5, 16]).all()


@pytest.mark.parametrize(("inclination", "limit"), [(60, 16), (-20, 55), (-5, 45)])
def test_a_district_is_reduced_to_the_pole(inclination, limit):
    misses = []
    for seed in SEEDS:
        data = districts.surveyed(districts.magnetic(seed, (inclination, 8)), seed, 1)
        misses.append(miss(gravmag.reduce_to_pole(data, *AXES, inclination, 8), districts.magnetic(seed)))
    assert np.median(misses) < limit


@pytest.mark.parametrize(("inclination", "limit"), [(60, 16), (-20, 45), (-5, 55)])
def test_windows_of_a_real_survey_are_reduced_to_the_pole(inclination, limit):
    misses = []
    for seed in range(7):
        data, declination, cell, truth = real_geology.window("Rio", inclination, seed)
        axis = np.arange(len(data)) * cell
        misses.append(miss(gravmag.reduce_to_pole(data, axis, axis, inclination, declination), truth))
    assert np.median(misses) < limit


@pytest.mark.parametrize("ragged", [False, True])
def test_a_grid_of_many_levels_keeps_the_closed_form(ragged):
    x, y = fields.mesh(523, 610, 30, 25)
    data = np.where(ragged & fields.ragged_border(x.shape), np.nan, fields.point_mass(x, y, 1000) + 1e-3 * x)
    down = fields.point_mass_gradient(x, y, 1000)[2]
    assert np.nanmax(np.abs(gravmag.derivative(data, x[0], y[:, 0]) - down)) < 0.01 * down.max()


def test_a_contact_stays_a_step_beyond_the_edges():
    x, y = fields.mesh(60, 70, 200, 200)
    depths = gravmag.tilt_depth(np.arctan((x + 700) / 500), x[0], y[:, 0])["depth"]
    assert np.median(depths) == pytest.approx(500, rel=0.15)


@settings(max_examples=10)
@given(st.floats(-1e5, 1e5), st.floats(0.01, 100), st.sampled_from([-1, 1]))
def test_the_prediction_follows_the_datas_level_scale_and_sign(level, scale, sign):
    data = fields.rough_surface((30, 40), 1)
    data[10:14, 20:] = np.nan
    plain, moved = (complete(Grid(each, 50, 70), (10, 10)) for each in (data, level + sign * scale * data))
    np.testing.assert_allclose(moved.values, sign * scale * plain.values, atol=0.01 * scale)


@given(st.tuples(st.integers(3, 150), st.integers(3, 150)), st.integers(0, 10_000), st.floats(0, 0.999))
def test_any_scatter_of_cells_is_kept_and_completed_within_bounds(shape, seed, share):
    random = np.random.default_rng(seed)
    data = random.uniform(-1, 1, shape)
    known = random.random(shape) >= share
    known[0, 0] = True
    grid = Grid(np.where(known, data, np.nan), 10, 10)
    found = complete(grid, (5, 5))
    restored = found.values[: shape[0], : shape[1]] + found.trend.at(grid.east, grid.north[:, None])
    np.testing.assert_allclose(restored[known], data[known], atol=1e-9)
    assert np.abs(found.values).max() < 15


def dipoles(x, y, height=0.0):
    random = np.random.default_rng(1)
    places = random.uniform([1.1 * x.min(), 1.1 * y.min(), 400], [1.1 * x.max(), 1.1 * y.max(), 1200], (60, 3))
    return sum(fields.dipole(x - e, y - n, z + height, moment=random.normal() * z**3) for e, n, z in places)


@pytest.mark.parametrize(
    ("cells", "blank", "limit"),
    [
        (260, lambda row, chance: chance < 0, 8),
        (100, lambda row, chance: chance < 0.1, 8),
        (100, lambda row, chance: chance < 0.9, 35),
        (200, lambda row, chance: row % 4 > 0, 15),
    ],
    ids=["whole", "pinholes", "sparse", "flight lines"],
)
def test_compact_bodies_under_scattered_blanks(cells, blank, limit):
    x, y = fields.mesh(cells, cells)
    data = dipoles(x, y)
    data[blank(np.indices(x.shape)[0], np.random.default_rng(0).random(x.shape))] = np.nan
    assert miss(gravmag.derivative(data, x[0], y[:, 0]), dipoles(x, y, -0.5) - dipoles(x, y, 0.5)) < limit


def test_a_lone_body_at_low_latitude_gets_no_false_belt():
    x, y = fields.mesh(90, 100)
    found = gravmag.reduce_to_pole(fields.dipole(x, y, 800, (-20, 5)), x[0], y[:, 0], -20, 5)
    assert miss(found, fields.dipole(x, y, 800)) < 5
