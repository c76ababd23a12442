"""Gathering Euler solutions into clusters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import spatial
from ..basics.messages import Journal
from ..basics.progress import SILENT, Progress
from ..basics.rounding import significant
from .solutions import Solutions

CUBES_PER_RADIUS = 3  # solutions are binned in cubes, and a cube joins a cluster whole
SMALLEST_DEFAULT_SIZE = 3
# A window's error takes its cells as independent, but noise and neighbours shift all windows alike. Over pipes,
# dikes and spheres of the right index, in windows of 7 to 19 cells, a cluster is off by so many of those errors.
DEPTH_ERROR_FACTOR = 6
POSITION_ERROR_FACTOR = 3
INDEX_DECIMALS = 6  # the mean of equal indices must equal them, in spite of rounding


@dataclass(frozen=True)
class Clusters(Solutions):
    """The mean of each cluster. Its errors join the members' scatter with the shift that they share.

    They take the structural index as right.
    """

    count: Array  # of members

    def columns(self) -> dict[str, Array]:
        return {**super().columns(), "count": self.count}


def default_radius(grid: Grid, window: int) -> float:
    """A quarter of a window's width, in metres."""
    return significant(window * max(grid.dx, grid.dy) / 4)


def default_size(window: int) -> int:
    """The least solutions in a cluster: an eighth of a window's cells."""
    return max(window * window // 8, SMALLEST_DEFAULT_SIZE)


def cluster_solutions(
    found: Solutions, radius: float, least: int, journal: Journal, progress: Progress = SILENT
) -> Clusters:
    """The groups of at least ``least`` solutions.

    The densest place claims every solution within ``radius`` metres in three dimensions, then the next densest.
    Unlike chaining, this leaves a fault as a row of clusters rather than one at its middle.
    """
    if len(found):
        clusters = _averaged(found, _cluster_numbers(found, radius, least, progress))
    else:
        clusters = Clusters(**vars(found), count=np.zeros(0, int))
    journal.log(f"{clusters.count.sum():,} solutions form {len(clusters):,} clusters.")
    return clusters


def _cluster_numbers(found: Solutions, radius: float, least: int, progress: Progress) -> Array:
    """The cluster of each solution, or −1."""
    points = np.column_stack([found.east, found.north, found.depth])
    cubes = np.floor((points - points.min(axis=0)) / (radius / CUBES_PER_RADIUS)).astype(np.int64)
    sides = cubes.max(axis=0) + 1.0  # as floats, so that the keys cannot overflow
    keys = (cubes[:, 0] * sides[1] + cubes[:, 1]) * sides[2] + cubes[:, 2]
    _, cube, count = np.unique(keys, return_inverse=True, return_counts=True)
    centres = np.column_stack([np.bincount(cube, axis) / count for axis in points.T])
    tree = spatial.cKDTree(centres)
    owner = np.full(len(count), -1)
    clusters = 0
    for done, seed in enumerate(np.argsort(-count, kind="stable").tolist()):
        if done % 1000 == 0:
            progress(done / len(count))
        if owner[seed] >= 0:
            continue
        near = np.array(tree.query_ball_point(centres[seed], radius))
        free = near[owner[near] < 0]
        if count[free].sum() >= least:
            owner[free] = clusters
            clusters += 1
    return owner[cube]


def _averaged(found: Solutions, numbers: Array) -> Clusters:
    member = numbers >= 0
    cluster = numbers[member]
    count = np.bincount(cluster)

    def mean(values: Array) -> Array:
        return np.bincount(cluster, values) / count

    east = mean(found.east[member])
    north = mean(found.north[member])
    depth = mean(found.depth[member])
    horizontal_scatter = (found.east[member] - east[cluster]) ** 2 + (found.north[member] - north[cluster]) ** 2
    vertical_scatter = (found.depth[member] - depth[cluster]) ** 2
    return Clusters(
        east=east,
        north=north,
        depth=depth,
        depth_error=np.sqrt(mean(vertical_scatter + (DEPTH_ERROR_FACTOR * found.depth_error[member]) ** 2)),
        position_error=np.sqrt(
            mean(horizontal_scatter + (POSITION_ERROR_FACTOR * found.position_error[member]) ** 2)
        ),
        base=mean(found.base[member]),
        index=mean(found.index[member]).round(INDEX_DECIMALS),
        count=count,
    )
