import numpy as np
from gravmag.processing.geophysics.basics.gaps import fill_gaps
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.edges import edge_maps as edges
from gravmag.processing.geophysics.filters import grid_preparation as levelled
from gravmag.processing.geophysics.filters.continuation import upward_continuation
from gravmag.processing.geophysics.filters.derivatives import DOWN, EAST, NORTH, downward_derivative
from gravmag.processing.geophysics.filters.wavenumber import Spectrum, apply_filter
from hypothesis import given
from hypothesis import strategies as st
from support import fields

shapes = st.tuples(st.integers(3, 40), st.integers(3, 40))
seeds = st.integers(0, 10_000)


@given(shapes, st.floats(-1, 1), st.floats(-1, 1), seeds)
def test_a_plane_is_handled_exactly_whatever_the_gaps(shape, east, north, seed):
    x, y = fields.mesh(*shape, 50, 80)
    plane = 1e5 + east * x + north * y
    plane[2:][np.random.default_rng(seed).random(shape)[2:] < 0.3] = np.nan
    spectrum = Spectrum(Grid(plane, 50, 80))
    blank = 0 * plane
    for filter_, expected in (
        (EAST, east + blank),
        (NORTH, north + blank),
        (DOWN, blank),
        (upward_continuation(99), plane),
    ):
        np.testing.assert_allclose(spectrum.apply(filter_), expected, atol=1e-7)


@given(shapes, seeds)
def test_continuing_by_nothing_changes_nothing(shape, seed):
    values = np.random.default_rng(seed).normal(size=shape)
    np.testing.assert_allclose(apply_filter(Grid(values, 1, 2), upward_continuation(0)).values, values, atol=1e-12)


@given(shapes, seeds)
def test_transposing_a_periodic_grid_swaps_east_and_north(shape, seed):
    values = np.random.default_rng(seed).normal(size=shape)
    north = apply_filter(Grid(values, 3, 2), NORTH, 0).values
    np.testing.assert_allclose(apply_filter(Grid(values.T, 2, 3), EAST, 0).values.T, north, atol=1e-12)


def test_second_derivatives_satisfy_laplace():
    x, y = fields.mesh(64, 80)
    spectrum = Spectrum(Grid(fields.point_mass(x, y, 700), 100, 100))
    total = sum(spectrum.apply(f) for f in (EAST.then(EAST), NORTH.then(NORTH), downward_derivative(2)))
    assert np.abs(total).max() < 1e-15


def test_single_precision_on_large_grids_keeps_a_small_anomaly_on_a_large_level(monkeypatch):
    x, y = fields.mesh(200, 180)
    double = edges.tilt(Grid(fields.point_mass(x, y, 1000), 100, 100)).values
    monkeypatch.setattr(levelled, "SINGLE_PRECISION_FROM", 0)
    result = edges.tilt(Grid(978_000 + fields.point_mass(x, y, 1000), 100, 100)).values
    assert result.dtype == np.float32
    near = np.hypot(x, y) < 3000
    assert np.abs(result - double)[near].max() < 0.02
    assert np.abs(result - fields.point_mass_tilt(x, y, 1000))[near].max() < 0.3


def test_derivatives_stay_right_up_to_the_edge_of_a_gap():
    x, y = fields.mesh(150, 150)
    values = fields.point_mass(x, y, 1500)
    values[np.hypot(x - 900, y + 400) < 450] = np.nan
    east, _, down = fields.point_mass_gradient(x, y, 1500)
    spectrum = Spectrum(Grid(values, 100, 100))
    assert np.nanmax(np.abs(spectrum.apply(EAST) - east)) < 0.03 * down.max()
    assert np.nanmax(np.abs(spectrum.apply(DOWN) - down)) < 0.05 * down.max()


@given(st.tuples(st.integers(3, 90), st.integers(3, 90)), seeds, st.floats(0, 0.99))
def test_filling_keeps_the_data_and_stays_near_their_range(shape, seed, share):
    rng = np.random.default_rng(seed)
    values = rng.uniform(-1, 1, shape)
    blank = rng.random(shape) < share
    blank[0, 0] = False
    filled = np.where(blank, np.nan, values)
    fill_gaps(filled)
    assert np.array_equal(filled[~blank], values[~blank])
    assert np.abs(filled).max() < 3
