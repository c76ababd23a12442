"""Surveys for the tests of gridding."""

import numpy as np
from gravmag.processing.geophysics.basics.grid import Stations

from . import fields


def scattered(count, seed=0, side=10_000):
    """East and north in a square about the origin."""
    return np.random.default_rng(seed).uniform(-side / 2, side / 2, (2, count))


def stations_over_a_mass(count, seed=0):
    """In 10 × 8 km north-east of the origin."""
    east, north = np.random.default_rng(seed).uniform(0, 1, (2, count)) * [[10_000], [8000]]
    return Stations(east, north, fields.point_mass(east - 5000, north - 4000, 1500))


def regional_field(x, y):
    return fields.point_mass(x, y - 500, 2500, 1e13) + x / 2000
