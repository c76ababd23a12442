"""Gridding"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Lattice, Stations
from ..geophysics.gridding import minimum_curvature as curvature
from ..geophysics.gridding import station_layout as survey
from .results import Gridded

__all__: list[str] = ["minimum_curvature"]


def minimum_curvature(
    values: ArrayLike, east: ArrayLike, north: ArrayLike, cell_size: float | None = None, tension: float = 0.0
) -> Gridded:
    """Grid scattered values, leaving NaN far from them. Rows run north."""
    table = np.array([np.ravel(each) for each in (east, north, values)], float)
    stations = Stations(*table[:, np.isfinite(table).all(axis=0)])
    if not 0 <= tension <= 1 or (cell_size is not None and not cell_size > 0):
        raise InputError("The cell size must be positive, and the tension from 0 to 1.")
    survey.require_spread(stations)
    spacing = survey.station_spacing(stations)
    cell = cell_size or survey.default_cell_size(spacing, np.ptp(stations.east), np.ptp(stations.north))
    lattice = Lattice.around(stations, cell)
    curvature.require_curvature_memory(lattice)
    grid, _ = curvature.minimum_curvature(stations, lattice, tension)
    far = survey.far_from_stations(stations, lattice, survey.default_blank_distance(spacing, cell))
    return Gridded(np.where(far, np.nan, grid), lattice.east, lattice.north)
