"""Gathering Euler solutions into clusters."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import spatial
from ..basics.progress import SILENT, Progress
from .euler import Solutions


def cluster_solutions(
    found: Solutions, radius: float, least: int, progress: Progress = SILENT
) -> tuple[Solutions, Array]:
    """The mean of each cluster, with the members' scatter as its errors, and the number of members.

    The densest place claims every solution within ``radius`` in three dimensions, then the next densest. Unlike
    chaining, this leaves a fault as a row of clusters rather than one at its middle.
    """
    if not len(found):
        return found, np.zeros(0, int)
    points = np.column_stack([found.east, found.north, found.depth])
    cubes = np.floor((points - points.min(axis=0)) / (radius / 3)).astype(np.int64)
    sides = cubes.max(axis=0) + 1.0
    _, cube, count = np.unique((cubes[:, 0] * sides[1] + cubes[:, 1]) * sides[2] + cubes[:, 2], False, True, True)
    centres = np.column_stack([np.bincount(cube, axis) / count for axis in points.T])
    tree, owner = spatial.cKDTree(centres), np.full(len(count), -1)
    clusters = 0
    for done, seed in enumerate(np.argsort(-count, kind="stable").tolist()):
        if done % 1000 == 0:
            progress(done / len(count))
        if owner[seed] < 0:
            near = np.array(tree.query_ball_point(centres[seed], radius))
            near = near[owner[near] < 0]
            if count[near].sum() >= least:
                owner[near], clusters = clusters, clusters + 1
    member = owner[cube] >= 0
    label = owner[cube][member]
    size = np.bincount(label, minlength=clusters)

    def mean(values: Array) -> Array:
        return np.bincount(label, values, clusters) / size

    east, north, depth, base, index = (
        mean(v[member]) for v in (found.east, found.north, found.depth, found.base, found.index)
    )
    scatter = (points[member] - np.column_stack([east, north, depth])[label]) ** 2
    depth_error = np.sqrt(mean(scatter[:, 2] + found.depth_error[member] ** 2))
    position_error = np.sqrt(mean(scatter[:, :2].sum(axis=1) + found.position_error[member] ** 2))
    return Solutions(east, north, depth, depth_error, position_error, base, index.round(6)), size
