"""Scattered stations over known geology, and how the confidence in them compares with perfect data."""

from typing import NamedTuple

import gravmag
import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from . import fields, real_geology

SIDE = 20_000.0


def _blocks(random, count, tops, beyond=0.0):
    for top in np.exp(random.uniform(*np.log(tops), count)):
        half = top * random.uniform(0.5, 2) * np.array([1, random.uniform(1, 2.5)]) + 100
        bounds = -half[0], half[0], -half[1], half[1], top, top + half[0] * random.uniform(1, 3)
        centre = random.uniform(0.1 - beyond, 0.9 + beyond, 2) * SIDE
        yield centre, random.uniform(0, np.pi), bounds, random.choice([-1, 1]) * random.uniform(100, 350)


def _dikes(random, count):
    for _ in range(count):
        bounds = -20, 20, -9000, 9000, random.uniform(150, 400), 3000
        yield random.uniform(0, SIDE, 2), random.uniform(0, np.pi), bounds, 400


def bodies(kind, random):
    """A few blocks in quiet ground, or a crowd of blocks, dikes and plutons that runs on beyond the survey."""
    if kind == "few":
        return list(_blocks(random, 5, (500, 1500)))
    return [*_blocks(random, 35, (150, 2000), 0.25), *_dikes(random, 5), *_blocks(random, 3, (4000, 6000), 0.6)]


def gravity(x, y, blocks, height=0.0):
    total = 0.0
    for (east, north), turn, bounds, density in blocks:
        own = (x - east + 1j * (y - north)) * np.exp(1j * turn)
        total = total + fields.prism_gravity(own.real, own.imag, -height, bounds, density)
    return total


def stations(random, count):
    """Three times sparser in the southern third."""
    x, y = random.uniform(0, SIDE, (2, 3 * count))
    kept = np.flatnonzero(random.random(len(x)) < np.where(y < SIDE / 3, 1 / 3, 1))[:count]
    return x[kept], y[kept]


class Verdict(NamedTuple):
    sureness: np.ndarray  # of each cell's sign, from 0.5 to 1
    is_right: np.ndarray
    found: np.ndarray  # of each depth cluster
    spread: np.ndarray  # its greatest depth over its least
    is_real: np.ndarray  # perfect data give one within a cluster's radius
    is_held: np.ndarray  # its depth is in the range, for those that are real


def judge(result, perfect, down):
    """``perfect`` is the true field on the result's cells, and ``down`` its true vertical derivative."""
    chance, east, north = result["positive"]
    known = np.isfinite(chance)
    depths, true = result["depths"], gravmag.euler_clusters(perfect, east, north)
    tree = cKDTree(np.c_[true["east"], true["north"]])
    distance, nearest = tree.query(np.c_[depths["east"], depths["north"]])
    is_real = distance < 11 / 4 * (east[1] - east[0])
    depth = true["depth"][nearest[is_real]]
    is_held = (depths["depth_lo"][is_real] <= depth) & (depth <= depths["depth_hi"][is_real])
    sureness = np.maximum(chance, 1 - chance)[known]
    spread = depths["depth_hi"] / depths["depth_lo"]
    return Verdict(sureness, ((chance > 0.5) == (down > 0))[known], depths["found"], spread, is_real, is_held)


def trial(kind, seed, count, noise, is_stated, **options):
    random = np.random.default_rng(seed)
    blocks = bodies(kind, random)
    x, y = stations(random, count)
    values = gravity(x, y, blocks) + random.normal(-80, noise, count)
    result = gravmag.confidence(values, x, y, noise if is_stated else None, **options)
    nodes = np.meshgrid(*result["positive"][1:])
    perfect = gravity(*nodes, blocks)
    return judge(result, perfect, perfect - gravity(*nodes, blocks, 1.0))


def real_trial(name, seed, count=900):
    """Stations with 1 nT of noise on a window of a real survey, seen from two cells higher."""
    _, _, cell, at_pole = real_geology.window(name, 90, seed)
    axis = cell * np.arange(float(len(at_pole)))
    perfect = gravmag.upward_continuation(at_pole, axis, axis, 2 * cell)
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, axis[-1], (2, count))
    values = ndimage.map_coordinates(perfect, [y / cell, x / cell]) + random.normal(0, 1, count)
    result = gravmag.confidence(values, x, y, None, cell, extent=2 * [-cell / 2, axis[-1] + cell / 2])
    return judge(result, perfect, perfect - gravmag.upward_continuation(perfect, axis, axis, 1))


def pooled(verdicts):
    return Verdict(*(np.concatenate(parts) for parts in zip(*verdicts)))
