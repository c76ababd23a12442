"""Confidence and elevations"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, sample_bilinear
from ..geophysics.depth import confidence as drawing
from ..geophysics.depth import euler
from ..geophysics.depth.confidence_stations import station_errors
from ..geophysics.depth.elevations import Heights, elevation_columns
from .arguments import columns
from .gridding_arguments import read_extent, read_survey
from .options import number, optional, require_positive, whole_number
from .other_grids import cells_at, read_dem
from .results import JOURNAL, log_choice

__all__ = ["confidence", "with_elevations"]


def confidence(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    error: ArrayLike | None = None,
    cell_size: float | None = None,
    *,
    structural_index: float = euler.DEFAULT_INDEX,
    window: int = euler.DEFAULT_WINDOW,
    tolerance: float = euler.DEFAULT_TOLERANCE,
    least_found: float = drawing.DEFAULT_LEAST_FOUND,
    draws: int = drawing.DEFAULT_DRAWS,
    seed: int = 0,
    extent: Sequence[float] | None = None,
    blank_distance: float | None = None,
    crs: Any = None,
) -> dict[str, Any]:
    """A dict of what many grids that all honour the stations agree on.

    ``positive`` is a grid of the probability that the tilt is positive, and ``edge`` one of the probability of a
    lineament close by. ``depths`` is a dict of arrays for the Euler clusters that recur: ``east`` and
    ``north`` in the stations' coordinates, ``depth`` in metres below the stations with its 5 to 95 % range from
    ``depth_lo`` to ``depth_hi``, and ``found``, the share of the draws from 0 to 1.

    error: The standard error of each station, or one for all, in the values' unit. If None, it is estimated.
    cell_size, extent, blank_distance: As for ``minimum_curvature``.
    structural_index, window, tolerance: As for ``euler``.
    least_found: The least share of the draws that find a depth, in %.
    draws: How many grids are drawn.
    seed: The same seed gives the same result.
    """
    require_positive(cell_size=cell_size)
    settings = drawing.ConfidenceSettings(
        draws=whole_number("draws", draws, drawing.LEAST_DRAWS),
        seed=whole_number("seed", seed, 0),
        index=number("structural_index", structural_index),
        window=whole_number("window", window, 3),
        tolerance=number("tolerance", tolerance, 0),
        least_found=number("least_found", least_found, 0, 100),
    )
    points = read_survey(values, east, north, crs)
    count = len(points.survey.stations)
    if error is None or np.ndim(error) == 0:
        errors = station_errors(count, None, optional("error", error, 0), JOURNAL.warn)
    else:
        _, stated = columns(values=values, error=np.asarray(error))
        errors = station_errors(count, stated[points.used], None, JOURNAL.warn)
    plane = points.plane
    lattice = drawing.confidence_lattice(points.survey, read_extent(extent, plane), cell_size, log_choice)
    blank = points.blanks(lattice, blank_distance)
    found = drawing.assess_confidence(points.survey, errors, lattice, blank, settings, JOURNAL)
    result: dict[str, Any] = {"positive": plane.gridded(found.positive, lattice)}
    if found.edge is not None:
        result["edge"] = plane.gridded(found.edge, lattice)
    if found.depths is not None:
        x, y = plane.to_caller(lattice.west + found.depths.east, lattice.south + found.depths.north)
        result["depths"] = {"east": x, "north": y, **found.depths.columns()}
    return result


def with_elevations(
    solutions: Mapping[str, ArrayLike],
    *,
    dem: Any = None,
    clearance: float | None = None,
    surface: Any = None,
    crs: Any = None,
) -> dict[str, Any]:
    """The dict from any depth function, with each source's ``elevation`` and depth below ground, ``depth_bgl``.

    Both are in metres, and NaN where the heights do not settle them. Any two of the three heights settle both.

    solutions: Has ``east``, ``north`` and ``depth`` below the observation surface.
    dem: A grid of the ground's elevation. It may state a CRS of its own.
    clearance: Metres from the ground up to the sensor. If None, 0 with a DEM alone.
    surface: The sensor's elevation, as such a grid or as one number.
    """
    if not isinstance(solutions, Mapping) or not {"east", "north", "depth"} <= set(solutions):
        raise InputError("solutions must be a dict with east, north and depth, as the depth functions return.")
    if dem is None and clearance is None and surface is None:
        raise InputError("Give a dem and a clearance, or the observation surface.")
    x, y, depth = [np.asarray(solutions[key], float) for key in ("east", "north", "depth")]

    def sampled(grid: Any, name: str) -> Array:
        given = read_dem(grid, crs, name)
        return sample_bilinear(given.grid.values, *cells_at(given, x, y, crs))

    is_level = surface is None or np.isscalar(surface)
    heights = Heights(
        surface=optional("surface", surface) if is_level else sampled(surface, "surface"),
        ground=None if dem is None else sampled(dem, "dem"),
        clearance=optional("clearance", clearance, 0),
    )
    return {**solutions, **elevation_columns(depth, heights, JOURNAL, log_choice)}
