"""Readying a grid for a transform: no gaps, and no trend."""

from __future__ import annotations

import numpy as np

from ..basics.gaps import fill_gaps, grow
from ..basics.grid import Array, Grid
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from ..basics.trend import Plane, fit_plane

SINGLE_PRECISION_FROM = 1_000_000  # cells
BRIDGED_REACHES = (1, 2, 4, 8, 16)  # cells from the data, tried in turn
OUTLINE_LENGTHS = 3  # times the grid's rows and columns together; a convex outline has at most 2
HARMLESS_SHARE = 0.02  # sides along a blank, for each known cell; so few hardly show on coarse cells


def working_precision(grid: Grid) -> type:
    """Single precision is twice as fast, and enough once the trend is gone."""
    return np.float32 if grid.values.size >= SINGLE_PRECISION_FROM else np.float64


def level_grid(grid: Grid, periodic: bool, progress: Progress = SILENT) -> tuple[Array, Plane]:
    """The values without gaps, less the plane that brings their outer edge closest to zero; and that plane.

    A ``periodic`` grid loses only its mean.
    """
    source, blank = grid.values, ~np.isfinite(grid.values)
    values: Array = np.empty(grid.shape, working_precision(grid))
    trend = Plane()
    if periodic or blank.any():
        trend = (
            Plane(float(np.mean(source, where=~blank, dtype=float))) if periodic else _overall_plane(grid, blank)
        )
        _subtract(grid, trend, values)
        np.copyto(values, np.nan, where=blank)
        fill_gaps(values, progress)
        source = values
    if periodic:
        return values, trend
    rows, columns = np.arange(grid.shape[0]), np.arange(grid.shape[1])
    row = np.concatenate([rows, rows, np.zeros_like(columns), np.full_like(columns, rows[-1])])
    column = np.concatenate([np.zeros_like(rows), np.full_like(rows, columns[-1]), columns, columns])
    edge_trend = fit_plane(column * grid.dx, row * grid.dy, source[row, column])
    _subtract(grid.with_values(source), edge_trend, values)
    return values, trend + edge_trend


def bridge_small_gaps(grid: Grid, progress: Progress = SILENT) -> Grid:
    """With scattered or striped blanks interpolated, so that only an outline and large holes are left."""
    known = closed = np.isfinite(grid.values)
    if known.all():
        return grid
    harmless = max(OUTLINE_LENGTHS * sum(grid.shape), HARMLESS_SHARE * np.count_nonzero(known))
    for reach in BRIDGED_REACHES:
        progress.check()
        if _edge_length(closed) <= harmless:
            break
        closed = ~grow(~grow(known, reach), reach)
    if closed is known:
        return grid
    values, plane = level_grid(grid, False, progress)
    bridged = np.where(known, grid.values, values + plane.at(grid.east, grid.north[:, None]))
    bridged[~closed] = np.nan
    return grid.with_values(bridged)


def _edge_length(known: Array) -> int:
    """In sides of cells, between the data and the blanks."""
    return int(np.count_nonzero(known[1:] != known[:-1]) + np.count_nonzero(known[:, 1:] != known[:, :-1]))


def _overall_plane(grid: Grid, blank: Array) -> Plane:
    stride = int(np.sqrt(blank.size / 100_000)) + 1
    if (~blank[::stride, ::stride]).sum() < 100:
        stride = 1
    row, column = (stride * index for index in np.nonzero(~blank[::stride, ::stride]))
    return fit_plane(column * grid.dx, row * grid.dy, grid.values[row, column])


def _subtract(grid: Grid, plane: Plane, out: Array) -> None:
    east, north = grid.east, grid.north[:, None]

    def subtract(block: slice) -> None:
        out[block] = grid.values[block] - plane.at(east, north[block])

    parallel_map(subtract, chunks(len(out), 250_000 // out.shape[1]))
