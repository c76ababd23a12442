"""Tie-line levelling: offsets and slopes for each line that make the lines agree where they cross."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Stations
from ..basics.lazy import sparse, spatial
from ..basics.progress import SILENT, Progress
from ..basics.robust import robust_solve

NEARBY = 150.0  # metres along each line within which the field should be calm
LEAST_SUPPORT = 0.05  # of one crossover on calm ground
JUMP = 10  # a step this many times the line's usual one is a break, not a segment


@dataclass(frozen=True)
class Crossovers:
    """Arrays with two rows hold the survey line, then the tie line."""

    east: Array
    north: Array
    start: Array  # the reading before the crossing
    fraction: Array  # of the way to the next reading

    def sample(self, values: Array) -> Array:
        return values[self.start] + self.fraction * (values[self.start + 1] - values[self.start])


@dataclass(frozen=True)
class Levelling:
    correction: Array  # to subtract from each reading
    crossovers: Crossovers
    before: Array  # line less tie at each crossover
    after: Array
    weight: Array
    tied: Array  # whether each line has a usable crossover


def ties_by_bearing(stations: Stations, line: Array) -> Array:
    """For each line, whether it runs across the bearing that most of the survey was flown on."""
    steps = np.diff(stations.east + 1j * stations.north)
    steps = np.where(_segments(stations, line), steps, 0)
    doubled = steps**2 / np.maximum(np.abs(steps), 1e-12)  # the same for both senses of flight
    lines = int(line.max()) + 1
    bearing = np.bincount(line[1:], doubled.real, lines) + 1j * np.bincount(line[1:], doubled.imag, lines)
    votes = [
        np.abs(bearing)[np.abs(np.angle(bearing * np.conj(each))) < 0.5].sum() * bool(each) for each in bearing
    ]
    return np.abs(np.angle(bearing * np.conj(bearing[np.argmax(votes)]))) > np.radians(50)


def _segments(stations: Stations, line: Array) -> Array:
    """Whether each reading and the next are neighbours on one line."""
    length = np.hypot(np.diff(stations.east), np.diff(stations.north))
    joined = (np.diff(line) == 0) & (length > 0)
    for run in np.split(np.arange(len(length)), np.flatnonzero(np.diff(line[:-1])) + 1):
        if joined[run].any():
            joined[run] &= length[run] <= JUMP * np.median(length[run][joined[run]])
    return joined


def find_crossovers(stations: Stations, line: Array, is_tie: Array) -> Crossovers:
    """Readings must be grouped by line, and in order along it."""
    position = (stations.east - stations.east[0]) + 1j * (stations.north - stations.north[0])
    step, joined = np.diff(position), _segments(stations, line)
    groups = [np.flatnonzero(joined & (is_tie[line[:-1]] == tie)) for tie in (False, True)]
    if not all(map(len, groups)):
        raise InputError(
            "No tie lines were found: all lines run the same way, or are of one kind. Levelling needs lines "
            "that cross. Check the line field."
        )
    middles = [position[group] + step[group] / 2 for group in groups]
    trees = [spatial.cKDTree(np.column_stack([m.real, m.imag]), balanced_tree=False) for m in middles]
    reach = sum(np.abs(step[group]).max() for group in groups) / 2
    pairs = trees[0].sparse_distance_matrix(trees[1], reach * (1 + 1e-9), output_type="ndarray")
    start = np.array([groups[0][pairs["i"]], groups[1][pairs["j"]]])
    between, turn = position[start[1]] - position[start[0]], (np.conj(step[start[0]]) * step[start[1]]).imag
    with np.errstate(divide="ignore", invalid="ignore"):
        fraction = np.array([(np.conj(between) * step[other]).imag / turn for other in start[::-1]])
    # A crossing exactly on a reading belongs to the segment that starts there, unless the line ends there.
    last = ~np.append(joined, False)[start + 1]
    hit = np.flatnonzero(((fraction >= -1e-9) & (fraction < np.where(last, 1 + 1e-9, 1 - 1e-9))).all(axis=0))
    if not hit.size:
        raise InputError("No tie line crosses a survey line. Check the line field and the order of the rows.")
    hit = hit[np.lexsort(start[::-1, hit])]
    place = position[start[0, hit]] + fraction[0, hit] * step[start[0, hit]]
    return Crossovers(
        place.real + stations.east[0], place.imag + stations.north[0], start[:, hit], fraction[:, hit]
    )


def level_lines(
    stations: Stations, line: Array, is_tie: Array, slopes: bool, hold_ties: bool, progress: Progress = SILENT
) -> Levelling:
    """Unless the ties are held, the corrections are the smallest that serve, so the survey's level is kept."""
    crossovers = find_crossovers(stations, line, is_tie)
    progress(0.6)
    before = np.subtract(*crossovers.sample(stations.values))
    weight = _steadiness(stations, line, crossovers)
    lines, crossing = len(is_tie), line[crossovers.start]
    rows, signs = np.tile(np.arange(len(before)), 2), np.repeat([1.0, 0.0 if hold_ties else -1.0], len(before))
    along = _distance_along(stations, line) * slopes
    design = sparse.hstack(
        [
            sparse.csr_matrix((signs * factor, (rows, crossing.ravel())), (len(before), lines))
            for factor in (1, crossovers.sample(along).ravel())
        ]
    ).tocsr()
    # Damping keeps the level of a block that few crossovers join to the rest. Slopes get more, since crossovers
    # cannot see a warp that lines and ties share.
    damping = np.repeat([1e-3, 0.01], lines)
    solution = robust_solve(design, before, weight, damping)[0]
    # A line whose few crossovers are all unsteady would take their error as its offset, and show as a stripe.
    # It gets the usual offset of its kind instead.
    support = np.bincount(crossing.ravel(), np.tile(weight, 2), lines)
    tied = support >= LEAST_SUPPORT
    usual = np.zeros(2 * lines)
    for kind in (is_tie, ~is_tie):
        if (kind & tied).any():
            usual[:lines][kind] = np.median(solution[:lines][kind & tied])
    solution, final_weight = robust_solve(
        design, before - design @ usual, weight, damping + 1e3 * np.tile(~tied, 2)
    )
    solution += usual
    correction = solution[line] + solution[lines + line] * along
    return Levelling(correction, crossovers, before, before - design @ solution, final_weight, tied)


def _steadiness(stations: Stations, line: Array, crossovers: Crossovers) -> Array:
    """Weights from 0 to 1. Where the field changes quickly, a small error of position or height makes a misfit."""
    step = np.median(np.hypot(np.diff(stations.east), np.diff(stations.north))[crossovers.start])
    count = int(np.clip(NEARBY / step, 1, 50))
    own = line[crossovers.start][..., None]
    around = crossovers.start[..., None] + np.arange(1 - count, count + 1)
    around = np.clip(around, np.searchsorted(line, own), np.searchsorted(line, own, "right") - 1)
    change = np.hypot(*np.ptp(stations.values[around], axis=-1))
    return 1 / (1 + (change / (np.median(change) or 1)) ** 2)


def _distance_along(stations: Stations, line: Array) -> Array:
    """From −1 at a line's start to 1 at its end."""
    travelled = np.r_[0, np.cumsum(np.hypot(np.diff(stations.east), np.diff(stations.north)))]
    first, last = travelled[np.searchsorted(line, line)], travelled[np.searchsorted(line, line, "right") - 1]
    return (2 * travelled - first - last) / np.maximum(last - first, 1e-9)
