"""Finding stations that repeat another, and those that disagree with their neighbours."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import spatial
from ..basics.robust import robust_spread
from .local_spline import NEIGHBOURS, local_spline

MOST_ROUNDS = 8
FEWEST_TRUSTED = 6  # stations; with fewer, none is judged
SIGMA_PER_MEDIAN = 1.4826  # of the sizes of normal errors
# A misfit is never measured against less than these shares of two ranges of values, added together.
SHARE_OF_SURVEY = 1e-3
SHARE_OF_NEIGHBOURS = 0.1  # without their highest and lowest


def find_duplicates(stations: Stations, same: float, rank: Array) -> Array:
    """For each station, the one within ``same`` metres that it repeats, or −1. The lowest ``rank`` is kept."""
    original = np.full(len(stations), -1)
    tree = spatial.cKDTree(stations.positions)
    to_nearest = tree.query(tree.data, 2)[0][:, 1]
    crowded = np.flatnonzero(to_nearest <= same)
    for station in crowded[np.argsort(rank[crowded], kind="stable")]:
        if original[station] < 0:
            near = np.array(tree.query_ball_point(tree.data[station], same))
            repeats = near[(near != station) & (original[near] < 0)]
            original[repeats] = station
    return original


def find_outliers(stations: Stations, trusted: Array, threshold: float) -> tuple[Array, Array]:
    """Each station's value less a surface through its trusted neighbours, and whether that stands out.

    ``threshold`` is in robust standard deviations. Only the worst of a neighbourhood is flagged in a round,
    because it also spoils its neighbours' surfaces.
    """
    misfit = np.full(len(stations), np.nan)
    outlier = np.zeros(len(stations), bool)
    for _ in range(MOST_ROUNDS):
        support = np.flatnonzero(trusted & ~outlier)
        if len(support) < FEWEST_TRUSTED:
            break
        known = stations.take(support)
        near = _other_neighbours(stations, support)
        misfit = stations.values - local_spline(known, near, stations)
        size = np.abs(misfit)
        sizes_around = size[support][near]

        # Where the field is rough, every station misfits.
        spread = np.maximum(SIGMA_PER_MEDIAN * np.median(sizes_around, axis=1), robust_spread(misfit[support]))
        range_around = np.ptp(np.sort(known.values[near])[:, 1:-1], axis=1)
        floor = SHARE_OF_SURVEY * np.ptp(known.values) + SHARE_OF_NEIGHBOURS * range_around
        stands_out = size > threshold * np.maximum(spread, floor)
        is_worst = size >= sizes_around.max(axis=1)
        found = stands_out & (is_worst | ~trusted) & ~outlier
        if not (found & trusted).any():
            return misfit, outlier | found
        outlier |= found & trusted
    return misfit, outlier


def _other_neighbours(stations: Stations, support: Array) -> Array:
    """For each station, the places in ``support`` of the nearest ones but itself."""
    tree = spatial.cKDTree(stations.take(support).positions)
    near = tree.query(stations.positions, min(NEIGHBOURS + 1, len(support)))[1]
    is_self = support[near[:, 0]] == np.arange(len(stations))
    return np.where(is_self[:, None], near[:, 1:], near[:, :-1])
