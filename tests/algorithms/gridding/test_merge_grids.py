import numpy as np
import pytest
from support import fields, gis
from support.data import project
from support.gridding import regional_field


@pytest.mark.parametrize(("levelling", "slope"), [(0, 0), (1, 3e-4)])
def test_grids_of_differing_crs_cell_and_level_merge_into_the_true_field(tmp_path, levelling, slope):
    x, y = fields.mesh(100, 70)
    west = gis.write_raster(tmp_path / "w.tif", regional_field(x - 2000, y), centre=(498_000, 9_800_000))
    longitude, latitude = fields.mesh(45, 40, 0.002, 0.002)
    x, y = project(longitude + 39.025, latitude - 1.81, 32737)
    x, y = x - 5e5, y - 98e5
    east = gis.write_raster(
        tmp_path / "e.tif", regional_field(x, y) + 12 + slope * (y - x), 0.002, 0.002, (39.025, -1.81), "EPSG:4326"
    )
    merged = gis.run("mergegrids", INPUT=[west, east], LEVELLING=levelling).grid()
    assert merged.geotransform[1] == 100
    assert np.isfinite(merged.values).mean() > 0.85
    assert np.nanmax(np.abs(merged.values - regional_field(*merged.offsets()))) < 0.03


def test_a_step_that_levelling_leaves_is_spread_across_the_overlap(tmp_path):
    paths = [
        gis.write_raster(
            tmp_path / f"{level}.tif", np.full((20, 50), float(level)), centre=(5e5 + 3000 * level, 98e5)
        )
        for level in (0, 1)
    ]
    row = gis.run("mergegrids", INPUT=paths, LEVELLING=2).grid().values[10]
    steps = np.diff(row[np.isfinite(row)])
    assert steps.sum() == pytest.approx(1)
    assert -1e-6 < steps.min() <= steps.max() < 0.17
