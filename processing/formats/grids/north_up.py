"""Turning a grid so that its rows run north and its columns east."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...geophysics.basics.machine import require_memory
from ...geophysics.basics.messages import Warn
from ...geophysics.gridding.grid_merging import resample
from .grid_file import GridFile, is_rotated

RESAMPLING_BYTES_PER_CELL = 150


def north_up(grid: GridFile, warn: Warn) -> GridFile:
    """Quarter and half turns keep every value. Any other angle is resampled, with a warning."""
    x, dx, x_by_row, y, y_by_column, dy = grid.geotransform
    transposed = replace(grid, values=grid.values.T, geotransform=(x, x_by_row, dx, y, dy, y_by_column))
    for candidate in (transposed, grid):
        if not is_rotated(candidate.geotransform, candidate.values.shape):
            return _flipped(candidate)
    return _resampled(grid, warn)


def _flipped(grid: GridFile) -> GridFile:
    x, dx, _, y, _, dy = grid.geotransform
    rows, columns = grid.values.shape
    row_step = 1 if dy > 0 else -1
    column_step = 1 if dx > 0 else -1
    west = min(x, x + dx * columns)
    south = min(y, y + dy * rows)
    values = grid.values[::row_step, ::column_step]
    return replace(grid, values=values, geotransform=(west, abs(dx), 0.0, south, 0.0, abs(dy)))


def _resampled(grid: GridFile, warn: Warn) -> GridFile:
    """Onto square cells of the grid's smaller spacing, which cover all of it."""
    affine = np.reshape(grid.geotransform, (2, 3))
    origin = affine[:, :1]
    steps = affine[:, 1:]  # x and y for a column and for a row
    rows, columns = grid.values.shape
    cell = float(np.hypot(*steps).min())
    corners = origin + steps @ [[0, columns, 0, columns], [0, 0, rows, rows]]
    west, south = corners.min(axis=1)
    counts = np.ceil(np.ptp(corners, axis=1) / cell)
    needed = RESAMPLING_BYTES_PER_CELL * counts.prod()
    require_memory(needed, "Turning this grid to north-up", "Split it into tiles.")
    x_axis = west + (np.arange(counts[0]) + 0.5) * cell
    y_axis = south + (np.arange(counts[1]) + 0.5) * cell
    x, y = np.meshgrid(x_axis, y_axis)
    column, row = np.linalg.solve(steps, np.array([x.ravel(), y.ravel()]) - origin).reshape(2, *x.shape) - 0.5
    angle = math.degrees(math.atan2(steps[1, 0], steps[0, 0]))
    warn(f"The grid is rotated by {angle:.4g}° anticlockwise, and was resampled to north-up cells of {cell:.6g}.")
    values = resample(grid.values, row, column)
    return replace(grid, values=values, geotransform=(west, cell, 0.0, south, 0.0, cell))
