"""Local interpolators blended without seams (a partition of unity).

The plane is halved until each patch needs few stations. Patches overlap, and each one's weight falls smoothly
to zero at its edge, so no line shows where one neighbourhood gives way to the next.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import spatial
from ..basics.progress import SILENT, Progress

OVERLAP = 0.2  # of a patch's side, on each edge
STATION_REACH = 0.75  # of a patch's side, from its centre: a little beyond the targets that it serves
SMALLEST_SIDE = 1e-6  # of the survey's; it ends the halving where many stations coincide
PROBE_NEIGHBOURS = 16
_PROBE_STEPS = np.linspace(-STATION_REACH, STATION_REACH, 7)
_PROBES = np.stack(np.meshgrid(_PROBE_STEPS, _PROBE_STEPS), axis=-1).reshape(-1, 2)

#: Takes the indices of a patch's stations and of its targets; returns a column of results for each target.
LocalFit = Callable[[Array, Array], Array]


class _Patch(NamedTuple):
    used: Array  # indices of stations
    served: Array  # indices of targets
    weight: Array  # at each of those targets


def _patches(stations: Array, targets: Array, limit: int) -> Iterator[_Patch]:
    all_stations = np.arange(len(stations))
    all_targets = np.arange(len(targets))
    if len(stations) <= limit:
        yield _Patch(all_stations, all_targets, np.ones(len(targets)))
        return
    tree = spatial.cKDTree(stations)
    # The layout depends on the stations alone, so a point gets the same value whichever others are asked for.
    low = stations.min(axis=0)
    side = np.full(2, np.ptp(stations, axis=0).max())
    targets = np.clip(targets, low, low + side)
    smallest = SMALLEST_SIDE * side[0]
    waiting = [(low + side / 2, side, all_stations, all_targets)]
    while waiting:
        centre, side, inside, served = waiting.pop()
        # 0 where the overlap begins, and 1 where it ends.
        fade = (np.abs(targets[served] - centre) / side - 0.5 + OVERLAP) / (2 * OVERLAP)
        covered = (fade < 1).all(axis=1)
        if not covered.any():
            continue
        served = served[covered]
        fade = np.maximum(fade[covered], 0)
        inside = inside[(np.abs(stations[inside] - centre) <= STATION_REACH * side).all(axis=1)]
        used = inside
        if len(inside) <= limit:
            # Where the patch is empty, the stations nearest to each part of it stand in.
            _, nearest = tree.query(centre + _PROBES * side, PROBE_NEIGHBOURS)
            used = np.union1d(inside, nearest)
        if len(used) <= limit or side.max() < smallest:
            yield _Patch(used[:limit], served, np.prod(np.cos(np.pi / 2 * fade) ** 2, axis=1))
            continue
        half = side.copy()
        half[np.argmax(side)] /= 2
        shift = (side - half) / 2
        waiting.append((centre - shift, half, inside, served))
        waiting.append((centre + shift, half, inside, served))


def blend_patches(
    stations: Array, targets: Array, fit: LocalFit, results: int, limit: int, progress: Progress = SILENT
) -> Array:
    """``results`` rows of values at the targets, from fits to at most ``limit`` stations each.

    Positions are rows of east and north, in any one unit.
    """
    total = np.zeros((results, len(targets)))
    weights = np.zeros(len(targets))
    done = 0.0
    for used, served, weight in _patches(stations, targets, limit):
        progress(done / max(len(targets), 1))
        total[:, served] += weight * fit(used, served)
        weights[served] += weight
        done += weight.sum()
    return total / weights


def from_own_patch(stations: Array, fit: LocalFit, results: int, limit: int, progress: Progress = SILENT) -> Array:
    """``results`` rows of values at the stations, each from the patch in which it lies most centrally.

    This is for verdicts, which cannot be blended. ``fit`` is asked only about stations that it uses.
    """
    patches = list(_patches(stations, stations, limit))
    owner = np.full(len(stations), -1)
    best_weight = np.zeros(len(stations))
    for number, (used, served, weight) in enumerate(patches):
        better = (weight > best_weight[served]) & np.isin(served, used)
        owner[served[better]] = number
        best_weight[served[better]] = weight[better]
    found = np.zeros((results, len(stations)))
    for number, (used, served, _) in enumerate(patches):
        progress(number / len(patches))
        own = served[owner[served] == number]
        if own.size:
            found[:, own] = fit(used, own)
    return found
