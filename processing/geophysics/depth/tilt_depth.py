"""Tilt depth (Salem and others, 2007): over a vertical contact, tilt is arctan(distance / depth)."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid, sample_bilinear
from ..basics.messages import Journal, Warn
from ..basics.progress import SILENT, Progress
from ..edges.edge_maps import tilt
from ..filters.continuation import upward_continuation
from ..filters.derivatives import DOWN
from ..filters.wavenumber import apply_filter

DEFAULT_ASYMMETRY = 3
GRIDS_IN_MEMORY = 4
CONTOUR = 45  # degrees: here the distance from a contact equals its depth
SETBACK = 2  # degrees by which the tilt may turn back before a walk is given up
STEP_CELLS = 0.5
MAX_CELLS = 200  # the longest walk


class Source(Enum):
    MAGNETIC_CONTACT = "magnetic contact"
    GRAVITY_CONTACT = (
        "gravity contact"  # by Poisson's relation, its vertical derivative is like the magnetic field
    )
    GRAVITY_STEP = "gravity step"


@dataclass(frozen=True)
class TiltSettings:
    source: Source = Source.MAGNETIC_CONTACT
    height: float = 0.0  # metres of upward continuation, which are taken off the depths again
    asymmetry: float = DEFAULT_ASYMMETRY  # the largest ratio of the distances to the two contours
    padding: float | None = None


@dataclass(frozen=True)
class TiltDepths:
    """Points on the zero contour and their depths below the grid, in metres."""

    east: Array
    north: Array
    depth: Array  # the mean of the distances to +45° and to −45°
    depth_error: Array  # half their difference
    strike: Array  # of the contour, 0 to 180° clockwise from true north

    def columns(self) -> dict[str, Array]:
        return {"depth": self.depth, "depth_err": self.depth_error, "strike": self.strike}


@dataclass(frozen=True)
class _Contour:
    east: Array
    north: Array
    uphill: Array  # unit vectors toward positive tilt, as east + i north


def tilt_depths(
    grid: Grid, unit: str, settings: TiltSettings, journal: Journal, progress: Progress = SILENT
) -> TiltDepths:
    """Walk straight across the zero contour both ways. A point is dropped if the tilt turns back before 45°.

    The grid is an anomaly or, if ``unit`` is "°", its tilt.
    """
    angles = _tilt_for(grid, unit, settings, journal.warn, progress.part(0, 0.8))
    contour = _zero_contour(angles)
    inner = _distance_to_contour(angles, contour, 1, progress.part(0.8, 0.9))
    outer = _distance_to_contour(angles, contour, -1, progress.part(0.9, 1))
    depth = (inner + outer) / 2 - settings.height
    ratio = inner / outer
    kept = (np.maximum(ratio, 1 / ratio) <= settings.asymmetry) & (depth > 0)
    say = journal.log if kept.any() else journal.warn
    say(f"{kept.sum():,} points have both contours at like distances.")
    bearing = np.degrees(-np.angle(contour.uphill[kept])) % 180
    return TiltDepths(
        east=contour.east[kept],
        north=contour.north[kept],
        depth=depth[kept],
        depth_error=np.abs(inner - outer)[kept] / 2,
        strike=(bearing + grid.convergence) % 180,
    )


def _tilt_for(grid: Grid, unit: str, settings: TiltSettings, warn: Warn, progress: Progress) -> Grid:
    needs_derivative = settings.source is Source.GRAVITY_CONTACT
    if unit == "°":
        if needs_derivative or settings.height:
            raise InputError("A gravity contact or a continuation needs the anomaly as input, not its tilt.")
        return grid
    if settings.source is Source.MAGNETIC_CONTACT and unit == "mGal":
        warn(
            "The grid is in mGal, so these are the depths of thin steps. For thick bodies choose Gravity contact."
        )
    if needs_derivative or settings.height:
        filter_ = upward_continuation(settings.height)
        if needs_derivative:
            filter_ = filter_.then(DOWN)
        grid = apply_filter(grid, filter_, settings.padding, progress.part(0, 1 / 3))
    return tilt(grid, settings.padding, progress.part(1 / 3, 1))


def _sample(grid: Grid, east: Array, north: Array) -> Array:
    return sample_bilinear(grid.values, north / grid.dy, east / grid.dx)


def _sign_changes(first: Array, second: Array, axis: int) -> Array:
    """Fractional row and column of each zero between a cell of ``first`` and the next along ``axis``."""
    crossing = ((first < 0) & (second >= 0)) | ((first >= 0) & (second < 0))
    places = np.argwhere(crossing).astype(float)
    places[:, axis] += first[crossing] / (first[crossing] - second[crossing])
    return places


def _zero_contour(angles: Grid) -> _Contour:
    """Where the sign changes between cells; at most one point to a cell."""
    values = angles.values
    between_rows = _sign_changes(values[:-1], values[1:], axis=0)
    between_columns = _sign_changes(values[:, :-1], values[:, 1:], axis=1)
    places = np.concatenate([between_rows, between_columns])
    cell_number = np.rint(places) @ [values.shape[1], 1]
    _, first_in_cell = np.unique(cell_number, return_index=True)
    row, column = places[first_in_cell].T
    x, y = column * angles.dx, row * angles.dy

    east_rise = _sample(angles, x + angles.dx, y) - _sample(angles, x - angles.dx, y)
    north_rise = _sample(angles, x, y + angles.dy) - _sample(angles, x, y - angles.dy)
    uphill = east_rise / angles.dx + 1j * north_rise / angles.dy
    sloping = np.abs(uphill) > 0
    return _Contour(x[sloping], y[sloping], uphill[sloping] / np.abs(uphill[sloping]))


def _distance_to_contour(angles: Grid, start: _Contour, sign: int, progress: Progress) -> Array:
    """Metres from each point to a tilt of ``sign`` × 45°; NaN where that is not reached."""
    step = STEP_CELLS * min(angles.dx, angles.dy)
    distance = np.full(len(start.east), np.nan)
    walking = np.arange(len(distance))
    highest = np.zeros(len(distance))
    previous = np.zeros(len(distance))
    for count in range(1, int(MAX_CELLS / STEP_CELLS)):
        progress.check()
        way = sign * count * step * start.uphill[walking]
        angle = sign * _sample(angles, start.east[walking] + way.real, start.north[walking] + way.imag)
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
