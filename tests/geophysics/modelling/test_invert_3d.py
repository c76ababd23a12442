from dataclasses import astuple

import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.forward.measurement import Component, Measurement
from gravmag.processing.geophysics.forward.voxels import Mesh
from gravmag.processing.geophysics.modelling.inversion_data import (
    Survey,
    SurveySettings,
    average_blocks,
    grid_survey,
)
from gravmag.processing.geophysics.modelling.invert_3d import (
    ModelSettings,
    Regional,
    find_regional,
    invert_3d,
    require_inversion_memory,
)
from support import fields
from support.inversions import BLOCK, BLOCK_CENTRE, X, Y, block_gravity, centroid
from support.journal import Record

GRAVITY = Measurement()
PADDING = 3


def solve(clean, measurement=GRAVITY, **settings):
    record = Record()
    error = 0.02 * np.ptp(clean)
    grid = Grid(clean + np.random.default_rng(0).normal(0, error, X.shape), 150, 150)
    blocks = average_blocks(grid, SurveySettings(error, padding=PADDING), record.chose)
    survey = grid_survey(blocks, grid.with_values(np.full(blocks.means.shape, np.nan)), 0)
    return invert_3d(survey, measurement, ModelSettings(**settings), record, record.chose), record


def assert_finds_the_block(inversion):
    mesh = inversion.voxels.mesh
    east = mesh.east + X[0, 0] - PADDING * 150
    north = mesh.north + Y[0, 0] - PADDING * 150
    found = centroid(inversion.voxels.values, east, north, mesh.elevations)
    assert found[:2] == pytest.approx(BLOCK_CENTRE[:2], abs=75)
    assert found[2] == pytest.approx(BLOCK_CENTRE[2], rel=0.25)
    assert np.mean(inversion.fit()["norm_res"] ** 2) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("clean", "measurement"),
    [(block_gravity(), GRAVITY), (fields.block_at_pole(X, Y, BLOCK), Measurement(Component.TOTAL_FIELD))],
    ids=["gravity", "magnetic"],
)
def test_a_buried_block_is_found(clean, measurement):
    inversion, record = solve(clean, measurement)
    assert_finds_the_block(inversion)
    assert record.chosen["depth"] == pytest.approx(22 * 150 / 2, rel=0.05)
    assert not record.warnings


def test_a_compact_model_has_the_contrast_and_the_mass():
    inversion, _ = solve(block_gravity(), compact=True, lower=0, upper=400)
    assert_finds_the_block(inversion)
    values = inversion.voxels.values
    assert values.min() == 0 and 250 < values.max() <= 400
    assert values.sum() * 150**2 * inversion.voxels.mesh.thickness[0] == pytest.approx(400 * 400**3, rel=0.15)


def test_bounds_that_forbid_a_fit_get_a_warning():
    _, record = solve(block_gravity(), lower=-100, upper=0, layers=6)
    assert "missed its target" in record.warnings[0] and "widen the bounds" in record.warnings[0]


def level_survey(values):
    stations = np.column_stack([X.ravel(), Y.ravel(), np.zeros(X.size)])
    return Survey(stations, values.ravel(), np.ones(X.size), Grid(0 * X, 150, 150), 0)


@pytest.mark.parametrize(
    ("kind", "level", "expected"),
    [
        (Regional.AUTO, 1, (0, 0, 0)),
        (Regional.AUTO, 100, (100, 0, 0)),
        (Regional.NONE, 100, (0, 0, 0)),
        (Regional.MEDIAN, 1, (1, 0, 0)),
        (Regional.PLANE, 1, (1, 0.002, -0.001)),
    ],
)
def test_the_regional(kind, level, expected):
    survey = level_survey(level + 0.002 * X - 0.001 * Y)
    assert astuple(find_regional(survey, kind, Record())) == pytest.approx(expected)


def test_a_mesh_too_large_is_refused():
    with pytest.raises(InputError, match="larger cells"):
        require_inversion_memory(Mesh(9000, 9000, 10, 10, np.linspace(0, -1000, 1001)), level_survey(X))
