"""Lines on the map, and values along them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .grid import Array
from .rounding import roundest_between, significant

MAX_SAMPLES = 2e6
END_TOLERANCE = 1e-6  # m; a point on the line's end stays on it despite rounding
LENGTH_PER_CORRIDOR = 10  # by default, stations count to a tenth of the line's length on each side


class Track:
    """A line through vertices given in metres east and north. Distances count from its first."""

    def __init__(self, east: Array, north: Array) -> None:
        points = east + 1j * north
        self._points = points[np.r_[True, np.diff(points) != 0]]
        if len(self._points) < 2 or not np.isfinite(points).all():
            raise InputError("The line has no length, or lies outside its CRS. Draw it anew.")
        self._distance = np.r_[0, np.cumsum(np.abs(np.diff(self._points)))]
        self.length = float(self._distance[-1])

    @property
    def vertices(self) -> tuple[Array, Array]:
        return self._points.real, self._points.imag

    @property
    def bearing(self) -> float:
        """From the first vertex to the last, in degrees from grid north."""
        way = self._points[-1] - self._points[0]
        return float(np.degrees(np.arctan2(way.real, way.imag)) % 360)

    def azimuth(self, convergence: float) -> float:
        """The bearing in degrees from true north, given the true azimuth of grid north."""
        return round((self.bearing + convergence) % 360, 3)

    def steps(self, spacing: float) -> Array:
        """Distances from 0 to the line's end, ``spacing`` metres apart."""
        if self.length / spacing > MAX_SAMPLES:
            raise InputError(f"A spacing of {spacing:g} m makes over two million samples. Choose a larger one.")
        return np.arange(int(self.length / spacing + 1e-6) + 1) * spacing

    def at(self, distance: Array) -> tuple[Array, Array]:
        """East and north at distances along the line."""
        points = np.interp(distance, self._distance, self._points)
        return points.real, points.imag

    def project(self, east: Array, north: Array) -> tuple[Array, Array]:
        """Distance along the line and offset to its right, in metres; NaN for a point beyond either end."""
        along = np.full(len(east), np.nan)
        offset = np.full(len(east), np.inf)
        for start, step, before in zip(self._points, np.diff(self._points), self._distance):
            local = (east + 1j * north - start) * np.conj(step) / abs(step)  # along the segment + i to its left
            foot = np.clip(local.real, 0, abs(step))
            away = np.abs(local - foot)
            nearer = away < np.abs(offset)
            unclipped = before + local.real
            before_start = (before == 0) & (unclipped < -END_TOLERANCE)
            after_end = (start == self._points[-2]) & (unclipped > self.length + END_TOLERANCE)
            along[nearer] = np.where(before_start | after_end, np.nan, before + foot)[nearer]
            offset[nearer] = np.copysign(away, -local.imag)[nearer]
        return along, np.where(np.isnan(along), np.nan, offset)


def default_corridor(track: Track) -> float:
    """Metres to each side of a line within which stations are projected onto it."""
    return significant(track.length / LENGTH_PER_CORRIDOR)


def default_spacing(cell: float) -> float:
    """Metres between samples along a line: the data's own spacing, rounded by at most 2 %."""
    return roundest_between(0.98 * cell, 1.02 * cell)


def in_corridor(along: Array, offset: Array, corridor: float) -> Array:
    """The indices of the projected points within ``corridor`` metres of the line, in order along it."""
    near = np.flatnonzero(np.abs(offset) <= corridor)
    return near[np.argsort(along[near])]


@dataclass(frozen=True)
class Profile:
    """Values at rising distances along a line, in metres."""

    distance: Array
    values: Array
