"""The values that pass between layers and computations."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray  # new in numpy 1.21

    Array = NDArray[Any]
else:
    Array = np.ndarray


@dataclass(frozen=True)
class Grid:
    """Values at cell centres. Row 0 is the southernmost, column 0 the westernmost; NaN is blank.

    ``dx`` and ``dy`` are metres on the ground. ``convergence`` is the true azimuth of grid north in
    degrees. Positions on a grid are metres east and north of the centre of cell (0, 0).
    """

    values: Array
    dx: float
    dy: float
    convergence: float = 0.0

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    @property
    def east(self) -> Array:
        return np.arange(self.shape[1]) * self.dx

    @property
    def north(self) -> Array:
        return np.arange(self.shape[0]) * self.dy

    def with_values(self, values: Array) -> Grid:
        return replace(self, values=values)


@dataclass(frozen=True)
class Stations:
    """Values at scattered positions, in metres east and north."""

    east: Array
    north: Array
    values: Array

    def __len__(self) -> int:
        return len(self.values)

    @property
    def positions(self) -> Array:
        """Rows of east and north."""
        return np.column_stack([self.east, self.north])

    def take(self, selection: Array) -> Stations:
        return Stations(self.east[selection], self.north[selection], self.values[selection])


@dataclass(frozen=True)
class Lattice:
    """Where a gridder puts its nodes: square cells, the first centred on (``west``, ``south``)."""

    west: float
    south: float
    cell: float
    rows: int
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def east(self) -> Array:
        return self.west + np.arange(self.columns) * self.cell

    @property
    def north(self) -> Array:
        return self.south + np.arange(self.rows) * self.cell

    @classmethod
    def enclosing(cls, bounds: tuple[float, float, float, float], cell: float) -> Lattice:
        """The smallest lattice with nodes on multiples of ``cell`` that reaches west, south, east and north."""
        west, south = (math.floor(edge / cell + 1e-9) for edge in bounds[:2])
        east, north = (math.ceil(edge / cell - 1e-9) for edge in bounds[2:])
        return cls(west * cell, south * cell, cell, north - south + 1, east - west + 1)

    @classmethod
    def around(cls, stations: Stations, cell: float) -> Lattice:
        east, north = stations.east, stations.north
        return cls.enclosing((east.min(), north.min(), east.max(), north.max()), cell)

    def nodes(self, chosen: Array) -> Array:
        """Rows of east and north for the nodes where ``chosen`` is true."""
        row, column = np.nonzero(chosen)
        return np.column_stack([self.east[column], self.north[row]])

    def position(self, east: Array, north: Array) -> tuple[Array, Array]:
        """Fractional row and column."""
        return (north - self.south) / self.cell, (east - self.west) / self.cell


def sample_bilinear(values: Array, row: Array, column: Array) -> Array:
    """Interpolate at fractional indices. NaN beyond the outer cells' edges or in a blank cell."""
    rows, columns = values.shape
    inside = (np.abs(row - (rows - 1) / 2) <= rows / 2) & (np.abs(column - (columns - 1) / 2) <= columns / 2)
    row = np.clip(np.where(inside, row, 0), 0, rows - 1)
    column = np.clip(np.where(inside, column, 0), 0, columns - 1)
    low, left = row.astype(np.intp), column.astype(np.intp)
    total, weights = np.zeros(row.shape), np.zeros(row.shape)
    for i, row_weight in ((low, 1 - (row - low)), (np.minimum(low + 1, rows - 1), row - low)):
        for j, weight in ((left, 1 - (column - left)), (np.minimum(left + 1, columns - 1), column - left)):
            corner = values[i, j]
            known = np.isfinite(corner)
            total += np.where(known, corner, 0) * row_weight * weight
            weights += known * row_weight * weight
    inside &= np.isfinite(values[np.rint(row).astype(np.intp), np.rint(column).astype(np.intp)])
    return np.where(inside, total / np.maximum(weights, 1e-12), np.nan)
