"""A grid as a file holds it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.machine import require_memory
from .netcdf import Geotransform

MAX_CELLS = 1_000_000_000
DUMMY = -1e32  # Geosoft's


@dataclass(frozen=True)
class GridFile:
    """Values with NaN for blanks, placed by GDAL's geotransform, which counts from the outer corner of a cell."""

    values: Array
    geotransform: Geotransform
    crs: str = ""
    unit: str = ""
    quantity: str = ""

    @property
    def nodes(self) -> tuple[float, float, float, float]:
        """The first node's x and y and the steps between nodes, for a grid that is not rotated."""
        x, dx, _, y, _, dy = self.geotransform
        return x + dx / 2, y + dy / 2, dx, dy


def from_nodes(x: float, y: float, dx: float, dy: float, rotation: float = 0.0) -> Geotransform:
    """For rows that run north from a first node at (x, y), turned anticlockwise about it by degrees."""
    if not all(abs(value) < 1e12 for value in (x, y, dx, dy, rotation)) or min(abs(dx), abs(dy)) < 1e-9:
        raise InputError("The grid's header is damaged: its origin or its cell size is impossible.")
    cos, sin = math.cos(math.radians(rotation)), math.sin(math.radians(rotation))
    along, across = (dx * cos, dx * sin), (-dy * sin, dy * cos)
    corner = x - (along[0] + across[0]) / 2, y - (along[1] + across[1]) / 2
    return corner[0], along[0], across[0], corner[1], along[1], across[1]


def require_size(rows: float, columns: float) -> None:
    if not (rows >= 1 and columns >= 1 and rows * columns <= MAX_CELLS):
        raise InputError(
            f"The grid's header gives {columns:,.0f} × {rows:,.0f} cells. It is damaged, or the grid is over "
            f"the limit of {MAX_CELLS:,} cells."
        )
    require_memory(24.0 * rows * columns, f"A grid of {columns:,.0f} × {rows:,.0f} cells", "Split it into tiles.")


def blanked(values: Array) -> Array:
    """With NaN for huge stand-ins, whatever the header declares."""
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(values) < 1e29, values, np.nan)
