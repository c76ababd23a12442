"""Values along a line, ready for a section."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, sample_bilinear
from ..geophysics.basics.tracks import Track, default_corridor, default_spacing, in_corridor
from ..geophysics.modelling.profiles import profile_elevation, require_data
from .arguments import CallersGrid, CallersPoints, columns, read_grid, read_points
from .body_arguments import vertices_of
from .data_arrays import takes_grid
from .other_grids import cells_at, read_dem
from .results import JOURNAL, reworded


@takes_grid
def profile(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    line: ArrayLike,
    *,
    spacing: float | None = None,
    dem: Any = None,
    crs: Any = None,
) -> dict[str, Any]:
    """A grid sampled along a line: a dict of ``distance`` from its start and ``elevation`` in metres, ``value``,
    the samples' ``east`` and ``north``, and one ``azimuth`` in degrees from true north.

    line: Two or more rows of east and north.
    spacing: Metres between samples. If None, the cell size.
    dem: Elevations in metres, as a ``Gridded``, a DataArray or a triple. If None, the elevation is 0.
    """
    given = read_grid(values, east, north, crs)
    path = _Line.of(line, crs)
    if spacing is None:
        spacing = default_spacing(min(given.grid.dx, given.grid.dy))
        JOURNAL.log(f"Spacing of samples: {spacing:g} m, from the data's own.")
    elif not 0 < spacing < np.inf:
        raise InputError("The spacing must be a positive number of metres, or None for the cell size.")
    distance = path.track.steps(spacing)
    with reworded(", or widen the corridor", ""):
        return path.profile(distance, path.sample(given, distance), np.full(len(distance), np.nan), dem)


def station_profile(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    line: ArrayLike,
    *,
    height: ArrayLike | None = None,
    corridor: float | None = None,
    dem: Any = None,
    crs: Any = None,
) -> dict[str, Any]:
    """The stations near a line, projected onto it and in order along it: a dict like that of ``profile``, with
    each one's ``offset`` in metres to the right of the line and its ``index`` in the arrays given.

    line: Two or more rows of east and north.
    height: The stations' elevations in metres.
    corridor: Metres to each side of the line. If None, a tenth of its length.
    dem: Elevations for stations without a height, as for ``profile``.
    """
    values, x, y, height = columns(
        values=values, east=east, north=north, height=np.nan if height is None else height
    )
    path = _Line.of(line, crs)
    if corridor is None:
        corridor = default_corridor(path.track)
        JOURNAL.log(f"Corridor for stations: {corridor:g} m, a tenth of the line's length.")
    elif not corridor >= 0:
        raise InputError("The corridor must not be negative. Give metres to each side of the line, or None.")
    along, offset = path.track.project(*path.plane.from_caller(x, y))
    near = in_corridor(along, offset, corridor)
    return {**path.profile(along[near], values[near], height[near], dem), "offset": offset[near], "index": near}


@dataclass(frozen=True)
class _Line:
    track: Track
    plane: CallersPoints

    @classmethod
    def of(cls, line: ArrayLike, crs: Any) -> _Line:
        x, y = vertices_of(line, "The line", 2).T
        plane = read_points(x, y, crs)
        return cls(Track(plane.east, plane.north), plane)

    def sample(self, given: CallersGrid, distance: Array) -> Array:
        x, y = self.plane.to_caller(*self.track.at(distance))
        return sample_bilinear(given.grid.values, *cells_at(given, x, y, self.plane.crs))

    def profile(self, distance: Array, values: Array, heights: Array, dem: Any) -> dict[str, Any]:
        require_data(values)
        ground = None if dem is None else self.sample(read_dem(dem, self.plane.crs), distance)
        east, north = self.plane.to_caller(*self.track.at(distance))
        return {
            "distance": distance,
            "value": values,
            "elevation": profile_elevation(values, heights, ground, JOURNAL, blank="NaN"),
            "azimuth": self.track.azimuth(self.plane.convergence),
            "east": east,
            "north": north,
        }
