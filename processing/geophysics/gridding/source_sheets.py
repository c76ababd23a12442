"""A potential field as a random process: the sum of the fields of sheets of random sources at many depths.

A sheet at depth z gives the covariance (1 + r² / 4z²)^(−3/2) and a power that falls as exp(−2kz). Unlike the usual
variograms, such a sum is as smooth as a real field at short distances, and it fixes the vertical derivative too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import special
from ..basics.machine import chunks

SHALLOWEST_CELLS = 0.75  # a shallower sheet's field would not be resolved by the cells
DEEPEST = 2  # times the survey's extent: so distant a source still shifts the vertical derivative
DEPTH_RATIO = 2.0  # of each sheet to the one above
WAVES = 64  # in a random field, for each sheet
CHUNK_POINTS = 2000


class Sheets(NamedTuple):
    depths: Array  # metres
    variances: Array  # of each one's field

    def take(self, selection: Array) -> Sheets:
        return Sheets(self.depths[selection], self.variances[selection])


@dataclass(frozen=True)
class Texture:
    """How the variance is shared among the sheets, and what is left as noise. Lengths are metres."""

    variance: float  # of a sheet at the depth ``reference``, were neither limit near
    reference: float
    exponent: float  # the variance grows as depth to this power,
    top: float  # from about this depth
    bottom: float  # to about this one
    veneer: float  # the variance of weak sources that lie above the others, such as dikes
    scatter: float  # the variance of each station beyond its stated error

    def sheets(self, depths: Array) -> Sheets:
        growth = (depths / self.reference) ** self.exponent
        main = self.variance * growth * np.exp(-((self.top / depths) ** 2) - depths / self.bottom)
        shares = depths**2 * np.exp(-depths / self.reference)
        return Sheets(depths, main + self.veneer * shares / shares.sum())


def sheet_depths(cell: float, extent: float) -> Array:
    """Depths in metres, from the least that cells of this size resolve to well beyond the survey's extent."""
    shallowest = SHALLOWEST_CELLS * cell
    count = math.ceil(math.log(max(DEEPEST * extent / shallowest, DEPTH_RATIO), DEPTH_RATIO))
    return shallowest * DEPTH_RATIO ** np.arange(count + 1)


def sheet_correlation(squared_distance: Array, depth: float) -> Array:
    stretch = 1 + squared_distance / (4 * depth * depth)
    return 1 / (stretch * np.sqrt(stretch))


def covariances(squared_distance: Array, sheets: Sheets) -> Array:
    """Of the field at a station with, at another place, the field and its derivatives.

    The three are the field, its horizontal derivative per metre of offset from the station, and its downward one.
    """
    total = np.zeros((3, *squared_distance.shape))
    for depth, variance in zip(*sheets):
        image = 2 * depth
        inverse = 1 / (1 + squared_distance / image**2)
        third = variance * inverse * np.sqrt(inverse)
        fifth = third * inverse
        total[0] += third
        total[1] -= 3 / image**2 * fifth
        total[2] += (3 * fifth - third) / image
    return total


class RandomField:
    """One field of the sheets, as a sum of waves, so that it and its derivatives are exact at any place."""

    def __init__(self, sheets: Sheets, rng: np.random.Generator) -> None:
        depth = np.repeat(sheets.depths, WAVES)
        # Power times wavenumber follows a gamma distribution of shape 2. Shape 3 gives more of the short waves,
        # which carry the derivatives, and their amplitudes make up for it.
        strata = np.argsort(rng.random((len(sheets.depths), WAVES))).ravel()
        decay = special.gammaincinv(3, (strata + rng.uniform(0.01, 0.99, len(depth))) / WAVES)
        self._wavenumber = decay / (2 * depth)
        # Each sheet's waves are spread round the compass, so that a field has no grain by chance.
        heading = (np.arange(len(depth)) + rng.random(len(depth))) * np.pi / WAVES
        self._east = self._wavenumber * np.sin(heading)
        self._north = self._wavenumber * np.cos(heading)
        self._phase = rng.uniform(0, 2 * np.pi, len(depth))
        self._amplitude = np.sqrt(4 * np.repeat(sheets.variances, WAVES) / (WAVES * decay))

    def at(self, positions: Array) -> Array:
        """The field at rows of east and north."""
        waves = np.array([self._east, self._north])
        parts = chunks(len(positions), CHUNK_POINTS)
        return np.concatenate([np.cos(positions[part] @ waves + self._phase) @ self._amplitude for part in parts])

    def over(self, east: Array, north: Array) -> Array:
        """Grids with these columns and rows: the field, then its east, north and downward derivatives."""
        by_row = self._amplitude * np.exp(1j * (np.outer(north, self._north) + self._phase))
        angle = np.outer(self._east, east)
        by_column = np.vstack([np.cos(angle), -np.sin(angle)])
        responses = (1, 1j * self._east, 1j * self._north, self._wavenumber)
        rows = [by_row * response for response in responses]
        return np.array([np.hstack([each.real, each.imag]) @ by_column for each in rows])
