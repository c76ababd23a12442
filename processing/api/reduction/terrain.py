"""Terrain corrections."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...formats.tables.coordinates import could_be_degrees
from ...geophysics.basics.constants import CAP_RADIUS, CRUST_DENSITY
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array, Grid
from ...geophysics.reduction import hammer
from ...geophysics.reduction.gravity_anomalies import possible_heights
from ...geophysics.reduction.terrain_correction import (
    correct_survey,
    over_dem,
    require_heights,
    sites_within,
    window_around,
)
from ...geophysics.reduction.terrain_integral import SEA_WATER_DENSITY, Mismatch, Sites, TerrainOptions
from ..arguments import CallersGrid, columns, numbers, one_of, read_unscaled_grid, scale_step
from ..coordinates import as_crs, transform, unproject
from ..data_arrays import per_station, takes_grid
from ..options import require_at_least
from ..results import reworded
from .inputs import ROW_JOURNAL, read_numbers, require_density

MISMATCHES = {"bend": Mismatch.BEND_DEM, "move": Mismatch.MOVE_STATION, "keep": Mismatch.KEEP}
METRES_PER_UNIT = {"metres": 1.0, "feet": hammer.FOOT}
FINEST_CELL = 0.5  # smaller cells, on axes that could be degrees, are not taken for metres


@takes_grid
def terrain_correction(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    station_east: ArrayLike,
    station_north: ArrayLike,
    height: ArrayLike,
    density: float = CRUST_DENSITY,
    *,
    radius: float = CAP_RADIUS,
    inner_radius: float = 0.0,
    sea: bool = False,
    water_density: float = SEA_WATER_DENSITY,
    mismatch: str = "bend",
    interpolate: bool = False,
    curvature: bool = True,
    crs: Any = None,
    station_crs: Any = None,
) -> dict[str, Array]:
    """For stations on a DEM in metres: the ``terrain`` correction in mGal, to add to the Bouguer anomaly;
    ``dem_diff``, the station's height less the DEM's; and ``dem_cover``, the percentage of the circle that the DEM
    covers. Gaps inside the DEM are interpolated, and ground beyond it counts as level with the station.

    station_east, station_north: Positions in the DEM's coordinates, or in ``station_crs``.
    height: The stations' heights in metres, on the DEM's vertical datum.
    density: In kg/m³, the same as for the Bouguer correction.
    radius, inner_radius: Metres from the station between which the ground counts.
    sea: Whether ground below 0 m lies under water. If not, it is dry land, and gets a warning.
    water_density: Of that water, in kg/m³.
    mismatch: Where station and DEM differ, "bend" bends the nearby DEM to the station, "move" puts the station on
        the DEM, and "keep" uses both as they are.
    interpolate: Whether the ground slopes around each station, or its cells have flat tops.
    curvature: Whether the Earth is curved, as for the spherical cap, or flat, as for the slab.
    station_crs: The stations' CRS, if it is not the DEM's.
    """
    require_density("density", density)
    require_density("water_density", water_density)
    require_at_least(0, radius=radius)
    require_at_least(0, inner_radius=inner_radius)
    if station_crs is not None and crs is None:
        raise InputError("With station_crs, give the DEM's crs too.")
    options = TerrainOptions(
        density=density,
        radius=radius,
        inner_radius=inner_radius,
        water_density=water_density if sea else 0.0,
        curvature=curvature,
        mismatch=one_of("mismatch", mismatch, MISMATCHES),
        interpolate=interpolate,
    )
    dem = read_unscaled_grid(values, east, north)  # the scale is taken at each station
    if crs is None and dem.grid.dx < FINEST_CELL and could_be_degrees(numbers(east), numbers(north)):
        raise InputError("The DEM's axes look like degrees. Give its crs, such as 'EPSG:4326'.")
    return _correct(station_east, station_north, height, dem, options, crs, station_crs)


@per_station
def _correct(
    x: ArrayLike,
    y: ArrayLike,
    height: ArrayLike,
    dem: CallersGrid,
    options: TerrainOptions,
    crs: Any,
    station_crs: Any,
) -> dict[str, Array]:
    x, y, metres = columns(station_east=x, station_north=y, height=height)
    if station_crs is not None:
        x, y = transform(x, y, as_crs(station_crs), as_crs(crs))
    sites = _sites_on(dem, x, y, possible_heights(metres), crs)
    rows, cells = window_around(sites, options.radius, dem.grid.shape)
    heights = dem.grid.values[::-1][rows, cells].astype(np.float32)
    require_heights(heights, "the DEM", "Put NaN in its blank cells")
    return correct_survey(heights, sites_within(sites, rows, cells), options, ROW_JOURNAL).columns()


def _sites_on(dem: CallersGrid, x: Array, y: Array, height: Array, crs: Any) -> Sites:
    """Rows count from the north, as in a raster file, so that the cells fall into the same blocks as in QGIS."""
    grid = dem.grid
    east, north = dem.from_caller(x, y)
    if crs is not None and as_crs(crs).is_geographic:
        east = (east + grid.dx / 2) % 360 - grid.dx / 2  # either may count longitude from 0 or from −180
    row = grid.shape[0] - 1 - north / grid.dy
    column = east / grid.dx
    with reworded("both layers' CRS", "crs and station_crs"):
        over = over_dem(row, column, grid.shape, "the DEM")
    dx, dy = np.full((2, len(x)), np.nan)
    dx[over], dy[over] = _cell_on_ground(grid, x[over], y[over], crs)
    return Sites(row, column, height, dx, dy)


def _cell_on_ground(grid: Grid, x: Array, y: Array, crs: Any) -> tuple[Array | float, Array | float]:
    """The width and the height in metres of a cell at each position."""
    if crs is None:
        return grid.dx, grid.dy
    system = as_crs(crs)
    unit = system.axis_info[0].unit_conversion_factor
    if system.geodetic_crs is None:
        return unit * grid.dx, unit * grid.dy
    step = scale_step(system)

    def scale(along_x: float, along_y: float) -> Array:
        start = unproject(x - along_x / 2, y - along_y / 2, system)
        end = unproject(x + along_x / 2, y + along_y / 2, system)
        _, _, length = system.get_geod().inv(*np.array([*start, *end]).tolist())
        return np.array(length) / step

    return scale(step, 0) * grid.dx, scale(0, step) * grid.dy


def hammer_correction(
    zones: Mapping[str, ArrayLike],
    density: float = CRUST_DENSITY,
    *,
    unit: str = "metres",
    terrain: ArrayLike | None = None,
) -> dict[str, Array]:
    """Terrain corrections in mGal, to add to the Bouguer anomaly, from estimates in the zones of Hammer (1939):
    ``hammer`` for the zones, and ``terr_total`` with ``terrain`` added.

    zones: By each zone's letter, from "B" to "M", the mean height of its compartments above or below the station.
        Give a row for each station and a column for each compartment, as in ``{"B": [[2, 0, -1.5, 3]]}``. A single
        column stands for the whole zone, and a single row for all stations.
    density: In kg/m³, the same as for the Bouguer correction.
    unit: Of the heights, "metres" or "feet".
    terrain: A DEM's correction in mGal, whose inner radius should be the last zone's outer one.
    """
    require_density("density", density)
    metres = one_of("unit", unit, METRES_PER_UNIT)
    if not isinstance(zones, Mapping) or not zones:
        raise InputError("zones must be a dict of heights by zone letter, such as {'B': [[2, 0, -1.5, 3]]}.")
    given = {letter: _read_zone(letter, heights) for letter, heights in zones.items()}
    count = max(len(heights) for heights in given.values())
    if count == 1 and terrain is not None:
        count = np.size(terrain)
    relief = {}
    for letter, heights in given.items():
        if len(heights) not in (1, count):
            raise InputError(f"Zone {letter} has {len(heights)} rows. Give one for each of the {count} stations.")
        relief[letter] = metres * np.broadcast_to(heights, (count, hammer.ZONES[letter].compartments))
    outer = None if terrain is None else read_numbers("terrain", terrain, count)
    return hammer.hammer_correction(relief, density, outer, ROW_JOURNAL).columns()


def _read_zone(letter: str, heights: ArrayLike) -> Array:
    compartments = one_of("A zone's letter", letter, hammer.ZONES).compartments
    table = np.atleast_2d(numbers(heights))
    if table.ndim != 2 or table.shape[1] not in (1, compartments):
        raise InputError(
            f"Zone {letter} has {compartments} compartments, but its heights have the shape {table.shape}. Give a "
            "row for each station, with a height for each compartment or one for all."
        )
    return table
