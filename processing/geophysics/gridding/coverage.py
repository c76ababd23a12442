"""Where a grid has its nodes, and which of them stay blank."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Lattice, Stations
from ..basics.lazy import ndimage, spatial
from ..basics.machine import chunks, parallel_map, require_memory
from ..basics.messages import Chose
from ..basics.rounding import nearest_round, significant
from .station_layout import Spacing, Survey

#: West, south, east and north, in metres.
Bounds = tuple[float, float, float, float]
#: From a grid's width and height in metres to a cell size and the reason for it.
DefaultCell = Callable[[float, float], tuple[float, str]]

SMOOTH_CELLS = 80  # along a map, so that its cells do not show
MAX_DEFAULT_CELLS = 4e6
MAX_CELLS = 400_000_000
BYTES_PER_CELL = 120
ROUNDING = 1e-6  # of a cell; an extent that is wider by this little gains no column
QUERIED_NODES = 50_000  # on one thread at a time
BAD_EXTENT = "The extent is empty or misses the data. Check it and its CRS."


def default_cell_size(spacing: Spacing, width: float, height: float) -> float:
    """A round number of metres near a quarter of the spacing.

    It is finer for a survey of few stations, whose map would show its cells, and coarser where the grid would be
    unwieldy.
    """
    cell = np.clip(max(width, height) / SMOOTH_CELLS, spacing.typical / 8, spacing.typical / 4)
    finest = np.sqrt(width * height / MAX_DEFAULT_CELLS)
    return nearest_round(max(cell, finest))


def default_blank_distance(spacing: Spacing, cell: float) -> float:
    """Metres: twice the spacing or the cell, or more where many gaps are wider."""
    return significant(max(2 * spacing.typical, spacing.wide, 2 * cell))


def survey_lattice(survey: Survey, extent: Bounds | None, cell: float | None, chose: Chose) -> Lattice:
    """The nodes for a survey's grid. The extent and the cell size, in metres, default to what suits it."""
    return lattice_over(survey.bounds, extent, cell, partial(survey_cell, survey), chose)


def survey_cell(survey: Survey, width: float, height: float) -> tuple[float, str]:
    """The default cell size of a grid of this many metres, and the reason for it."""
    reason = f"from a spacing of about {significant(survey.spacing.typical):g} m"
    return default_cell_size(survey.spacing, width, height), reason


def lattice_over(
    data: Bounds, extent: Bounds | None, cell: float | None, default_cell: DefaultCell, chose: Chose
) -> Lattice:
    """Cells that fill ``extent`` from the north-west or, without one, nodes on multiples of the cell."""
    if extent and not _overlap(extent, data):
        raise InputError(BAD_EXTENT)
    west, south, east, north = extent or data
    width = east - west
    height = north - south
    if not cell:
        cell, reason = default_cell(width, height)
        chose("cell_size", cell, reason)
    _require_room(width, height, cell)
    if not extent:
        return Lattice.enclosing(data, cell)
    rows = max(math.ceil(height / cell - ROUNDING), 1)
    columns = max(math.ceil(width / cell - ROUNDING), 1)
    return Lattice(west + cell / 2, north - (rows - 0.5) * cell, cell, rows, columns)


def _overlap(extent: Bounds, data: Bounds) -> bool:
    west, south, east, north = extent
    data_west, data_south, data_east, data_north = data
    return not (west > data_east or south > data_north or east < data_west or north < data_south)


def _require_room(width: float, height: float, cell: float) -> None:
    cells = (width / cell + 1) * (height / cell + 1)
    task = f"A cell size of {cell:g} m makes {cells:,.0f} cells. That"
    remedy = "Choose a larger cell size, which is in metres whatever the CRS, or a smaller extent."
    require_memory(BYTES_PER_CELL * cells, task, remedy)
    if cells > MAX_CELLS:
        raise InputError(f"{task} is more than the limit of {MAX_CELLS:,}. {remedy}")


def blank_nodes(survey: Survey, lattice: Lattice, distance: float | None, chose: Chose) -> Array:
    """True at the nodes more than ``distance`` metres from every station. 0 blanks none; None derives it."""
    if distance is None:
        distance = default_blank_distance(survey.spacing, lattice.cell)
        chose("blank_distance", distance, "from the gaps between the points")
    if not distance:
        return np.zeros(lattice.shape, bool)
    return far_from_stations(survey.stations, lattice, distance)


def require_some_cells(blank: Array) -> None:
    if blank.all():
        raise InputError(
            "Every cell would be NoData. Check that the extent and the mask cover the data, or raise "
            "the blanking distance."
        )


def far_from_stations(stations: Stations, lattice: Lattice, distance: float) -> Array:
    """True at the nodes with no station within ``distance`` metres."""
    row, column = lattice.position(stations.east, stations.north)
    row = np.rint(row)
    column = np.rint(column)
    inside = (row >= 0) & (row < lattice.rows) & (column >= 0) & (column < lattice.columns)
    empty = np.ones(lattice.shape, bool)
    empty[row[inside].astype(np.intp), column[inside].astype(np.intp)] = False
    # Distances between cells settle most nodes; only those near the limit need the true positions.
    rough = ndimage.distance_transform_edt(empty) * lattice.cell if inside.any() else np.full(empty.shape, np.inf)
    far = rough > distance - lattice.cell
    # A station beyond the lattice may be near a node that is far from all those on it.
    doubtful = far & (rough <= distance + lattice.cell) if inside.all() else far
    if doubtful.any():
        far[doubtful] = _out_of_reach(stations, lattice.nodes(doubtful), distance)
    return far


def _out_of_reach(stations: Stations, nodes: Array, distance: float) -> Array:
    tree = spatial.cKDTree(stations.positions, leafsize=64, compact_nodes=False, balanced_tree=False)

    def nearest(part: slice) -> Array:
        distances, _ = tree.query(nodes[part], distance_upper_bound=distance * (1 + 1e-9))
        return distances

    # The tree's own option for threads has another name before SciPy 1.6.
    return np.isinf(np.concatenate(parallel_map(nearest, chunks(len(nodes), QUERIED_NODES))))
