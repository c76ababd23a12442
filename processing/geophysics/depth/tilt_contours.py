"""The zero contour of a tilt map, and the distances from it to the ±45° contours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.progress import Progress
from .contact_depths import sample

CONTOUR = 45  # degrees: here the distance from a contact equals its depth
SETBACK = 2  # degrees by which the tilt may turn back before a walk is given up
STEP_CELLS = 0.5
MAX_CELLS = 200  # the longest walk


@dataclass(frozen=True)
class Contour:
    """Both are east + i north."""

    places: Array  # metres
    uphill: Array  # unit vectors toward positive tilt

    def take(self, kept: Array) -> Contour:
        return Contour(self.places[kept], self.uphill[kept])


def zero_contour(angles: Grid) -> Contour:
    """Where the sign changes between cells; at most one point to a cell."""
    values = angles.values
    between_rows = _sign_changes(values[:-1], values[1:], axis=0)
    between_columns = _sign_changes(values[:, :-1], values[:, 1:], axis=1)
    indices = np.concatenate([between_rows, between_columns])
    cell_number = np.rint(indices) @ [values.shape[1], 1]
    _, first_in_cell = np.unique(cell_number, return_index=True)
    row, column = indices[first_in_cell].T
    places = column * angles.dx + 1j * row * angles.dy

    east_rise = sample(angles, places + angles.dx) - sample(angles, places - angles.dx)
    north_rise = sample(angles, places + 1j * angles.dy) - sample(angles, places - 1j * angles.dy)
    uphill = east_rise / angles.dx + 1j * north_rise / angles.dy
    sloping = np.abs(uphill) > 0
    return Contour(places[sloping], uphill[sloping] / np.abs(uphill[sloping]))


def distance_to_contour(angles: Grid, start: Contour, sign: int, progress: Progress) -> Array:
    """Metres from each point to a tilt of ``sign`` × 45°; NaN where that is not reached."""
    step = STEP_CELLS * min(angles.dx, angles.dy)
    distance = np.full(len(start.places), np.nan)
    walking = np.arange(len(distance))
    highest = np.zeros(len(distance))
    previous = np.zeros(len(distance))
    for count in range(1, int(MAX_CELLS / STEP_CELLS)):
        progress.check()
        way = sign * count * step * start.uphill[walking]
        angle = sign * sample(angles, start.places[walking] + way)
        reached = angle >= CONTOUR
        overshoot = (angle[reached] - CONTOUR) / (angle[reached] - previous[reached])
        distance[walking[reached]] = step * (count - overshoot)
        going = ~reached & (angle > highest - SETBACK)
        walking = walking[going]
        highest = np.maximum(highest, angle)[going]
        previous = angle[going]
        if not walking.size:
            break
    return distance


def _sign_changes(first: Array, second: Array, axis: int) -> Array:
    """Fractional row and column of each zero between a cell of ``first`` and the next along ``axis``."""
    crossing = ((first < 0) & (second >= 0)) | ((first >= 0) & (second < 0))
    places = np.argwhere(crossing).astype(float)
    places[:, axis] += first[crossing] / (first[crossing] - second[crossing])
    return places
