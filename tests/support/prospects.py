"""Gravity surveys over small ore bodies and over crowded geology, with the truth between the stations."""

from typing import NamedTuple

import numpy as np
from gravmag.processing.geophysics.basics.grid import Lattice, Stations, sample_bilinear
from gravmag.processing.geophysics.gridding.kriging import KrigingSettings, grid_by_kriging

from . import fields
from .journal import Record

SPACING = 50.0


class Prospect(NamedTuple):
    stations: Stations
    field: object  # the true gravity, as a function of east and north
    peaks: list  # the station nearest to each ore body
    heights: np.ndarray  # the ore bodies' own gravity at those


def prospect(seed, noise=0.01, side=20):
    """A roughly pegged grid over a regional field and two ore bodies, each about as wide as the spacing."""
    random = np.random.default_rng(seed)
    east, north = (
        axis.ravel() + random.normal(0, 4, side**2) for axis in fields.mesh(side, side, SPACING, SPACING)
    )
    centres = side * SPACING * np.array([[-0.2, -0.15], [0.2, 0.2]]) + random.uniform(-25, 25, (2, 2))
    boxes = []
    for x, y in centres:
        half_width, half_length = random.uniform(20, 40, 2)
        boxes.append(
            (x - half_width, x + half_width, y - half_length, y + half_length, -random.uniform(10, 25), -110)
        )

    def ore(x, y):
        return sum(np.abs(fields.prism_gravity(x, y, 0, box, 1800)) for box in boxes)

    def field(x, y):
        return ore(x, y) + fields.point_mass(x + 300, y - 400, 700, 1.5e11) + x / 1000 - 40

    values = field(east, north) + random.normal(0, noise, side**2)
    peaks = [int(np.hypot(east - x, north - y).argmin()) for x, y in centres]
    return Prospect(Stations(east, north, values), field, peaks, ore(east[peaks], north[peaks]))


def along_roads(random, half_side):
    """East and north of stations on winding roads, and of a few off them."""
    roads = [random.uniform(-half_side, half_side, (50, 2))]
    for _ in range(10):
        heading = random.uniform(0, 2 * np.pi) + np.cumsum(random.normal(0, 0.2, 60))
        steps = half_side / 35 * np.c_[np.sin(heading), np.cos(heading)]
        roads.append(random.uniform(-0.8, 0.8, 2) * half_side + np.cumsum(steps, axis=0))
    places = np.vstack(roads)
    return places[np.abs(places).max(axis=1) < half_side].T


def in_clusters(random, half_side):
    """East and north of a thin regional cover, and of five detailed surveys within it."""
    centres = random.uniform(-0.7, 0.7, (5, 2)) * half_side
    detail = [random.normal(centre, half_side / 14, (60, 2)) for centre in centres]
    return np.vstack([random.uniform(-half_side, half_side, (220, 2)), *detail]).T


class Kriged:
    """A run of kriging, which can be read at any place."""

    def __init__(self, stations, cell, **choices):
        self.lattice = Lattice.around(stations, cell)
        self.record = Record()
        blank = np.zeros(self.lattice.shape, bool)
        settings = KrigingSettings(**choices)
        self.grid = grid_by_kriging(stations, self.lattice, blank, settings, True, self.record, self.record.chose)
        self.discounted = self.grid.discounted.index.tolist()

    def at(self, east, north):
        """The estimate and its standard error."""
        row, column = self.lattice.position(east, north)
        return sample_bilinear(self.grid.values, row, column), sample_bilinear(self.grid.error, row, column)
