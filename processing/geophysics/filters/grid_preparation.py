"""Readying a grid for a transform: no gaps, and no trend."""

from __future__ import annotations

import numpy as np

from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from ..basics.trend import Plane, fit_plane

SINGLE_PRECISION_FROM = 1_000_000  # cells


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
