"""The layout of a survey: its spacing, the defaults that follow from it, block means and blanking."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Lattice, Stations
from ..basics.lazy import ndimage, spatial
from ..basics.machine import chunks, parallel_map
from ..basics.rounding import nearest_round, significant

TRIANGULATED_POINTS = 20_000
PATCHES = 8
MAX_DEFAULT_CELLS = 4e6
SMOOTH_CELLS = 80
MIN_NODES = 4


@dataclass(frozen=True)
class Spacing:
    """Distances between neighbouring stations, or between lines, in metres."""

    typical: float
    wide: float  # nine gaps in ten are narrower


def require_spread(stations: Stations, width: float = 0.0) -> None:
    """Refuse stations that do not span an area wider than about ``width``."""
    offsets = np.stack([stations.east - stations.east[:1], stations.north - stations.north[:1]])
    if len(stations) < 3 or not offsets.any():
        raise InputError(
            "Gridding needs at least three stations with values, in different cells. Check the field, the "
            "extent and the cell size."
        )
    across, along = np.linalg.eigh(np.cov(offsets))[1].T @ offsets
    if np.ptp(across) <= max(width / 2, 1e-4 * np.ptp(along)):
        raise InputError(
            "The stations are collinear: they lie on one line, to within a cell, so they define no surface "
            "beside it. Add stations off the line, or treat them as a profile."
        )


def station_spacing(stations: Stations) -> Spacing:
    """From the middle side of each Delaunay triangle, which on flight lines spans from line to line."""
    require_spread(stations)
    points = np.column_stack([stations.east - stations.east.min(), stations.north - stations.north.min()])
    sides = [np.empty(0)]
    for patch in _patches(points):
        sides.append(_middle_sides(patch))
    lengths = np.concatenate(sides)
    if len(points) > TRIANGULATED_POINTS and not _spans_lines(lengths, points):
        lengths = _middle_sides(points[:: len(points) // TRIANGULATED_POINTS + 1])
    if not lengths.size:
        lengths = np.array([np.sqrt(np.ptp(points, axis=0).prod() / len(points))])
    typical, wide = np.percentile(lengths, [50, 90])
    return Spacing(float(typical), float(wide))


def _spans_lines(lengths: Array, points: Array) -> bool:
    """False when readings are so dense along their lines that most patches held only one line."""
    return len(lengths) > TRIANGULATED_POINTS / 4 and bool(
        np.median(lengths) > 0.02 * np.sqrt(np.ptp(points, axis=0).prod() / len(points))
    )


def _patches(points: Array) -> list[Array]:
    """All points or, of a large survey, a few whole neighbourhoods, since thinning would widen the gaps."""
    if len(points) <= TRIANGULATED_POINTS:
        return [points]
    size = TRIANGULATED_POINTS // PATCHES
    centres = points[np.linspace(0, len(points) - 1, 2 * PATCHES + 1).astype(int)[1::2]]
    east, north = points.T.astype(np.float32)
    reaches = (np.maximum(np.abs(east - np.float32(x)), np.abs(north - np.float32(y))) for x, y in centres)
    return [points[reach <= np.partition(reach, size)[size]] for reach in reaches]


def _middle_sides(points: Array) -> Array:
    points = np.unique(points, axis=0)
    if len(points) < 3:
        return np.empty(0)
    try:
        corners = points[spatial.Delaunay(points - points.mean(axis=0)).simplices]
    except RuntimeError:  # Qhull's error for points on one line
        return np.empty(0)
    edges = corners - np.roll(corners, 1, axis=1)
    sides = np.sort(np.linalg.norm(edges, axis=2), axis=1)
    # Slivers along one wavering line say nothing of the distance to the next.
    doubled_area = np.abs(edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0])
    return sides[doubled_area > 0.2 * sides[:, 0] * sides[:, 1], 1]


def default_cell_size(spacing: Spacing, width: float, height: float) -> float:
    """A round number near a quarter of the spacing: finer for a survey of few stations, whose map would show
    its cells, and coarser where the grid would be unwieldy."""
    cell = np.clip(max(width, height) / SMOOTH_CELLS, spacing.typical / 8, spacing.typical / 4)
    return nearest_round(max(cell, np.sqrt(width * height / MAX_DEFAULT_CELLS)))


def default_blank_distance(spacing: Spacing, cell: float) -> float:
    return significant(max(2 * spacing.typical, spacing.wide, 2 * cell))


def with_margin(lattice: Lattice, stations: Stations) -> tuple[Lattice, tuple[slice, slice]]:
    """The lattice grown toward any stations beyond it, and the part of that which is the original."""
    row, column = lattice.position(stations.east, stations.north)
    reach = max(20, max(lattice.shape) // 4)

    def growth(position: Array, nodes: int) -> tuple[int, int]:
        before = int(np.clip(np.ceil(-position.min()), 0, reach))
        after = int(np.clip(np.ceil(position.max() - nodes + 1), 0, reach))
        return before, max(after, MIN_NODES - nodes - before)

    (south, north), (west, east) = growth(row, lattice.rows), growth(column, lattice.columns)
    grown = Lattice(
        lattice.west - west * lattice.cell,
        lattice.south - south * lattice.cell,
        lattice.cell,
        lattice.rows + south + north,
        lattice.columns + west + east,
    )
    return grown, (slice(south, south + lattice.rows), slice(west, west + lattice.columns))


def block_means(stations: Stations, lattice: Lattice) -> Stations:
    """The mean position and value of the stations in each occupied cell."""
    row, column = (np.floor(part + 0.5) for part in lattice.position(stations.east, stations.north))
    inside = (row >= 0) & (row < lattice.rows) & (column >= 0) & (column < lattice.columns)
    cell = (row * lattice.columns + column)[inside].astype(np.int64)
    if lattice.size > 50 * len(cell):
        cell = np.unique(cell, return_inverse=True)[1]
    count = np.bincount(cell)
    used = count > 0
    east, north, values = (
        np.bincount(cell, part[inside])[used] / count[used]
        for part in (stations.east, stations.north, stations.values)
    )
    return Stations(east, north, values)


def average_blocks(table: Array, size: float) -> Array:
    """The means of the rows of ``table``, which start with east and north, in each square of side ``size``."""
    column, row = np.floor((table[:, :2] - table[:, :2].min(axis=0)) / size).astype(np.int64).T
    block = np.unique(row * (column.max() + 1) + column, return_inverse=True)[1]
    return np.column_stack([np.bincount(block, part) for part in table.T]) / np.bincount(block)[:, None]


def far_from_stations(stations: Stations, lattice: Lattice, distance: float) -> Array:
    """True at the nodes with no station within ``distance``."""
    row, column = (np.rint(part) for part in lattice.position(stations.east, stations.north))
    inside = (row >= 0) & (row < lattice.rows) & (column >= 0) & (column < lattice.columns)
    empty = np.ones(lattice.shape, bool)
    empty[row[inside].astype(np.intp), column[inside].astype(np.intp)] = False
    # Distances between cells settle most nodes; only those near the limit need the true positions.
    rough = ndimage.distance_transform_edt(empty) * lattice.cell if inside.any() else empty * np.inf
    far = rough > distance - lattice.cell
    doubtful = far & (rough <= distance + lattice.cell) if inside.all() else far
    if doubtful.any():
        tree = spatial.cKDTree(stations.positions, 64, compact_nodes=False, balanced_tree=False)
        nodes = lattice.nodes(doubtful)
        # The tree's own option for threads has another name before SciPy 1.6.
        parts = parallel_map(
            lambda part: tree.query(nodes[part], distance_upper_bound=distance * (1 + 1e-9))[0],
            chunks(len(nodes), 50_000),
        )
        nearest = np.concatenate(parts)
        far[doubtful] = np.isinf(nearest)
    return far


def central(stations: Stations, count: int) -> Array:
    """True for about ``count`` stations in a square at the survey's middle."""
    distance = np.abs(stations.positions - np.median(stations.positions, axis=0)).max(axis=1)
    return distance <= np.sort(distance)[min(count, len(distance)) - 1]


def block_folds(stations: Stations, size: float, folds: int) -> Array:
    """A fold for each station, the same throughout each square of side ``size``."""
    block = np.unique(np.floor(stations.positions / size), axis=0, return_inverse=True)[1].ravel()
    return np.random.default_rng(0).permutation(block.max() + 1)[block] % folds
