"""Depth"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.grid import Array
from ..geophysics.depth import euler as windows
from .arguments import read_grid
from .data_arrays import takes_grid

__all__: list[str] = ["euler"]


@takes_grid
def euler(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    structural_index: float = 1,
    window: int = 11,
    tolerance: float = 15,
    *,
    crs: Any = None,
) -> dict[str, Array]:
    """The accepted solutions: ``east``, ``north``, ``depth``, ``depth_err``, ``xy_err`` and ``base``."""
    given = read_grid(values, east, north, crs)
    found, _ = windows.euler_deconvolution(given.grid, structural_index, window, windows.Acceptance(tolerance))
    x, y = given.to_caller(found.east, found.north)
    return {
        "east": x,
        "north": y,
        "depth": found.depth,
        "depth_err": found.depth_error,
        "xy_err": found.position_error,
        "base": found.base,
    }
