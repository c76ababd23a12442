"""Crowded made-up geology with exact fields: many bodies at all depths, some cut by the edge or beyond it."""

import numpy as np

from . import fields

CELL = 200.0
X, Y = fields.mesh(72, 72, CELL, CELL)
AXES = X[0], Y[:, 0]


def bodies(seed):
    """Rows of east, north, depth and strength. Chains of spheres stand for dikes."""
    random = np.random.default_rng(seed)
    depth = np.exp(random.uniform(np.log(500), np.log(4000), 70))
    plugs = np.c_[random.uniform(-11_000, 11_000, (70, 2)), depth, depth**3 * random.lognormal(0, 0.5, 70)]
    chains = []
    for _ in range(3):
        line = random.uniform(-5000, 5000, 2) + np.outer(
            np.arange(-30, 30) * 300, fields.direction(0, random.uniform(0, 180))[:2]
        )
        chains.append(np.c_[line, np.tile([500, 0.3 * 500**3], (60, 1))])
    return np.vstack([plugs, *chains])


def magnetic(seed, field=(90, 0)):
    return sum(fields.dipole(X - x, Y - y, z, field, moment=size) for x, y, z, size in bodies(seed))


def _masses(seed):
    signs = np.random.default_rng(seed).choice([-1, 1], 70)
    return [(x, y, z, 200 * size * (signs[n] if n < 70 else 1)) for n, (x, y, z, size) in enumerate(bodies(seed))]


def gravity(seed, height=0):
    return sum(fields.point_mass(X - x, Y - y, z + height, mass) for x, y, z, mass in _masses(seed))


def gravity_gradient(seed):
    """East, north and down."""
    return sum(np.array(fields.point_mass_gradient(X - x, Y - y, z, mass)) for x, y, z, mass in _masses(seed))


def surveyed(values, seed, noise, ragged=False):
    """With noise, a level that is not zero and, if asked, a turned and wavy outline with a hole."""
    data = values + 10 * values.std() + np.random.default_rng(seed).normal(0, noise, values.shape)
    turned = np.abs(X + 0.6 * Y) + 300 * np.sin(Y / 600) < 6500
    inside = turned & (np.abs(Y - 0.6 * X) < 7000) & (np.hypot(X - 1500, Y + 900) > 700)
    return np.where(inside | (not ragged), data, np.nan)


def miss(found, truth):
    """In per cent of the truth's spread, level aside."""
    return 100 * np.nanstd(found - truth) / np.nanstd(truth + 0 * found)
