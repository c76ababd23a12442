"""Bringing grids on one lattice to a common level, by what they differ on their overlaps."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import csgraph, sparse
from ..basics.robust import rms, robust_solve

OVERLAP_SAMPLES = 20_000
TERMS = 3  # of each grid's correction: a level, a slope to the north and one to the east
# A thin overlap fixes the slope along it but hardly that across, which the damping then keeps level.
DAMPING = (1e-12, 1e-6, 1e-6)


@dataclass(frozen=True)
class Overlap:
    first: int
    second: int
    cells: int
    before: float  # RMS difference
    after: float


class Levelled(NamedTuple):
    corrections: Array  # the mean added to each grid; NaN if no chain of overlaps joins it to the first
    overlaps: list[Overlap]


@dataclass(frozen=True)
class _Sample:
    """Some of the cells that two grids share."""

    first: int
    second: int
    shared: int  # how many there are in all
    row: Array
    column: Array
    difference: Array  # the second less the first


class _Axis(NamedTuple):
    """Where a grid's known cells lie along one axis, in cells. Its slopes turn about their mean."""

    mean: float
    spread: float


def level_grids(grids: list[Array], slopes: bool) -> Levelled:
    """Shift the grids in place onto the level of the first, and with ``slopes`` tilt them too."""
    count = len(grids)
    samples = _sample_overlaps(grids)
    anchors = _anchors(samples, count)
    corrections = np.where(anchors == 0, 0.0, np.nan)
    if not samples:
        return Levelled(corrections, [])
    axes = [_axes(grid) for grid in grids]

    def terms(grid: int, sample: _Sample) -> Array:
        """Of a grid's correction at the sampled cells. An anchor has none."""
        found = np.zeros((len(sample.row), TERMS))
        if grid == anchors[grid]:
            return found
        found[:, 0] = 1
        if slopes:
            rows, columns = axes[grid]
            found[:, 1] = (sample.row - rows.mean) / rows.spread
            found[:, 2] = (sample.column - columns.mean) / columns.spread
        return found

    def equations(sample: _Sample) -> Any:
        matrix = sparse.lil_matrix((len(sample.row), TERMS * count))
        matrix[:, _unknowns(sample.first)] = -terms(sample.first, sample)
        matrix[:, _unknowns(sample.second)] = terms(sample.second, sample)
        return matrix.tocsr()

    parts = [equations(sample) for sample in samples]
    differences = np.concatenate([sample.difference for sample in samples])
    # Each overlap counts the same, whatever its size.
    weight = np.concatenate([np.full(len(sample.row), 1 / len(sample.row)) for sample in samples])
    solution, _ = robust_solve(sparse.vstack(parts), differences, weight, np.tile(DAMPING, count))
    for number, values in enumerate(grids):
        level, north, east = solution[_unknowns(number)]
        rows, columns = axes[number]
        values -= (level + north * (np.arange(values.shape[0]) - rows.mean) / rows.spread)[:, None]
        values -= east * (np.arange(values.shape[1]) - columns.mean) / columns.spread
        corrections[number] -= level
    overlaps = []
    for sample, part in zip(samples, parts):
        left = sample.difference - part @ solution
        overlaps.append(Overlap(sample.first, sample.second, sample.shared, rms(sample.difference), rms(left)))
    return Levelled(corrections, overlaps)


def _unknowns(grid: int) -> slice:
    return slice(TERMS * grid, TERMS * (grid + 1))


def _axes(grid: Array) -> list[_Axis]:
    """For the rows, then the columns."""
    return [_Axis(index.mean(), index.std() + 1) for index in np.nonzero(np.isfinite(grid))]


def _sample_overlaps(grids: list[Array]) -> list[_Sample]:
    samples = []
    for first, second in combinations(range(len(grids)), 2):
        difference = grids[second] - grids[first]
        shared = np.flatnonzero(np.isfinite(difference))
        if shared.size:
            some = np.random.default_rng(0).permutation(shared)[:OVERLAP_SAMPLES]
            row, column = np.divmod(some, difference.shape[1])
            samples.append(_Sample(first, second, shared.size, row, column, difference[row, column].astype(float)))
    return samples


def _anchors(samples: list[_Sample], count: int) -> Array:
    """For each grid, the first of those that overlaps join it to. That one keeps its level."""
    linked = np.zeros((count, count))
    for sample in samples:
        linked[sample.first, sample.second] = 1
    _, group = csgraph.connected_components(sparse.csr_matrix(linked), directed=False)
    return np.array([np.argmax(group == each) for each in group])
