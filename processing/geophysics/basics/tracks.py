"""Lines on the map, and values along them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .grid import Array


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
    def bearing(self) -> float:
        """From the first vertex to the last, in degrees from grid north."""
        way = self._points[-1] - self._points[0]
        return float(np.degrees(np.arctan2(way.real, way.imag)) % 360)

    def steps(self, spacing: float) -> Array:
        if self.length / spacing > 2e6:
            raise InputError(f"A spacing of {spacing:g} m makes over two million samples. Choose a larger one.")
        return np.arange(int(self.length / spacing + 1e-6) + 1) * spacing

    def at(self, distance: Array) -> tuple[Array, Array]:
        points = np.interp(distance, self._distance, self._points)
        return points.real, points.imag

    def project(self, east: Array, north: Array) -> tuple[Array, Array]:
        """Distance along the line and offset to its right; NaN for a point beyond either end."""
        along, offset = np.full(len(east), np.nan), np.full(len(east), np.inf)
        for start, step, before in zip(self._points, np.diff(self._points), self._distance):
            local = (east + 1j * north - start) * np.conj(step) / abs(step)
            foot = np.clip(local.real, 0, abs(step))
            away = np.abs(local - foot)
            nearer = away < np.abs(offset)
            unclipped = before + local.real
            beyond = ((unclipped < -1e-6) & (before == 0)) | (
                (unclipped > self.length + 1e-6) & (start == self._points[-2])
            )
            along[nearer] = np.where(beyond, np.nan, before + foot)[nearer]
            offset[nearer] = np.copysign(away, -local.imag)[nearer]
        return along, np.where(np.isnan(along), np.nan, offset)


@dataclass(frozen=True)
class Profile:
    """Values at rising distances along a line, in metres."""

    distance: Array
    values: Array
