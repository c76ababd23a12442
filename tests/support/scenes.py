"""Bodies of known place and depth under one grid, for the tests of edges and depths."""

import numpy as np
from gravmag.processing.geophysics.basics.grid import Grid

from . import fields

X, Y = fields.mesh(200, 240)
BLOCK = (-5000, 5000, -4000, 4000, 400, 30_000)


def on_grid(values, convergence=0.0):
    return Grid(values, 100, 100, convergence)


def centred(east, north):
    """Positions on the grid, as X and Y count them."""
    return east + X[0, 0], north + Y[0, 0]


def scaled(values):
    return 100 * values / np.abs(values).max()


def noise(seed, size=1.0):
    return np.random.default_rng(seed).normal(0, size, X.shape)


def turned(x, y, degrees):
    """Positions across and along an azimuth."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return x * cos - y * sin, x * sin + y * cos


def pipe(x, y, depth):
    return 1 / np.sqrt(x**2 + y**2 + depth**2)


def cylinder(x):
    """Gravity over a horizontal one at x = 1,000 m, 700 m down."""
    return 1e4 * 700 / ((x - 1000) ** 2 + 700**2)


def contact_at_pole(x, depth):
    """A vertical contact that reaches far down, magnetic where x is positive. Its tilt is arctan(x / depth)."""
    return 100 * np.arctan(x / depth)


def dipping_contact():
    """Gravity on the first 60 rows, over a contact that dips 45° east."""
    slabs = [(top, 1e6, -1e6, 1e6, top, top + 100) for top in range(100, 3000, 100)]
    return sum(fields.prism_gravity(X[:60], Y[:60], 0, slab, 300) for slab in slabs)


# Each is a field, its index, its place and its depth.
SCENES = {
    "compact": [
        (fields.dipole(X + 6000, Y - 4000, 600, (-30, 10)), 3, (-6000, 4000), 600),
        (fields.point_mass(X - 6000, Y - 3000, 1000), 2, (6000, 3000), 1000),
        (pipe(X + 500, Y + 5000, 400), 1, (-500, -5000), 400),
    ],
    "with a dike": [
        (fields.dipole(X - 5000, Y - 4000, 1300, (60, -20)), 3, (5000, 4000), 1300),
        (fields.point_mass(X - 4000, Y + 5000, 500), 2, (4000, -5000), 500),
        (800 / ((X + 6000) ** 2 + 800**2), 1, (-6000, None), 800),
    ],
}


def noisy_scene(name, seed):
    return sum(scaled(field) for field, *_ in SCENES[name]) + noise(seed)
