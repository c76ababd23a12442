"""Stations that stand out in a row, as where a thin dike passes obliquely between the others."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import spatial

LONGEST_STEP = 2.6  # spacings; on a square grid, this allows a knight's move
LIKE_SIZE = 2.5  # the greatest ratio of two residuals that agree
STRAIGHT = np.cos(np.radians(25))  # the most that a row may bend at its middle station


def row_lengths(positions: Array, residual: Array, spacing: Array) -> Array:
    """How many stations are in each one's row; 1 if it is in none. Rows are chains of three alike in a line.

    Residuals are 0 where nothing stands out. Positions, and the spacing around each station, are in metres.
    """
    row = np.arange(len(residual))  # named after one of its stations
    outlying = np.flatnonzero(residual)
    if not outlying.size:
        return np.ones(len(residual), int)
    tree = spatial.cKDTree(positions[outlying])
    for middle in outlying:
        near = outlying[tree.query_ball_point(positions[middle], LONGEST_STEP * spacing[middle])]
        ratio = residual[near] / residual[middle]
        agreeing = near[(ratio > 1 / LIKE_SIZE) & (ratio < LIKE_SIZE) & (near != middle)]
        for first, last in combinations(agreeing, 2):
            step_in = positions[middle] - positions[first]
            step_out = positions[last] - positions[middle]
            if step_in @ step_out > STRAIGHT * np.linalg.norm(step_in) * np.linalg.norm(step_out):
                joined = (row[outlying] == row[first]) | (row[outlying] == row[last])
                row[outlying[joined]] = row[middle]
    return np.bincount(row)[row]
