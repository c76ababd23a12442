"""Which levels to contour, and which way each line runs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid, sample_bilinear
from ..basics.rounding import nearest_round

USUAL_LEVELS = 16  # over all but the highest and lowest 1 % of the values
MOST_CHOSEN_LEVELS = 200  # over the whole range, however far its extremes lie
MAX_LEVELS = 5000
CLOSED_WITHIN = 1e-6  # metres between a line's ends
SHORTEST_LINE = 0.01  # cells
SIDE_STEP = 0.1  # of a segment's length: how far to each side the values are compared


@dataclass(frozen=True)
class ValueRange:
    low: float
    high: float


@dataclass(frozen=True)
class Contour:
    """Vertices are metres east + i north on the grid, in the order that keeps lower values on the left."""

    level: float
    vertices: Array

    @property
    def encloses_low(self) -> bool:
        """Whether it is closed and runs anticlockwise."""
        offsets = self.vertices - self.vertices[0]
        is_closed = abs(offsets[-1]) < CLOSED_WITHIN
        twice_area = np.sum(np.conj(offsets[:-1]) * offsets[1:]).imag
        return bool(is_closed and twice_area > 0)


def value_range(values: Array) -> ValueRange:
    """The least and greatest known value, which must differ."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if low == high:
        raise InputError(f"Every cell is {low:g}, so there are no contours.")
    return ValueRange(low, high)


def usual_interval(span: ValueRange, sample: Array) -> float:
    """A round interval in the grid's unit, from its range and a sample of its known values."""
    usual_range = np.ptp(np.percentile(sample, [1, 99]))
    least = (span.high - span.low) / MOST_CHOSEN_LEVELS
    return nearest_round(max(usual_range / USUAL_LEVELS, least), (1, 2, 5, 10))


def contour_levels(span: ValueRange, interval: float) -> list[float]:
    """The multiples of ``interval`` in the range, rising."""
    if (span.high - span.low) / interval > MAX_LEVELS:
        raise InputError(
            f"An interval of {interval:g} gives over {MAX_LEVELS:,} levels from {span.low:g} to {span.high:g}. "
            "Choose a larger one."
        )
    first = math.ceil(span.low / interval)
    last = math.floor(span.high / interval)
    # Twelve digits make 3 × 0.1 into 0.3.
    return [float(f"{multiple * interval:.12g}") for multiple in range(first, last + 1)]


def contour_columns(contours: list[Contour], interval: float, index_every: int) -> dict[str, Array]:
    """For each line its ``level``, whether it is a ``major`` one counting from zero, and a closed ``low``."""
    level = np.array([contour.level for contour in contours])
    return {
        "level": level,
        "major": np.rint(level / interval) % index_every == 0,
        "low": np.array([contour.encloses_low for contour in contours], bool),
    }


def oriented_contour(grid: Grid, level: float, cells: Array) -> Contour | None:
    """The contour through vertices given as column + i row, in either order; None if it is a mere point."""
    steps = np.diff(cells)
    if np.abs(steps).sum() < SHORTEST_LINE:
        return None
    middles = (cells[1:] + cells[:-1]) / 2
    leftward = 1j * SIDE_STEP * steps
    left = _values_at(grid, middles + leftward)
    right = _values_at(grid, middles - leftward)
    if np.nansum(left - right) > 0:
        cells = cells[::-1]
    return Contour(level, cells.real * grid.dx + 1j * cells.imag * grid.dy)


def _values_at(grid: Grid, cells: Array) -> Array:
    return sample_bilinear(grid.values, cells.imag, cells.real)
