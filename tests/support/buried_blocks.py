"""Surveys over blocks, which no structural index describes, and how far a depth lies from the block beneath it."""

from typing import NamedTuple

import numpy as np
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.forward.prisms import gravity_corner, magnetic_corner

from . import fields
from .scenes import turned

GRAVITY = None  # in place of an inclination
SHAPES = ["cube", "pipe"] * 7 + ["dike"] * 2
MAGNETIC_INDICES = {"dike": 1, "pipe": 2, "cube": 3}
MARGIN = 100.0  # metres beyond its outline within which a block still counts as under a point


class Block(NamedTuple):
    east: float
    north: float
    width: float
    length: float
    top: float
    bottom: float
    strike: float
    strength: float  # A/m, or 200 kg/m³


class Survey(NamedTuple):
    grid: Grid
    blocks: list
    unit: str


def block_field(x, y, block, inclination, declination=0.0):
    """In nT for induced magnetisation, or in mGal."""
    across, along = turned(x - block.east, y - block.north, block.strike)
    if inclination is not GRAVITY:
        unit = fields.direction(inclination, declination - block.strike) * (1, 1, -1)
    total = 0.0
    for i, j, k in np.ndindex(2, 2, 2):
        corner = (i - 0.5) * block.width - across, (j - 0.5) * block.length - along, np.array(block[4 + k])
        if inclination is GRAVITY:
            value = 200 * fields.G * gravity_corner(*corner)
        else:
            value = magnetic_corner(*corner, unit, 100 * unit)
        total = total - (-1) ** (i + j + k) * value
    return block.strength * total


def _surveyed(random, blocks, shape, cells, inclination, noise):
    """``noise`` is a share of the field's range."""
    x, y = np.meshgrid(np.arange(shape[1]) * cells[0], np.arange(shape[0]) * cells[1])
    declination = random.uniform(-20, 20)
    values = sum(block_field(x, y, block, inclination, declination) for block in blocks)
    values = values + np.ptp(values) * random.normal(3, noise, shape)
    return Survey(Grid(values, *cells), blocks, "mGal" if inclination is GRAVITY else "nT")


def lone(seed, inclination, noise=0.002):
    """One block, from a slab to a pillar, under the middle of the grid."""
    random = np.random.default_rng(seed)
    top = random.uniform(180, 700)
    width = top * random.uniform(0.7, 6)
    size = width, width * random.uniform(1, 2)
    bottom = top * np.exp(random.uniform(np.log(1.6), np.log(12)))
    block = Block(*random.uniform(5200, 6200, 2), *size, top, bottom, random.uniform(0, 180), 1)
    return _surveyed(random, [block], (104, 116), (100.0, random.choice([100.0, 115.0])), inclination, noise)


def plate(seed, noise=0.002):
    """The gravity of one block that is much wider than it is thick."""
    random = np.random.default_rng(seed)
    top = random.uniform(150, 600)
    width = top * random.uniform(1.5, 9)
    size = width, width * random.uniform(1, 1.6)
    bottom = top * random.uniform(1.1, 1.6)
    block = Block(*random.uniform(5200, 6200, 2), *size, top, bottom, random.uniform(0, 180), 1)
    return _surveyed(random, [block], (104, 116), (100.0, random.choice([100.0, 115.0])), GRAVITY, noise)


def crowded(seed, inclination, noise=0.001):
    """Plugs, dikes and plutons under 16 km square and beyond its edges. In gravity some are light."""
    random = np.random.default_rng(seed)
    blocks = []

    def add(width, length, top, bottom, strength):
        sign = random.choice([-1, 1]) if inclination is GRAVITY else 1
        place = random.uniform(-1500, 17_500, 2)
        blocks.append(Block(*place, width, length, top, bottom, random.uniform(0, 180), sign * strength))

    for _ in range(22):
        top = 150 * 10 ** random.uniform(0, 1)
        width = 150 + top * random.uniform(0.7, 4)
        bottom = top + width * random.uniform(0.3, 2.5)
        add(width, width * random.uniform(1, 2.5), top, bottom, random.lognormal(0, 0.5))
    for _ in range(4):
        add(random.uniform(25, 80), random.uniform(6000, 25_000), random.uniform(150, 450), 3500, 2.5)
    for _ in range(2):
        add(*random.uniform(6000, 14_000, 2), random.uniform(3000, 5000), 10_000, 0.6)
    return _surveyed(random, blocks, (128, 136), (120.0, 125.0), inclination, noise)


def simple_shapes(seed, inclination, noise=0.002):
    """Small cubes, thin pipes and thin dikes. Each block is given as only the depth that Euler seeks."""
    random = np.random.default_rng(seed)
    blocks, sought = [], []
    for shape in SHAPES:
        depth = random.uniform(300, 1100)
        side = depth / 5
        size = {
            "cube": (side, side, depth - side / 2, depth + side / 2),
            "pipe": (side / 1.5, side / 1.5, depth, 60_000),
            "dike": (side / 80, 40_000, depth, 60_000),
        }[shape]
        strength = random.lognormal(0, 0.4) / (1 if shape == "cube" or inclination is not GRAVITY else 3)
        blocks.append(Block(*random.uniform(0, 16_000, 2), *size, random.uniform(0, 180), strength))
        sought.append(blocks[-1]._replace(top=depth, bottom=depth))
    survey = _surveyed(random, blocks, (128, 136), (120.0, 125.0), inclination, noise)
    return survey._replace(blocks=sought)


def distances_aside(blocks, east, north):
    """Metres in plan from each block's outline, in rows, to each point."""
    rows = []
    for block in blocks:
        across, along = turned(east - block.east, north - block.north, block.strike)
        beyond = np.abs(across) - block.width / 2, np.abs(along) - block.length / 2
        rows.append(np.hypot(*np.maximum(beyond, 0)))
    return np.array(rows)


def misses_over_shape(survey, found, shape):
    """For the solutions within half its depth of one of ``simple_shapes``: its misses over its stated errors."""
    axes = [block._replace(width=0, length=block.length - block.width) for block in survey.blocks]
    aside = distances_aside(axes, found.east, found.north)
    nearest, distance = aside.argmin(axis=0), aside.min(axis=0)
    depth = np.array([block.top for block in axes])[nearest]
    near = (np.array(SHAPES)[nearest] == shape) & (distance < depth / 2)
    return (np.abs(found.depth - depth) / found.depth_error)[near], (distance / found.position_error)[near]


def depth_misses(blocks, east, north, depth):
    """Metres from each depth to the nearest block under its point, or to the one that is nearest in plan.

    A pluton lies under so much of the map that it must not excuse a solution of a shallower body beside it.
    """
    tops, bottoms = np.array([[[block.top], [block.bottom]] for block in blocks]).swapaxes(0, 1)
    aside = distances_aside(blocks, east, north) + 1e9 * (depth <= tops / 3)
    under = aside <= np.maximum(aside.min(axis=0), MARGIN)
    return np.where(under, np.abs(depth - np.clip(depth, tops, bottoms)), np.inf).min(axis=0)
