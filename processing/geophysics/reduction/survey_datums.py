"""Bringing surveys onto one datum. Distances are in metres, and offsets in the unit of the values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Stations
from ..basics.lazy import csgraph, sparse, spatial
from ..basics.messages import Chose, some_of
from ..basics.progress import SILENT, Progress
from ..basics.robust import robust_spread
from ..basics.rounding import significant
from .local_spline import NEIGHBOURS, local_spline
from .small_samples import student_widening
from .suspect_stations import find_duplicates, find_outliers
from .table_rows import RowJournal, for_all_rows, number_labels

ENOUGH_COMMON = 3  # shared stations; with so many, nearby ones are not compared
NEAR_SPACINGS = 2  # by default, stations are nearby within so many distances between neighbours
MEDIAN_ERROR = 1.25  # a median's standard error over a mean's, for normal errors
ROBUST_COUNT = 10  # fewer independent differences cannot tell a blunder from their scatter
ROBUST_EFFICIENCY = 0.37  # a spread from the median size is as sure as one from the RMS of this share
# A tie's weight is one over its error. These are multiples of the largest error of any tie.
UNKNOWN_ERROR = 2  # for a tie with too few pairs to have one
LEAST_ERROR = 0.01


@dataclass(frozen=True)
class MergeOptions:
    reference: str = ""  # the survey that is kept as it is; by default the first
    same_distance: float = 10
    near_distance: float | None = None
    outlier_threshold: float = 6  # robust standard deviations


@dataclass(frozen=True)
class Tie:
    """How much higher survey ``second`` reads than ``first``."""

    first: int
    second: int
    difference: float
    error: float
    count: int
    common: bool  # from shared stations rather than nearby ones


@dataclass(frozen=True)
class Merger:
    names: list[str]  # of the surveys
    offsets: Array  # by which each reads above the reference; NaN if nothing ties it
    ties: list[Tie]
    used: Array  # which rows are complete; the arrays below have only these
    survey: Array
    merged: Array
    misfit: Array
    duplicate: Array
    outlier: Array

    def columns(self) -> dict[str, Array]:
        """For every row."""
        found = {
            "offset": self.offsets[self.survey],
            "merged": self.merged,
            "misfit": self.misfit,
            "duplicate": self.duplicate,
            "outlier": self.outlier,
            "clean": np.where(self.duplicate | self.outlier, np.nan, self.merged),
        }
        return {name: for_all_rows(values, self.used) for name, values in found.items()}


def merge_surveys(
    rows: Stations,
    labels: Sequence[str],
    options: MergeOptions,
    journal: RowJournal,
    chose: Chose,
    progress: Progress = SILENT,
) -> Merger:
    """Subtract each survey's offset from the reference, then flag duplicates and outliers.

    ``labels`` name each row's survey.
    """
    used = np.isfinite(rows.east + rows.north + rows.values)
    journal.incomplete(~used, "a position or a value")
    stations = rows.take(used)
    names, survey = number_labels([label for label, kept in zip(labels, used) if kept])
    reference_name = options.reference or names[0]
    if reference_name not in names:
        raise InputError(f"There is no survey '{reference_name}'. The surveys are: {some_of(names, 20)}.")
    reference = names.index(reference_name)
    reach = options.near_distance
    if reach is None:
        reach = significant(NEAR_SPACINGS * neighbour_distance(stations, survey))
        chose("near_distance", reach, "from the distances between neighbours")

    same = options.same_distance
    ties = find_ties(stations, survey, same, max(reach, same), progress)
    offsets = solve_offsets(ties, len(names), reference)
    for name, offset in zip(names, offsets):
        if np.isnan(offset):
            journal.warn(
                f"Survey '{name}' has no common or nearby stations that tie it to '{reference_name}', and "
                "is not shifted."
            )
        else:
            journal.log(f"Survey '{name}' reads {offset:+.3f} relative to '{reference_name}'.")

    merged = replace(stations, values=stations.values - np.nan_to_num(offsets)[survey])
    duplicate = find_duplicates(merged, same, rank=survey != reference) >= 0
    misfit, outlier = find_outliers(merged, ~duplicate, options.outlier_threshold)
    journal.log(f"{duplicate.sum():,} duplicates and {outlier.sum():,} outliers.")
    return Merger(names, offsets, ties, used, survey, merged.values, misfit, duplicate, outlier)


def neighbour_distance(stations: Stations, survey: Array) -> float:
    """The median distance to the nearest station of the same survey, in the sparsest survey."""
    medians = [0.0]
    for each in np.unique(survey):
        points = np.unique(stations.take(survey == each).positions, axis=0)
        if len(points) > 1:
            to_nearest = spatial.cKDTree(points).query(points, 2)[0][:, 1]
            medians.append(float(np.median(to_nearest)))
    return max(medians)


def find_ties(
    stations: Stations, survey: Array, same: float, reach: float, progress: Progress = SILENT
) -> list[Tie]:
    """One for each pair of surveys with stations within ``reach`` of each other. Those within ``same`` are shared.

    Nearby stations are compared through an interpolated surface, so that a gradient is no offset.
    """
    members = [stations.take(survey == each) for each in range(int(survey.max()) + 1)]
    pairs = list(combinations(range(len(members)), 2))
    ties = []
    for done, (first, second) in enumerate(pairs):
        progress(done / len(pairs))
        forward = _differences(members[first], members[second], same, reach)
        backward = _differences(members[second], members[first], same, reach)
        only_shared = 0 < len(forward.shared) == len(forward.nearby)
        common = len(forward.shared) >= ENOUGH_COMMON or only_shared
        if common:
            differences = forward.shared
            independent = forward.shared_places
        else:
            differences = np.r_[forward.nearby, -backward.nearby]
            # Differences that lean on the same station share its noise and the surface's error there.
            independent = min(forward.nearby_places, backward.nearby_places)
        if differences.size:
            middle = float(np.median(differences))
            error = _median_error(differences - middle, independent)
            ties.append(Tie(first, second, middle, error, len(differences), common))
    return ties


@dataclass(frozen=True)
class _Differences:
    shared: Array
    nearby: Array  # which include the shared stations
    shared_places: int  # how many different stations of the known survey are the nearest to those
    nearby_places: int


def _differences(known: Stations, other: Stations, same: float, reach: float) -> _Differences:
    """``other`` less ``known``."""
    ranks = list(range(1, min(NEIGHBOURS, len(known)) + 1))  # as a list, even one neighbour gets a column
    distance, near = spatial.cKDTree(known.positions).query(other.positions, ranks)
    is_shared = distance[:, 0] <= same
    is_nearby = distance[:, 0] <= reach
    shared = other.values[is_shared] - known.values[near[is_shared, 0]]
    nearby = other.values[is_nearby] - local_spline(known, near[is_nearby], other.take(is_nearby))
    shared_places = len(np.unique(near[is_shared, 0]))
    nearby_places = len(np.unique(near[is_nearby, 0]))
    return _Differences(shared, nearby, shared_places, nearby_places)


def _median_error(deviations: Array, independent: int) -> float:
    """From the deviations about the median, of which only so many are ``independent``."""
    if independent < 2 or len(deviations) <= 2:
        return np.nan
    if independent < ROBUST_COUNT:
        freedom = min(len(deviations) - 1, 2 * (independent - 1))  # each survey's stations show their scatter
        spread = np.std(deviations, ddof=1) * student_widening(freedom)
    else:
        spread = robust_spread(deviations) * student_widening(ROBUST_EFFICIENCY * len(deviations))
    of_the_mean = 1 / independent
    of_the_median = (MEDIAN_ERROR**2 - 1) / len(deviations)  # its scatter about the mean
    return float(spread * np.sqrt(of_the_mean + of_the_median))


def solve_offsets(ties: list[Tie], surveys: int, reference: int) -> Array:
    """How much each survey reads above the reference; NaN for one that no chain of ties reaches."""
    design = np.zeros((len(ties), surveys))
    for row, tie in enumerate(ties):
        design[row, tie.first] = -1
        design[row, tie.second] = 1
    group = csgraph.connected_components(sparse.csr_matrix(design.T @ design), directed=False)[1]
    offsets = np.zeros(surveys)
    if ties:
        errors = np.array([tie.error for tie in ties])
        worst = np.nanmax(np.r_[errors, 1e-9])
        weight = 1 / np.maximum(np.nan_to_num(errors, nan=UNKNOWN_ERROR * worst), LEAST_ERROR * worst)
        differences = np.array([tie.difference for tie in ties])
        design[:, reference] = 0
        offsets = np.linalg.lstsq(design * weight[:, None], differences * weight, rcond=None)[0]
        offsets[reference] = 0
    return np.where(group == group[reference], offsets, np.nan)
