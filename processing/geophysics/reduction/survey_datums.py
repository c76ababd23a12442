"""Bringing surveys onto one datum, and finding duplicate and outlying stations."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import csgraph, sparse, spatial
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from ..basics.robust import robust_spread

NEIGHBOURS = 12
ENOUGH_COMMON = 3


@dataclass(frozen=True)
class Tie:
    """How much higher survey ``second`` reads than ``first``."""

    first: int
    second: int
    difference: float
    error: float
    count: int
    common: bool  # from shared stations rather than nearby ones


def _local_spline(known: Stations, neighbours: Array, targets: Stations) -> Array:
    """A lightly smoothed thin-plate spline through each target's own neighbours (targets × neighbours)."""
    result, count = np.empty(len(targets)), neighbours.shape[1]
    for part in chunks(len(targets), 5000):
        near = neighbours[part]
        offsets = (known.east[near] - targets.east[part, None]) + 1j * (
            known.north[near] - targets.north[part, None]
        )
        offsets /= np.maximum(np.abs(offsets).max(axis=1, keepdims=True), 1e-9)
        system = np.zeros((len(near), count + 3, count + 3))
        system[:, :count, :count] = _spline_kernel(offsets[:, :, None] - offsets[:, None]) + 1e-3 * np.eye(count)
        plane = np.stack([np.ones(offsets.shape), offsets.real, offsets.imag], axis=1)
        system[:, count:, :count], system[:, :count, count:] = plane, plane.transpose(0, 2, 1)
        system[:, -2:, -2:] = -1e-6 * np.eye(2)  # stations along a road fix no slope across it
        load = np.pad(known.values[near], ((0, 0), (0, 3)))
        weights = np.linalg.solve(system, load[..., None])[..., 0]
        result[part] = np.sum(weights[:, :count] * _spline_kernel(offsets), axis=1) + weights[:, count]
    return result


def _spline_kernel(offsets: Array) -> Array:
    distance = np.maximum(np.abs(offsets), 1e-30)
    return distance**2 * np.log(distance)


def _differences(known: Stations, other: Stations, same: float, reach: float) -> tuple[Array, Array]:
    """``other`` less ``known``: at shared stations, and at those within ``reach``."""
    count = min(NEIGHBOURS, len(known))
    distance, near = spatial.cKDTree(known.positions).query(other.positions, list(range(1, count + 1)))
    shared, close = distance[:, 0] <= same, distance[:, 0] <= reach
    nearby = other.values[close] - _local_spline(known, near[close], other.take(close))
    return other.values[shared] - known.values[near[shared, 0]], nearby


def find_ties(
    stations: Stations, survey: Array, same: float, reach: float, progress: Progress = SILENT
) -> list[Tie]:
    """Nearby stations are compared through an interpolated surface, so that a gradient is no offset."""
    members = [stations.take(survey == each) for each in range(int(survey.max()) + 1)]
    pairs, ties = list(combinations(range(len(members)), 2)), []
    for done, (first, second) in enumerate(pairs):
        progress(done / len(pairs))
        shared, forward = _differences(members[first], members[second], same, reach)
        differences = np.r_[forward, -_differences(members[second], members[first], same, reach)[1]]
        common = len(shared) >= ENOUGH_COMMON or 0 < len(shared) == len(forward)
        differences = shared if common else differences
        if differences.size:
            middle = float(np.median(differences))
            error = (
                1.25 * robust_spread(differences - middle) / np.sqrt(len(differences))
                if len(differences) > 2
                else np.nan
            )
            ties.append(Tie(first, second, middle, float(error), len(differences), common))
    return ties


def solve_offsets(ties: list[Tie], surveys: int, reference: int) -> Array:
    """How much each survey reads above the reference; NaN for one that no chain of ties reaches."""
    design = np.zeros((len(ties), surveys))
    for row, tie in enumerate(ties):
        design[row, [tie.first, tie.second]] = -1, 1
    group = csgraph.connected_components(sparse.csr_matrix(design.T @ design), directed=False)[1]
    errors = np.array([tie.error for tie in ties])
    worst = np.nanmax(np.r_[errors, 1e-9])
    weight = 1 / np.maximum(np.nan_to_num(errors, nan=2 * worst), 0.01 * worst)
    design[:, reference] = 0
    differences = np.array([tie.difference for tie in ties])
    offsets = (
        np.linalg.lstsq(design * weight[:, None], differences * weight, rcond=None)[0]
        if ties
        else np.zeros(surveys)
    )
    offsets[reference] = 0
    return np.where(group == group[reference], offsets, np.nan)


def find_duplicates(stations: Stations, same: float, rank: Array) -> Array:
    """For each station, the one within ``same`` that it repeats, or −1. The lowest ``rank`` is the original."""
    original = np.full(len(stations), -1)
    tree = spatial.cKDTree(stations.positions)
    crowded = np.flatnonzero(tree.query(tree.data, 2)[0][:, 1] <= same)
    for station in crowded[np.argsort(rank[crowded], kind="stable")]:
        if original[station] < 0:
            near = np.array(tree.query_ball_point(tree.data[station], same))
            original[near[(near != station) & (original[near] < 0)]] = station
    return original


def find_outliers(stations: Stations, trusted: Array, threshold: float) -> tuple[Array, Array]:
    """Each station's misfit to a surface through its trusted neighbours, and whether it stands out.

    Only the worst of a neighbourhood is flagged in a round, because it also spoils its neighbours' surfaces.
    """
    misfit, outlier = np.full(len(stations), np.nan), np.zeros(len(stations), bool)
    for _ in range(8):
        support = np.flatnonzero(trusted & ~outlier)
        if len(support) < 6:
            break
        known = stations.take(support)
        near = spatial.cKDTree(known.positions).query(stations.positions, min(NEIGHBOURS + 1, len(support)))[1]
        is_self = support[near[:, 0]] == np.arange(len(stations))
        near = np.where(is_self[:, None], near[:, 1:], near[:, :-1])
        misfit = stations.values - _local_spline(known, near, stations)
        # Where the field is rough, every station misfits.
        size = np.abs(misfit)
        around = size[support][near]
        spread = np.maximum(1.4826 * np.median(around, axis=1), robust_spread(misfit[support]))
        floor = 1e-3 * np.ptp(known.values) + 0.1 * np.ptp(np.sort(known.values[near])[:, 1:-1], axis=1)
        found = (
            (size > threshold * np.maximum(spread, floor)) & ((size >= around.max(axis=1)) | ~trusted) & ~outlier
        )
        if not (found & trusted).any():
            return misfit, outlier | found
        outlier |= found & trusted
    return misfit, outlier


def neighbour_distance(stations: Stations, survey: Array) -> float:
    """The median distance to the nearest station of the same survey, in the sparsest survey."""
    medians = [0.0]
    for each in np.unique(survey):
        points = np.unique(stations.take(survey == each).positions, axis=0)
        if len(points) > 1:
            medians.append(float(np.median(spatial.cKDTree(points).query(points, 2)[0][:, 1])))
    return max(medians)
