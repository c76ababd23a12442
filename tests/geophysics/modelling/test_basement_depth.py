import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid, Stations
from gravmag.processing.geophysics.modelling.basement_depth import (
    basement_depth,
    choose_cutoff,
    describe_interface,
    require_basement_memory,
)
from support import fields
from support.inversions import BASIN_CELL, FLOOR, basin_gravity, layer_gravity
from support.journal import Record


def solve(values, contrast=-300, decay_depth=None, mean_depth=None, boreholes=None):
    record = Record()
    grid = Grid(values, BASIN_CELL, BASIN_CELL)
    interface = describe_interface(contrast, decay_depth, mean_depth, record.warn)
    cutoff = choose_cutoff(grid, interface, None, record.chose)
    return basement_depth(grid, interface, cutoff, boreholes, record), record


@pytest.mark.parametrize("noise", [0, 0.03])
def test_a_basin_of_prisms_is_recovered(noise):
    values = basin_gravity() + np.random.default_rng(0).normal(0, noise, FLOOR.shape)
    values[fields.ragged_border(FLOOR.shape)] = np.nan
    relief, record = solve(values)
    assert np.nanmax(np.abs(relief.depth - FLOOR)) < 90
    assert np.nanstd(values - relief.predicted) < noise + 0.02
    assert np.array_equal(np.isnan(relief.depth), np.isnan(values))
    assert not record.warnings


def test_a_contrast_that_decays():
    shares = np.linspace(0, 1, 7)
    values = 0
    for top, bottom in zip(shares, shares[1:]):
        density = -500 * np.exp(-(top + bottom) / 2 * FLOOR / 4000)
        values += layer_gravity(top * FLOOR, bottom * FLOOR, density.ravel())
    relief, _ = solve(values, -500, decay_depth=4000)
    assert np.abs(relief.depth - FLOOR).max() < 90


def test_boreholes_find_the_zero():
    row, column = np.array([[15, 19, 6], [18, 13, 29]])
    holes = Stations(column * BASIN_CELL, row * BASIN_CELL, FLOOR[row, column])
    relief, _ = solve(basin_gravity() + 4, boreholes=holes)
    assert np.abs(relief.depth - FLOOR).max() < 90
    assert relief.regional == pytest.approx(4, abs=0.5)


def test_a_buried_interface_ignores_the_mean():
    depth = 4000 + 0.3 * FLOOR - 0.3 * np.roll(FLOOR, 9, axis=1)
    relief, _ = solve(layer_gravity(4000, depth, -400) - 150, -400, mean_depth=4000)
    assert np.abs(relief.depth - depth)[fields.inner_half(depth.shape)].max() < 0.05 * np.ptp(depth)


def test_a_regional_left_in_is_suspected():
    _, record = solve(0.3 * basin_gravity() - 10)
    assert "nowhere nears the surface" in record.warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"contrast": 0}, "cannot be zero"),
        ({"contrast": 300}, "negative contrast"),
        ({"contrast": -20}, "diverged.*Raise the contrast"),
        ({"decay_depth": 1000}, "would diverge"),
    ],
)
def test_an_impossible_fill_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(basin_gravity(), **options)


def test_a_grid_too_large_is_refused():
    with pytest.raises(InputError, match="GB of memory"):
        require_basement_memory((10**6, 10**6))


@pytest.mark.parametrize("contrast", [-300, 300])
def test_no_anomaly_means_no_fill(contrast):
    values = np.where(fields.ragged_border(FLOOR.shape), np.nan, 0.0)
    relief, record = solve(values, contrast)
    assert np.array_equal(relief.depth, values, equal_nan=True)
    assert not record.warnings
