"""A caller's stations, grids and extents as the gridders take them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, Lattice, Stations
from ..geophysics.gridding import coverage, grid_merging
from ..geophysics.gridding.station_layout import Survey
from ..geophysics.reduction.gravity_anomalies import possible_heights
from .arguments import CallersGrid, CallersPoints, columns, numbers, read_points
from .coordinates import as_crs, transform
from .options import require_at_least, require_positive
from .results import JOURNAL, log_choice

ABSURD_EXTENT = 5  # times the longer side of the data


@dataclass(frozen=True)
class CallersSurvey:
    """The caller's stations that have a position and a value, as a survey on ``plane``."""

    used: Array
    survey: Survey
    plane: CallersPoints

    def lattice(self, cell_size: float | None, extent: Sequence[float] | None) -> Lattice:
        require_positive(cell_size=cell_size)
        return coverage.survey_lattice(self.survey, read_extent(extent, self.plane), cell_size, log_choice)

    def blanks(self, lattice: Lattice, distance: float | None) -> Array:
        require_at_least(0, blank_distance=distance)
        blank = coverage.blank_nodes(self.survey, lattice, distance, log_choice)
        coverage.require_some_cells(blank)
        return blank


def read_survey(
    values: ArrayLike, east: ArrayLike, north: ArrayLike, crs: Any, height: ArrayLike = 0.0
) -> CallersSurvey:
    given = (east, north)
    values, east, north, height = columns(values=values, east=east, north=north, height=height)
    height = possible_heights(height)
    if not np.isfinite(values + east + north + height).any():
        raise InputError("No station has all of its numbers. Gridding needs at least three that have.")
    plane = read_points(east, north, crs, given)
    used = np.isfinite(values + plane.east + plane.north + height)
    if not used.all():
        JOURNAL.log(f"{np.count_nonzero(~used):,} of {len(used):,} stations lack a number, and are left out.")
    stations = Stations(plane.east[used], plane.north[used], values[used])
    survey = Survey(stations, height[used])
    survey.warn_of_outliers(JOURNAL.warn)
    return CallersSurvey(used, survey, plane)


def bounds(east: Array, north: Array) -> coverage.Bounds:
    if np.isnan(east + north).all():
        raise InputError("The area lies outside what the grid's CRS can describe. Check the extent and the CRS.")
    return float(np.nanmin(east)), float(np.nanmin(north)), float(np.nanmax(east)), float(np.nanmax(north))


def read_extent(extent: Sequence[float] | None, plane: CallersPoints) -> coverage.Bounds | None:
    """The rectangle on the plane that holds the caller's."""
    if extent is None:
        return None
    edges = numbers(extent)
    if edges.shape != (4,) or not np.isfinite(edges).all() or edges[0] >= edges[1] or edges[2] >= edges[3]:
        raise InputError("extent must be (west, east, south, north), with the lesser of each pair first.")
    _refuse_corner_order(edges, plane)
    x, y = grid_merging.knots(edges[:2], edges[2:])
    return bounds(*plane.from_caller(x, y))


def _refuse_corner_order(edges: Array, plane: CallersPoints) -> None:
    """Refuse an extent that is absurd beside the data, but would suit them as (west, south, east, north)."""
    west, south, east, north = edges
    if west >= east or south >= north:
        return
    data_west, data_south, data_east, data_north = bounds(*plane.to_caller(plane.east, plane.north))
    meets_data = west <= data_east and east >= data_west and south <= data_north and north >= data_south
    sensible_side = max(east - west, north - south, data_east - data_west, data_north - data_south)
    given_side = max(edges[1] - edges[0], edges[3] - edges[2])
    if meets_data and given_side > ABSURD_EXTENT * sensible_side:
        raise InputError(
            "The extent is far larger than the data, and probably in the wrong order. It must be "
            "(west, east, south, north)."
        )


def _outline(given: CallersGrid) -> tuple[Array, Array]:
    """Points spread over a grid out to its outermost cells' centres, in its own coordinates."""
    return given.to_caller(*grid_merging.knots(given.grid.east, given.grid.north))


def common_plane(grids: list[CallersGrid]) -> CallersPoints:
    """The outlines of all grids on the plane of the first, whose coordinates count as the caller's."""
    first = grids[0]
    outlines = [_outline(each) for each in grids]
    if first.crs is None:
        return read_points(*np.hstack(outlines))
    plane_crs = read_points(*outlines[0], first.crs).plane_crs
    x, y = np.hstack([transform(*outline, each.crs, plane_crs) for outline, each in zip(outlines, grids)])
    return replace(read_points(x, y, plane_crs), crs=first.crs)


def as_piece(name: str, given: CallersGrid, plane: CallersPoints) -> grid_merging.Piece:
    def on_lattice(lattice: Lattice) -> Array:
        x, y = replace(plane, crs=given.crs).to_caller(*grid_merging.knots(lattice.east, lattice.north))
        if given.crs is not None and as_crs(given.crs).is_geographic:
            # The grid's longitudes may run past 180°, which those of a transformation never do.
            middle = _outline(given)[0].mean()
            x = x + 360 * np.round((middle - x) / 360)
        east, north = given.from_caller(x, y)
        grid = given.grid
        return grid_merging.resample_between_knots(grid.values, north / grid.dy, east / grid.dx, lattice.shape)

    return grid_merging.Piece(name, given.grid, on_lattice)
