"""Tilt depth (Salem and others, 2007): over a vertical contact, tilt is arctan(distance / depth)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid, sample_bilinear
from ..basics.progress import SILENT, Progress

STEP_CELLS = 0.5
MAX_CELLS = 200


@dataclass(frozen=True)
class TiltDepths:
    """Points on the zero contour, and the distances from each to +45° and to −45°, in metres."""

    east: Array
    north: Array
    inner: Array
    outer: Array
    bearing: Array  # of the contour, in degrees from grid north


def _zero_crossings(values: Array) -> tuple[Array, Array]:
    """Fractional rows and columns where the sign changes between cells; at most one to a cell."""
    found = []
    for axis, (first, second) in enumerate([(values[:-1], values[1:]), (values[:, :-1], values[:, 1:])]):
        crossing = ((first < 0) & (second >= 0)) | ((first >= 0) & (second < 0))
        place = np.argwhere(crossing).astype(float)
        place[:, axis] += first[crossing] / (first[crossing] - second[crossing])
        found.append(place)
    places = np.concatenate(found)
    row, column = places[np.unique(np.rint(places) @ [values.shape[1], 1], return_index=True)[1]].T
    return row, column


def tilt_depths(tilt: Grid, progress: Progress = SILENT) -> TiltDepths:
    """Walk straight across the contour both ways. A point is dropped if the tilt turns back before 45°."""
    row, column = _zero_crossings(tilt.values)

    def sample(east: Array, north: Array) -> Array:
        return sample_bilinear(tilt.values, north / tilt.dy, east / tilt.dx)

    x, y, step = column * tilt.dx, row * tilt.dy, STEP_CELLS * min(tilt.dx, tilt.dy)
    uphill = (sample(x + tilt.dx, y) - sample(x - tilt.dx, y)) / tilt.dx + 1j * (
        sample(x, y + tilt.dy) - sample(x, y - tilt.dy)
    ) / tilt.dy
    sloping = np.abs(uphill) > 0
    x, y, uphill = x[sloping], y[sloping], uphill[sloping] / np.abs(uphill[sloping])
    distances = np.full((2, len(x)), np.nan)
    for side, sign in enumerate((1, -1)):
        walking, highest, last = np.arange(len(x)), np.zeros(len(x)), np.zeros(len(x))
        for count in range(1, int(MAX_CELLS / STEP_CELLS)):
            progress(side / 2)
            way = sign * count * step * uphill[walking]
            angle = sign * sample(x[walking] + way.real, y[walking] + way.imag)
            reached = angle >= 45
            distances[side, walking[reached]] = step * (count - (angle[reached] - 45) / (angle - last)[reached])
            going = ~reached & (angle > highest - 2)
            walking, highest, last = walking[going], np.maximum(highest, angle)[going], angle[going]
            if not walking.size:
                break
    both = np.isfinite(distances).all(axis=0)
    return TiltDepths(
        x[both], y[both], distances[0, both], distances[1, both], np.degrees(-np.angle(uphill[both])) % 180
    )
