import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.gridding.grid_merging import (
    Levelling,
    Piece,
    blend_grids,
    merge_grids,
    merged_lattice,
    resample,
)
from support import fields
from support.gridding import regional_field
from support.journal import Record


def test_resampling_follows_a_smooth_field_and_is_blank_beyond_it():
    row, column = np.mgrid[0:39:0.7, 0:45:0.7]
    found = resample(regional_field(*fields.mesh(40, 40)), row, column)
    expected = regional_field(100 * column - 1950, 100 * row - 1950)
    assert np.array_equal(np.isnan(found), column > 39.5)
    assert np.nanmax(np.abs(found - expected)) < 0.01


def test_coarser_cells_average_what_they_cannot_show():
    row, column = np.mgrid[8:52:4.0, 8:52:4.0]
    assert np.abs(resample(np.tile([1.0, -1.0], (60, 30)), row, column)).max() < 0.01


def test_a_step_fades_as_a_squared_sine_across_the_overlap():
    column = np.tile(np.arange(30), (3, 1))
    blended = blend_grids([np.where(column < 20, 0, np.nan), np.where(column > 10, 1, np.nan)], 100)
    np.testing.assert_allclose(blended[1], np.sin(np.pi / 2 * np.clip(column[1] / 10 - 1, 0, 1)) ** 2)


@pytest.mark.parametrize(("levelling", "middle"), [(Levelling.NONE, 5), (Levelling.OFFSETS, 2)])
def test_the_finer_grid_lies_on_top_and_the_first_keeps_its_level(levelling, middle):
    def piece(cell, reach, value):
        def on_lattice(lattice):
            return np.where(np.hypot(lattice.east, lattice.north[:, None]) < reach, value, np.nan)

        return Piece("grid", Grid(np.empty((0, 0)), cell, cell), on_lattice)

    pieces, record = [piece(100, 9000, 2.0), piece(50.2, 1500, 5.0)], Record()
    lattice = merged_lattice(pieces, (-2000, -2000, 2000, 2000), None, None, record.chose)
    merged = merge_grids(pieces, lattice, levelling, None, record, record.chose)
    assert (merged[0, 0], merged[40, 40]) == pytest.approx((2, middle))
    assert record.chosen == {"cell_size": 50, "blend_distance": 1000}
