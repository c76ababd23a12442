"""Local interpolators blended without seams (a partition of unity).

The plane is halved until each patch needs few stations. Patches overlap, and each one's weight falls smoothly
to zero at its edge, so no line shows where one neighbourhood gives way to the next.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import spatial
from ..basics.progress import SILENT, Progress

OVERLAP = 0.2  # of a patch's side, on each edge
PROBE_NEIGHBOURS = 16
_PROBES = np.stack(np.meshgrid(*[np.linspace(-0.75, 0.75, 7)] * 2), axis=-1).reshape(-1, 2)

#: Takes the indices of a patch's stations and of its targets; returns a column of results for each target.
LocalFit = Callable[[Array, Array], Array]


def _patches(stations: Array, targets: Array, limit: int) -> Iterator[tuple[Array, Array, Array]]:
    """The stations, targets and targets' weights of each patch."""
    if len(stations) <= limit:
        yield np.arange(len(stations)), np.arange(len(targets)), np.ones(len(targets))
        return
    tree = spatial.cKDTree(stations)
    # The layout depends on the stations alone, so a point gets the same value whichever others are asked for.
    low, side = stations.min(axis=0), np.full(2, np.ptp(stations, axis=0).max())
    targets = np.clip(targets, low, low + side)
    smallest = 1e-6 * side[0]
    waiting = [(low + side / 2, side, np.arange(len(stations)), np.arange(len(targets)))]
    while waiting:
        centre, side, inside, served = waiting.pop()
        reach = (np.abs(targets[served] - centre) / side - 0.5 + OVERLAP) / (2 * OVERLAP)
        covered = (reach < 1).all(axis=1)
        if not covered.any():
            continue
        served, reach = served[covered], np.maximum(reach[covered], 0)
        inside = used = inside[(np.abs(stations[inside] - centre) <= 0.75 * side).all(axis=1)]
        if len(inside) <= limit:
            # Where the patch is empty, the stations nearest to each part of it stand in.
            used = np.union1d(inside, tree.query(centre + _PROBES * side, PROBE_NEIGHBOURS)[1])
        if len(used) <= limit or side.max() < smallest:
            yield used[:limit], served, np.prod(np.cos(np.pi / 2 * reach) ** 2, axis=1)
            continue
        half = side * (np.array([0.5, 1]) if side[0] >= side[1] else np.array([1, 0.5]))
        waiting += [(centre + sign * (side - half) / 2, half, inside, served) for sign in (-1, 1)]


def blend_patches(
    stations: Array, targets: Array, fit: LocalFit, results: int, limit: int, progress: Progress = SILENT
) -> Array:
    """``results`` rows of values at the targets. Positions are rows of east and north."""
    total, weights = np.zeros((results, len(targets))), np.zeros(len(targets))
    done = 0.0
    for used, served, weight in _patches(stations, targets, limit):
        progress(done / max(len(targets), 1))
        total[:, served] += weight * fit(used, served)
        weights[served] += weight
        done += weight.sum()
    return total / weights
