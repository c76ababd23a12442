import gravmag
import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.basics.progress import SILENT
from gravmag.processing.layers.contouring import trace_contours
from support import fields, gis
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


def test_python_traces_the_same_lines():
    x, y = fields.mesh(41, 51)
    values = np.sin(x / 700) * np.cos(y / 900) + x / 9000
    ours = gravmag.contours(values, x[0], y[:, 0], 0.37)
    levels = sorted(set(ours["level"]))
    theirs = list(trace_contours(Grid(values, 100, 100), levels, SILENT))
    assert sorted(zip(ours["level"], ours["low"])) == sorted((line.level, line.encloses_low) for line in theirs)
    length = sum(np.hypot(np.diff(east), np.diff(north)).sum() for east, north in zip(ours["east"], ours["north"]))
    assert length == pytest.approx(sum(np.abs(np.diff(line.vertices)).sum() for line in theirs), rel=1e-3)
