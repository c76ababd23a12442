import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import fields, gis

X, Y = fields.mesh(30, 36, 1250, 1250)
FLOOR = 3000 * np.exp(-((X / 8000) ** 2) - ((Y - 1000) / 6000) ** 2)


def gravity_of(top, bottom, density):
    """A plain sum of prisms."""
    cells = (X - 625, X + 625, Y - 625, Y + 625, top, bottom)
    bounds = [np.broadcast_to(each, X.shape).ravel() for each in cells]
    return np.array(
        [fields.prism_gravity(x[:, None], y[:, None], 0, bounds, density).sum(axis=1) for x, y in zip(X, Y)]
    )


@pytest.fixture(scope="module")
def basin():
    return gravity_of(0, FLOOR, -300)


def depth_from(tmp_path, values, **parameters):
    path = gis.write_raster(tmp_path / "g.tif", values, 1250, 1250)
    return gis.run("basementdepth", INPUT=path, MISFIT="TEMPORARY_OUTPUT", **{"CONTRAST": -300, **parameters})


@pytest.mark.parametrize("noise", [0, 0.03])
def test_a_smooth_basin_is_recovered(tmp_path, basin, noise):
    values = basin + np.random.default_rng(0).normal(0, noise, X.shape)
    values[fields.ragged_border(X.shape)] = np.nan
    result = depth_from(tmp_path, values)
    assert np.nanmax(np.abs(result.grid().values - FLOOR)) < 90
    assert np.nanstd(result.grid("MISFIT").values) < noise + 0.02


def test_a_decaying_contrast(tmp_path):
    ends = np.linspace(0, 1, 7)
    values = sum(
        gravity_of(a * FLOOR, b * FLOOR, (-500 * np.exp(-(a + b) / 2 * FLOOR / 4000)).ravel())
        for a, b in zip(ends, ends[1:])
    )
    assert np.abs(depth_from(tmp_path, values, CONTRAST=-500, DECAY_DEPTH=4000).grid().values - FLOOR).max() < 90


def test_boreholes_correct_a_wrong_zero(tmp_path, basin):
    cells = ([15, 19, 6], [18, 13, 29])
    holes = gis.points(X[cells] + 5e5, Y[cells] + 98e5, depth=FLOOR[cells])
    assert np.abs(depth_from(tmp_path, basin + 4, BOREHOLES=holes).grid().values - FLOOR).max() < 90


def test_a_buried_interface_about_its_mean_depth(tmp_path):
    relief = 4000 + 0.3 * FLOOR - 0.3 * np.roll(FLOOR, 9, axis=1)
    found = (
        depth_from(tmp_path, gravity_of(4000, relief, -400) - 150, CONTRAST=-400, MEAN_DEPTH=4000).grid().values
    )
    assert np.abs(found - relief)[fields.inner_half(X.shape)].max() < 0.05 * np.ptp(relief)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"CONTRAST": 300}, "negative contrast"),
        ({"CONTRAST": -20}, "diverged.*Raise the contrast"),
        ({"DECAY_DEPTH": 1000}, "would diverge"),
    ],
)
def test_divergence_is_an_error_that_says_what_to_change(tmp_path, basin, parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        depth_from(tmp_path, basin, **parameters)


def test_doubts_reach_the_log(tmp_path, basin):
    assert "wrong sign" in depth_from(tmp_path, basin + 12).log.warnings[-1]
    faint = basin / 30 + np.random.default_rng(0).normal(0, 0.4, X.shape)
    assert "poorly determined" in depth_from(tmp_path, faint).log.warnings[-1]


def test_a_grid_of_zeros_is_written_without_a_warning(tmp_path):
    path = gis.write_raster(tmp_path / "g.tif", np.zeros(X.shape), 1250, 1250)
    result = gis.run("basementdepth", INPUT=path, CONTRAST=-300, MISFIT=tmp_path / "misfit.tif")
    assert "Greatest depth 0 m" in result.log
    assert not result.log.warnings
