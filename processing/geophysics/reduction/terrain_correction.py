"""A survey's terrain corrections: the part of a DEM that they need, its gaps, and how far to trust the result.

The equations are in ``terrain_integral.py``.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..basics.errors import InputError
from ..basics.gaps import fill_gaps
from ..basics.grid import Array
from ..basics.lazy import ndimage, spatial
from ..basics.progress import SILENT, Progress
from .table_rows import RowJournal
from .terrain_integral import Sites, TerrainOptions, TerrainResult, integrate_terrain

EARTH_HEIGHTS = (-11_500, 9000)  # m, from below the deepest trench to above the highest peak
DUMMY_HEIGHT = -9999
TOLERATED_MISMATCH = 10.0  # m between a station's height and the DEM's, or half a cell if that is more
FULL_COVERAGE = 0.98  # of the circle around a station; less gets a warning
HARMLESS_DEPTH = 1.0  # m: so much water pulls 0.04 mGal at most, and coastal DEMs stray as far below 0
LOW_CELLS_CHECKED = 200_000  # at most, for whether a station reaches them


def over_dem(row: Array, column: Array, shape: tuple[int, int], name: str) -> Array:
    """Which fractional rows and columns lie within the edges of the DEM called ``name``. Some must."""
    rows, columns = shape
    over = (np.abs(row + 0.5 - rows / 2) <= rows / 2) & (np.abs(column + 0.5 - columns / 2) <= columns / 2)
    if not over.any():
        raise InputError(f"No station lies on {name}. Check that it covers them, and both layers' CRS.")
    return over


def window_around(sites: Sites, radius: float, shape: tuple[int, int]) -> tuple[slice, slice]:
    """The DEM's rows and columns within ``radius`` metres of any site, with a margin."""

    def extent(index: Array, cell: Array, size: int) -> slice:
        first = np.nanmin(index - radius / cell) - 1
        stop = np.nanmax(index + radius / cell) + 3
        return slice(int(max(first, 0)), int(min(stop, size)))

    return extent(sites.row, sites.dy, shape[0]), extent(sites.column, sites.dx, shape[1])


def sites_within(sites: Sites, rows: slice, columns: slice) -> Sites:
    """The same sites, counted from the corner of a window."""
    return replace(sites, row=sites.row - rows.start, column=sites.column - columns.start)


def require_heights(dem: Array, name: str, remedy: str) -> None:
    """Refuse a DEM that is blank, or that has heights which the Earth has not."""
    if np.isnan(dem).all():
        raise InputError(f"Every cell of {name} around the stations is NoData.")
    lowest, highest = np.nanmin(dem), np.nanmax(dem)
    if lowest < EARTH_HEIGHTS[0] or highest > EARTH_HEIGHTS[1] or (dem == DUMMY_HEIGHT).any():
        raise InputError(
            f"{name} holds heights from {lowest:g} to {highest:g}. {remedy}, or convert it to metres."
        )


def fill_voids(dem: Array) -> int:
    """Interpolate, in place, the gaps that heights surround, and count their cells."""
    blank = np.isnan(dem)
    if not blank.any() or blank.all():
        return 0
    gap = ndimage.label(blank)[0]
    on_the_rim = np.concatenate([gap[0], gap[-1], gap[:, 0], gap[:, -1]])
    outside = np.isin(gap, on_the_rim) & blank
    voids = int(blank.sum() - outside.sum())
    if voids:
        fill_gaps(dem)
        dem[outside] = np.nan
    return voids


def correct_survey(
    dem: Array, sites: Sites, options: TerrainOptions, journal: RowJournal, progress: Progress = SILENT
) -> TerrainResult:
    """Terrain corrections in mGal from a DEM in metres, whose voids are filled in place."""
    voids = fill_voids(dem)
    if voids:
        journal.warn(f"{voids:,} NoData cells in gaps inside the DEM were interpolated.")
    result = integrate_terrain(dem, sites, options, progress)
    journal.incomplete(np.isnan(result.correction), "a height or a position on the DEM")
    if not options.water_density:
        _warn_of_dry_sea(dem, sites, np.isfinite(result.correction), options, journal)
    _assess(result, options, float(np.nanmedian(sites.dx)), journal)
    return result


def _lowest_in_reach(dem: Array, sites: Sites, used: Array, radius: float) -> float:
    """The lowest height within ``radius`` metres of the ``used`` sites, or 0 if none is deep enough to matter."""
    low = np.flatnonzero(dem < -HARMLESS_DEPTH)
    if not low.size:
        return 0.0
    checked = np.r_[low[:: len(low) // LOW_CELLS_CHECKED + 1], np.nanargmin(dem)]
    row, column = np.unravel_index(checked, dem.shape)
    cell = np.array([np.median(sites.dy[used]), np.median(sites.dx[used])])
    stations = spatial.cKDTree(cell * np.column_stack([sites.row[used], sites.column[used]]))
    distance = stations.query(cell * np.column_stack([row, column]), distance_upper_bound=radius)[0]
    return float(dem[row, column][np.isfinite(distance)].min(initial=0))


def _warn_of_dry_sea(dem: Array, sites: Sites, used: Array, options: TerrainOptions, journal: RowJournal) -> None:
    lowest = _lowest_in_reach(dem, sites, used, options.radius)
    if lowest < 0:
        journal.warn(
            f"The DEM goes below sea level, to {lowest:.5g} m, and that ground counts as dry land with air above "
            "it. That is right for a rift or a polder. If it is sea floor, the water's pull is missing and the "
            "corrections near it are too large: turn on 'Ground below 0 m is under the sea' (sea=True in Python). "
            "If such values stand for missing heights, mark them as NoData."
        )


def _assess(result: TerrainResult, options: TerrainOptions, cell: float, journal: RowJournal) -> None:
    if np.isfinite(result.mismatch).any():
        journal.log(
            f"Station heights less the DEM's: median {np.nanmedian(result.mismatch):.1f} m, largest mismatch "
            f"{np.nanmax(np.abs(result.mismatch)):.1f} m. Treatment: {options.mismatch.value}."
        )
    limit = max(TOLERATED_MISMATCH, round(cell / 2))
    far = np.abs(result.mismatch) > limit
    if far.any():
        journal.warn(
            f"{journal.name_rows(far)} differ from the DEM's height by more than {limit:g} m. Check their "
            "positions, and that both use one vertical datum and metres."
        )
    short = result.coverage < FULL_COVERAGE
    if short.any():
        journal.warn(
            f"{journal.name_rows(short)} have short coverage: the DEM fills as little as "
            f"{100 * np.nanmin(result.coverage):.2g} % of the circle of {options.radius / 1000:.4g} km. The rest "
            "counts as level ground, which matters where its relief is high."
        )
