"""Basins, buried blocks and voxel models whose answers are known."""

import functools

import numpy as np

from . import fields

BASIN_CELL = 1250.0
BASIN_X, BASIN_Y = fields.mesh(30, 36, BASIN_CELL, BASIN_CELL)
FLOOR = 3000 * np.exp(-((BASIN_X / 8000) ** 2) - ((BASIN_Y - 1000) / 6000) ** 2)

X, Y = fields.mesh(22, 26, 150, 150)
BLOCK = (100, 500, -400, 0, 300, 700)
BLOCK_CENTRE = (300, -200, -500)  # east, north and elevation


def layer_gravity(top, bottom, density):
    """A plain sum of prisms under the basin's grid, between two depths."""
    half = BASIN_CELL / 2
    cells = (BASIN_X - half, BASIN_X + half, BASIN_Y - half, BASIN_Y + half, top, bottom)
    bounds = [np.broadcast_to(each, FLOOR.shape).ravel() for each in cells]
    rows = [fields.prism_gravity(x[:, None], y[:, None], 0, bounds, density) for x, y in zip(BASIN_X, BASIN_Y)]
    return np.sum(rows, axis=2)


@functools.cache
def basin_gravity():
    return layer_gravity(0, FLOOR, -300)


def block_gravity(x=X, y=Y, elevation=0, density=400):
    return fields.prism_gravity(x, y, -elevation, BLOCK, density)


def scattered_stations(count=150):
    """East, north and elevation on a slope over the block."""
    x, y = np.random.default_rng(0).uniform(-1500, 1500, (2, count))
    return x, y, 100 + 0.04 * x


def centroid(values, east, north, elevations):
    """East, north and elevation of the cells above half of the greatest value."""
    values = np.nan_to_num(values)
    weight = values * (values > values.max() / 2)
    centres = (elevations[1:] + elevations[:-1]) / 2
    return [np.sum(weight * axis) / weight.sum() for axis in (east, north[:, None], centres[:, None, None])]


def boxes():
    """Values and boundaries of 100 m layers, with air over the west, a dense box and a smaller light one."""
    values = np.zeros((6, 10, 12))
    values[0, :, :6] = np.nan
    values[2:4, 7:9, 2:5] = 300
    values[1, 1, 8:10] = -200
    return values, np.linspace(200, -400, 7)
