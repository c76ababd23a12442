"""Upright blocks whose edges are contacts of known depth, and surveys over them."""

from typing import NamedTuple

import gravmag
import numpy as np
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.forward.prisms import magnetic_corner

from . import fields
from .scenes import turned


class Block(NamedTuple):
    top: float
    bottom: float
    width: float
    length: float
    strike: float = 0
    east: float = 0
    north: float = 0
    contrast: float = 1

    def own_axes(self, x, y):
        return turned(x - self.east, y - self.north, self.strike)

    def gravity(self, x, y, height=0):
        """mGal, for 200 kg/m³ times the contrast."""
        bounds = -self.width / 2, self.width / 2, -self.length / 2, self.length / 2, self.top, self.bottom
        return fields.prism_gravity(*self.own_axes(x, y), -height, bounds, 200 * self.contrast)

    def magnetic(self, x, y, inclination=90, declination=0):
        """nT, for an induced magnetisation of as many A/m as the contrast."""
        across, along = self.own_axes(x, y)
        field = fields.direction(inclination, declination - self.strike) * [1, 1, -1]
        total = 0
        for i in (-1, 1):
            for j in (-1, 1):
                for k, depth in ((-1, self.top), (1, self.bottom)):
                    corner = i * self.width / 2 - across, j * self.length / 2 - along, np.full_like(across, depth)
                    total = total + i * j * k * magnetic_corner(*corner, field, field)
        return 100 * self.contrast * total

    def sharpness(self, x, y):
        """How strongly its nearest edge shows at these places."""
        across, along = self.own_axes(x, y)
        beyond = np.array([np.abs(across) - self.width / 2, np.abs(along) - self.length / 2])
        aside = np.where(beyond.max(axis=0) > 0, np.hypot(*np.maximum(beyond, 0)), beyond.max(axis=0))
        return abs(self.contrast) * (1 / (aside**2 + self.top**2) - 1 / (aside**2 + self.bottom**2))


def lone_block(random, top, side):
    """A thick, broad one near the middle of a square."""
    width, length = random.uniform(0.4, 0.6, 2) * side
    place = random.uniform(-0.1, 0.1, 2) * side
    return Block(top, top * random.uniform(8, 30), width, length, random.uniform(0, 180), *place)


def crowd(random, side, count=14):
    """Blocks thick and thin, broad and narrow, which overlap and cross the edge of a square."""
    blocks = []
    for _ in range(count):
        top = side * np.exp(random.uniform(np.log(0.012), np.log(0.06)))
        width = top * random.uniform(3, 12)
        size = top, top * random.uniform(2.5, 15), width, width * random.uniform(1, 3)
        contrast = random.choice([-1, 1]) * random.lognormal(0, 0.5)
        blocks.append(Block(*size, random.uniform(0, 180), *random.uniform(-0.55, 0.55, 2) * side, contrast))
    return blocks


def true_depths(blocks, found, x, y):
    """For each point, the top of the block whose edge shows most there."""
    east, north = found.east + x[0, 0], found.north + y[0, 0]
    owner = np.argmax([block.sharpness(east, north) for block in blocks], axis=0)
    return np.array([block.top for block in blocks])[owner]


def as_grid(values, x, y):
    return Grid(values, x[0, 1] - x[0, 0], y[1, 0] - y[0, 0])


def with_noise(values, share, random):
    """White noise, as a share of the range."""
    return values + random.normal(0, share * np.ptp(values), values.shape)


def stations(random, side, spacing):
    """East and north, strewn about a lattice."""
    x, y = fields.mesh(round(side / spacing), round(side / spacing), spacing, spacing)
    return np.array([x.ravel(), y.ravel()]) + random.uniform(-0.4, 0.4, (2, x.size)) * spacing


def gridded(values, east, north, cell, gridder=gravmag.minimum_curvature):
    """The grid, and the east and north of its cells."""
    result = gridder(values, east, north, cell)
    if isinstance(result, dict):
        result = result["grid"]
    return (result.values, *np.meshgrid(result.east, result.north))
