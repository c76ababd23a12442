"""A grid as a file holds it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.machine import require_memory
from ..text.numbers import HUGE

Geotransform = tuple[float, float, float, float, float, float]

MAX_CELLS = 1_000_000_000
DUMMY = -1e32  # Geosoft's
BYTES_PER_CELL = 24.0  # while a grid is read
LARGEST_COORDINATE = 1e12
SMALLEST_CELL = 1e-9
MOST_DRIFT = 0.01  # of a cell over the whole grid, for it to count as not rotated


@dataclass(frozen=True)
class GridFile:
    """Values with NaN for blanks, placed by GDAL's geotransform, which counts from the outer corner of a cell."""

    values: Array
    geotransform: Geotransform
    crs: str = ""
    unit: str = ""
    quantity: str = ""
    axis_unit: str = ""  # of the geotransform, if the file states one apart from its CRS

    @property
    def nodes(self) -> tuple[float, float, float, float]:
        """The first node's x and y and the steps between nodes, for a grid that is not rotated."""
        x, dx, _, y, _, dy = self.geotransform
        return x + dx / 2, y + dy / 2, dx, dy

    @property
    def axes(self) -> tuple[Array, Array]:
        """The x of each column's nodes and the y of each row's, for a grid that is not rotated."""
        x, y, dx, dy = self.nodes
        rows, columns = self.values.shape
        return x + np.arange(columns) * dx, y + np.arange(rows) * dy


def from_nodes(x: float, y: float, dx: float, dy: float, rotation: float = 0.0) -> Geotransform:
    """For rows that run north from a first node at (x, y), turned anticlockwise about it by degrees."""
    in_range = all(abs(value) < LARGEST_COORDINATE for value in (x, y, dx, dy, rotation))
    if not in_range or min(abs(dx), abs(dy)) < SMALLEST_CELL:
        raise InputError("The grid's header is damaged: its origin or its cell size is impossible.")
    angle = math.radians(rotation)
    x_by_column = dx * math.cos(angle)
    y_by_column = dx * math.sin(angle)
    x_by_row = -dy * math.sin(angle)
    y_by_row = dy * math.cos(angle)
    corner_x = x - (x_by_column + x_by_row) / 2
    corner_y = y - (y_by_column + y_by_row) / 2
    return corner_x, x_by_column, x_by_row, corner_y, y_by_column, y_by_row


def is_rotated(geotransform: Geotransform, shape: tuple[int, int]) -> bool:
    """Whether rows or columns drift off the axes."""
    _, dx, x_by_row, _, y_by_column, dy = geotransform
    return abs(x_by_row * shape[0]) > MOST_DRIFT * abs(dx) or abs(y_by_column * shape[1]) > MOST_DRIFT * abs(dy)


def require_size(rows: float, columns: float) -> None:
    if not (rows >= 1 and columns >= 1 and rows * columns <= MAX_CELLS):
        raise InputError(
            f"The grid's header gives {columns:,.0f} × {rows:,.0f} cells. It is damaged, or the grid is over "
            f"the limit of {MAX_CELLS:,} cells."
        )
    task = f"A grid of {columns:,.0f} × {rows:,.0f} cells"
    require_memory(BYTES_PER_CELL * rows * columns, task, "Split it into tiles.")


def blanked(values: Array) -> Array:
    """With NaN for huge stand-ins, whatever the header declares."""
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(values) < HUGE, values, np.nan)
