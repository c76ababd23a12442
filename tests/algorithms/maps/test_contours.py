import numpy as np
from support import gis
from support.map_making import rendered


def test_contours_lie_on_their_levels_and_lows_have_ticks_inside(grid):
    result = gis.run("contours", INPUT=grid)
    found, raster = result.columns(), gis.read_raster(grid)
    assert set(found["level"]) == {step / 2 for step in range(-16, 17)}
    assert set(found["level"][found["major"] == 1]) == {-7.5, -5, -2.5, 0, 2.5, 5, 7.5}
    assert np.array_equal(found["low"] == 1, found["level"] < 0)
    for feature in result.layer().getFeatures():
        x, y = np.array([(point.x(), point.y()) for point in feature.geometry().vertices()]).T
        assert np.nanmax(np.abs(raster.at(x, y) - feature["level"])) < 1e-3
    ring = gis.run("contours", INPUT=grid, INTERVAL=4.5)
    ring.layer().setSubsetString("low = 1")
    extent = ring.layer().extent()
    ink = 255 - rendered([ring.layer()], extent.buffered(extent.height() / 2))[..., 0]
    radius = np.hypot(*np.meshgrid(np.arange(600) - 299.5, np.arange(400) - 199.5))
    assert ink[radius < 98.5].sum() > 5 * ink[radius > 101.5].sum()
