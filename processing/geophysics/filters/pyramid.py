"""A grid on ever coarser cells, each the mean of the known cells that it spans."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.machine import chunks, parallel_map

FEWEST_CELLS = 4  # a side shorter than this is not halved
LEAST_KEPT = 0.6  # of the data, when partly known cells are left out
STRIP_CELLS = 125_000

Shape = tuple[int, int]


@dataclass(frozen=True)
class Coverage:
    """For each cell, the share that has data, and their middle, in cells north and east of its centre."""

    share: Array
    north: Array
    east: Array


@dataclass(frozen=True)
class Level:
    """A cell spans ``factors`` rows and columns of the original. Without ``coverage``, none is known in part."""

    grid: Grid
    factors: Shape = (1, 1)
    coverage: Coverage | None = None

    @property
    def centres(self) -> tuple[Array, Array]:
        """Metres east and north of the original's first cell."""
        north, east = ((1 - 1 / factor) / 2 for factor in self.factors)
        return self.grid.east + east * self.grid.dx, self.grid.north + north * self.grid.dy

    def whole_cells(self) -> Grid:
        """Without the partly known cells, whose means lie off centre, unless they hold much of the data."""
        if self.coverage is None:
            return self.grid
        share = self.coverage.share
        for least in (1.0, 0.5):
            kept = share >= least
            if share[kept].sum() > LEAST_KEPT * share.sum():
                return self.grid.with_values(np.where(kept, self.grid.values, np.nan))
        return self.grid

    @property
    def can_be_halved(self) -> bool:
        return max(self.grid.shape) >= FEWEST_CELLS

    def halved(self, has_gaps: bool) -> Level:
        rows, columns = (2 if cells >= FEWEST_CELLS else 1 for cells in self.grid.shape)
        values, coverage = _partial_means(self, rows, columns) if has_gaps else (_means(self, rows, columns), None)
        grid = Grid(values, self.grid.dx * columns, self.grid.dy * rows)
        return Level(grid, (self.factors[0] * rows, self.factors[1] * columns), coverage)


def _means(level: Level, rows: int, columns: int) -> Array:
    """An odd last row or column is left to the finer level."""
    values = level.grid.values
    height, width = values.shape[0] // rows, values.shape[1] // columns
    means = np.empty((height, width), np.result_type(values, np.float32))

    def average(strip: slice) -> None:
        block = values[strip.start * rows : strip.stop * rows, : width * columns]
        pairs = block[::2] + block[1::2] if rows == 2 else block
        np.multiply(
            pairs[:, ::2] + pairs[:, 1::2] if columns == 2 else pairs, 1 / (rows * columns), out=means[strip]
        )

    parallel_map(average, chunks(height, STRIP_CELLS // width + 1))
    return means


def _partial_means(level: Level, rows: int, columns: int) -> tuple[Array, Coverage]:
    values, finer = level.grid.values, level.coverage
    shape = -(-values.shape[0] // rows), -(-values.shape[1] // columns)
    means = np.zeros(shape, np.result_type(values, np.float32))
    share, north, east = np.zeros((3, *shape), np.float32)

    def average(strip: slice) -> None:
        for i in range(rows):
            for j in range(columns):
                part = np.s_[strip.start * rows + i : strip.stop * rows : rows, j::columns]
                known = np.isfinite(values[part])
                weight = known.astype(np.float32) if finer is None else finer.share[part]
                # A last row or column may have no partner.
                here = np.s_[strip.start : strip.start + known.shape[0], : known.shape[1]]
                share[here] += weight
                means[here] += np.where(known, values[part], 0) * weight
                north[here] += weight * (i - (rows - 1) / 2 + (0 if finer is None else finer.north[part]))
                east[here] += weight * (j - (columns - 1) / 2 + (0 if finer is None else finer.east[part]))
        total = np.maximum(share[strip], np.finfo(np.float32).tiny)
        means[strip] = np.where(share[strip] > 0, means[strip] / total, np.nan)
        north[strip] /= total * rows
        east[strip] /= total * columns
        share[strip] /= rows * columns

    parallel_map(average, chunks(shape[0], STRIP_CELLS // shape[1] + 1))
    return means, Coverage(share, north, east)


def cubic_weights(cells: int, factor: int) -> tuple[Array, Array]:
    """The coarse cells needed, and for each fine cell the weights of Lagrange's cubic through the nearest four."""
    position = (np.arange(cells) - (factor - 1) / 2) / factor
    below = np.floor(position).astype(int)
    t = position - below
    coarse = np.arange(below[0] - 1, below[-1] + 3)
    weights = np.zeros((cells, len(coarse)))
    basis = [
        -t * (t - 1) * (t - 2) / 6,
        (t * t - 1) * (t - 2) / 2,
        -t * (t + 1) * (t - 2) / 2,
        t * (t * t - 1) / 6,
    ]
    for offset, weight in enumerate(basis):
        weights[np.arange(cells), below - below[0] + offset] = weight
    return coarse, weights
