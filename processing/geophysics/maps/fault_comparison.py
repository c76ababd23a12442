"""Lineaments against mapped faults. A line is its vertices, as metres east + i north."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array
from ..basics.rounding import significant
from ..edges.lineaments import densify, nearest_parallel

DEFAULT_ANGLE = 30  # degrees
REACH_SHARE = 0.25  # of the median lineament's length, if no reach is given
SAMPLES_IN_REACH = 4  # lines are compared at points this many to the reach
NEW_BELOW = 50  # a lineament is new if under this percentage of it follows a fault


@dataclass(frozen=True)
class FaultComparison:
    """Percentages of length that run near and along a line of the other kind."""

    mapped: Array  # of each lineament; NaN for one without length
    lineaments_mapped: float  # of all the lineaments
    faults_seen: float  # of all the faults

    @property
    def is_new(self) -> Array:
        return self.mapped < NEW_BELOW

    @property
    def finding(self) -> str:
        return (
            f"{self.lineaments_mapped:.0f} % of the lineaments' length follows mapped faults, and "
            f"{self.faults_seen:.0f} % of the faults' length shows as lineaments. "
            f"{np.sum(self.is_new):,} of {len(self.mapped):,} lineaments are new."
        )


@dataclass(frozen=True)
class _Samples:
    """Points along lines, with the step that each stands for and the index of its line."""

    points: Array
    steps: Array
    line: Array


def usual_reach(lines: list[Array]) -> float:
    """The distance in metres within which these lineaments count as near a fault."""
    lengths = [np.abs(np.diff(vertices)).sum() for vertices in lines]
    return significant(REACH_SHARE * float(np.median(lengths)))


def compare_with_faults(
    lines: list[Array], owners: list[int], count: int, faults: list[Array], reach: float, angle: float
) -> FaultComparison:
    """How much of ``count`` lineaments lies within ``reach`` metres and ``angle`` degrees of a fault.

    A lineament may have several parts or none, so ``owners`` gives the lineament of each of ``lines``.
    """
    ours = _sample(lines, reach / SAMPLES_IN_REACH)
    theirs = _sample(faults, reach / SAMPLES_IN_REACH)
    on_fault = _follows(ours, theirs, reach, angle)
    on_lineament = _follows(theirs, ours, reach, angle)
    owner = np.array(owners)[ours.line]
    length = np.abs(ours.steps)
    total = np.bincount(owner, length, count)
    along_faults = np.bincount(owner, length * on_fault, count)
    return FaultComparison(
        mapped=100 * along_faults / np.where(total > 0, total, np.nan),
        lineaments_mapped=100 * np.average(on_fault, weights=length),
        faults_seen=100 * np.average(on_lineament, weights=np.abs(theirs.steps)),
    )


def _sample(lines: list[Array], spacing: float) -> _Samples:
    points, steps, line = [], [], []
    for index, vertices in enumerate(lines):
        line_points, line_steps = densify(vertices, spacing)
        points.append(line_points)
        steps.append(line_steps)
        line.append(np.full(len(line_points), index))
    return _Samples(np.concatenate(points), np.concatenate(steps), np.concatenate(line))


def _follows(samples: _Samples, others: _Samples, reach: float, angle: float) -> Array:
    """For each point, whether one of the others is near it and runs its way."""
    return np.isfinite(nearest_parallel(samples.points, samples.steps, others.points, others.steps, reach, angle))
