"""One buried mass, stored in every way, must give the closed form's answers."""

import numpy as np
import pytest
from pyproj import Geod
from support import fields, gis

DEPTH, OFF_EAST, OFF_NORTH = 1000.0, 430.0, -270.0
FOOT = 1200 / 3937
_GEOD = Geod(ellps="WGS84")
PER_DEGREE = (_GEOD.inv(20, 50, 20.001, 50)[2] * 1000, _GEOD.inv(20, 49.9995, 20, 50.0005)[2] * 1000)
MERCATOR = (PER_DEGREE[0] / 111319.4908, PER_DEGREE[1] * np.cos(np.radians(50)) / 111319.4908)

# Metres for a unit of x and of y, and how the raster is written.
STORAGE = {
    "plain": ((1, 1), {}),
    "degrees": (PER_DEGREE, {"crs": "EPSG:4326", "centre": (20, 50)}),
    "feet": ((FOOT, FOOT), {"crs": "EPSG:2263", "centre": (984_250, 200_000)}),
    "mercator": (MERCATOR, {"crs": "EPSG:3857", "centre": (2e6, 6446275.84)}),
    "no CRS": ((1, 1), {"crs": ""}),
    "south-up": ((1, 1), {"south_up": True}),
    "non-square": ((1, 1), {}),
    "constant": ((1, 1), {}),
    "ragged": ((1, 1), {}),
}


class Case:
    def __init__(self, name, folder):
        self.scale, options = STORAGE[name]
        self.centre = options.get("centre", gis.CENTRE)
        shape, dy = ((96, 150), 150) if name == "non-square" else ((141, 150), 100)
        x, y = fields.mesh(*shape, 100, dy)
        self.x, self.y = x - OFF_EAST, y - OFF_NORTH
        self.level = 50_000 * (name == "constant")
        self.values = fields.point_mass(self.x, self.y, DEPTH) + self.level
        if name == "ragged":
            self.values[fields.ragged_border(shape)] = np.nan
        self.path = gis.write_raster(
            folder / "g.tif", self.values, 100 / self.scale[0], dy / self.scale[1], **options
        )
        self.gradient = fields.point_mass_gradient(self.x, self.y, DEPTH)
        self.amplitude = np.linalg.norm(self.gradient, axis=0)
        self.inner = fields.inner_half(shape)

    def run(self, name, **parameters):
        raster = gis.run(name, INPUT=self.path, **parameters).grid()
        assert raster.geotransform == gis.read_raster(self.path).geotransform
        assert np.array_equal(np.isnan(raster.values), np.isnan(self.values))
        return raster.values

    def error(self, values, expected):
        return np.abs(values - expected)[self.inner].max() / np.abs(expected).max()


@pytest.fixture(params=STORAGE)
def case(request, tmp_path):
    return Case(request.param, tmp_path)


def test_derivatives_and_continuation(case):
    east, north, down = case.gradient
    for direction, expected in enumerate([down, east, north]):
        assert case.error(case.run("derivative", DIRECTION=direction), expected) < 0.01
    assert case.error(case.run("horizontalgradient"), np.hypot(east, north)) < 0.01
    assert case.error(case.run("analyticsignal"), case.amplitude) < 0.01
    higher = case.run("continuation", HEIGHT=500) - case.level
    assert case.error(higher, fields.point_mass(case.x, case.y, DEPTH + 500)) < 0.01


def test_tilt_and_its_gradient(case):
    strong = case.amplitude > 0.05 * case.amplitude.max()
    assert np.abs(case.run("tilt") - fields.point_mass_tilt(case.x, case.y, DEPTH))[strong].max() < 1
    r = np.hypot(case.x, case.y)
    expected = np.abs(fields.point_mass_tilt(r + 0.01, 0, DEPTH) - fields.point_mass_tilt(r, 0, DEPTH)) / 0.01
    assert np.abs(case.run("tiltgradient") - expected)[strong].max() < 0.01 * expected.max()


def test_euler_finds_the_mass(case):
    found = gis.run("euler", INPUT=case.path, STRUCTURAL_INDEX=2).columns()
    assert np.median(found["depth"]) == pytest.approx(DEPTH, rel=0.02)
    assert (np.median(found["@x"]) - case.centre[0]) * case.scale[0] == pytest.approx(OFF_EAST, abs=2)
    assert (np.median(found["@y"]) - case.centre[1]) * case.scale[1] == pytest.approx(OFF_NORTH, abs=2)
    assert np.median(found["base"]) == pytest.approx(case.level, abs=0.02)
    assert set(found["si"]) == {2}
