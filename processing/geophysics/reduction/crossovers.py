"""Where the lines of a survey cross its ties. Readings are grouped by line, and in order along it.

Positions and steps are complex numbers here, east + i north.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Stations
from ..basics.lazy import spatial

JUMP = 10  # a step this many times the line's usual one is a break, not a segment
PARALLEL = 0.25  # radians within which two lines share a bearing
ACROSS = np.radians(25)  # a line further than this from the survey's bearing is a tie
ROUNDING = 1e-9  # of a segment's length


@dataclass(frozen=True)
class Crossovers:
    """Arrays with two rows hold the survey line, then the tie line."""

    east: Array
    north: Array
    start: Array  # the reading before the crossing
    fraction: Array  # of the way to the next reading

    def sample(self, values: Array) -> Array:
        """The readings' values, interpolated to each crossing along both lines."""
        return values[self.start] + self.fraction * (values[self.start + 1] - values[self.start])


def step_lengths(stations: Stations) -> Array:
    """Metres from each reading to the next."""
    return np.hypot(np.diff(stations.east), np.diff(stations.north))


def ties_by_bearing(stations: Stations, line: Array) -> Array:
    """For each line, whether it runs across the bearing that most of the survey was flown on."""
    steps = np.diff(stations.east + 1j * stations.north)
    steps = np.where(_segments(stations, line), steps, 0)
    doubled = steps**2 / np.maximum(np.abs(steps), 1e-12)  # twice the angle is the same for both senses of flight
    lines = int(line.max()) + 1
    course = np.bincount(line[1:], doubled.real, lines) + 1j * np.bincount(line[1:], doubled.imag, lines)
    length = np.abs(course)

    def angle_from(other: complex) -> Array:
        return np.abs(np.angle(course * np.conj(other))) / 2

    parallel_length = [length[angle_from(each) < PARALLEL].sum() if each else 0 for each in course]
    return angle_from(course[np.argmax(parallel_length)]) > ACROSS


def _segments(stations: Stations, line: Array) -> Array:
    """Whether each reading and the next are neighbours on one line."""
    length = step_lengths(stations)
    joined = (np.diff(line) == 0) & (length > 0)
    line_starts = np.flatnonzero(np.diff(line[:-1])) + 1
    for steps in np.split(np.arange(len(length)), line_starts):
        if joined[steps].any():
            usual = np.median(length[steps][joined[steps]])
            joined[steps] &= length[steps] <= JUMP * usual
    return joined


def find_crossovers(stations: Stations, line: Array, is_tie: Array) -> Crossovers:
    """Every crossing of a survey line and a tie, in the order of the survey lines' readings."""
    position = (stations.east - stations.east[0]) + 1j * (stations.north - stations.north[0])
    step = np.diff(position)
    joined = _segments(stations, line)
    start = _nearby_segments(position, step, joined, is_tie[line[:-1]])

    on_line, on_tie = start
    between = position[on_tie] - position[on_line]
    turn = _cross(step[on_line], step[on_tie])
    with np.errstate(divide="ignore", invalid="ignore"):
        fraction = np.array([_cross(between, step[on_tie]) / turn, _cross(between, step[on_line]) / turn])
    # A crossing exactly on a reading belongs to the segment that starts there, unless the line ends there.
    is_last = ~np.append(joined, False)[start + 1]
    within = (fraction >= -ROUNDING) & (fraction < np.where(is_last, 1 + ROUNDING, 1 - ROUNDING))
    hit = np.flatnonzero(within.all(axis=0))
    if not hit.size:
        raise InputError("No tie line crosses a survey line. Check the line field and the order of the rows.")
    hit = hit[np.lexsort([on_tie[hit], on_line[hit]])]
    place = position[on_line[hit]] + fraction[0, hit] * step[on_line[hit]]
    east = place.real + stations.east[0]
    north = place.imag + stations.north[0]
    return Crossovers(east, north, start[:, hit], fraction[:, hit])


def _cross(first: Array, second: Array) -> Array:
    return (np.conj(first) * second).imag


def _nearby_segments(position: Array, step: Array, joined: Array, of_a_tie: Array) -> Array:
    """The pairs that are near enough to cross: a row of survey lines' segments, and a row of ties'."""
    of_lines = np.flatnonzero(joined & ~of_a_tie)
    of_ties = np.flatnonzero(joined & of_a_tie)
    if not of_lines.size or not of_ties.size:
        raise InputError(
            "No tie lines were found: all lines run the same way, or are of one kind. Levelling needs lines "
            "that cross. Check the line field."
        )

    def middles(segments: Array) -> Any:
        middle = position[segments] + step[segments] / 2
        return spatial.cKDTree(np.column_stack([middle.real, middle.imag]), balanced_tree=False)

    reach = (np.abs(step[of_lines]).max() + np.abs(step[of_ties]).max()) / 2
    pairs = middles(of_lines).sparse_distance_matrix(
        middles(of_ties), reach * (1 + ROUNDING), output_type="ndarray"
    )
    return np.array([of_lines[pairs["i"]], of_ties[pairs["j"]]])
