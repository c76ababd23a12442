"""Stations grouped in square blocks, to be averaged or held out together."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array, Lattice, Stations

SPARSE_CELLS = 50  # for each station; beyond this, only the occupied cells are counted
COINCIDENT = 1000  # stations that share a block this many times smaller than a cell are one station
HELD_OUT_SPACINGS = 3  # the side of a held-out block
LEAST_BLOCKS = 5  # along the survey, so that holding one out leaves most of it


def block_means(stations: Stations, lattice: Lattice) -> Stations:
    """The mean position and value of the stations in each occupied cell."""
    row, column = lattice.position(stations.east, stations.north)
    row = np.floor(row + 0.5)
    column = np.floor(column + 0.5)
    inside = (row >= 0) & (row < lattice.rows) & (column >= 0) & (column < lattice.columns)
    cell = (row * lattice.columns + column)[inside].astype(np.int64)
    if lattice.size > SPARSE_CELLS * len(cell):
        _, cell = np.unique(cell, return_inverse=True)
    count = np.bincount(cell)
    occupied = count > 0

    def mean(values: Array) -> Array:
        return np.bincount(cell, values[inside])[occupied] / count[occupied]

    return Stations(mean(stations.east), mean(stations.north), mean(stations.values))


def average_blocks(table: Array, size: float) -> Array:
    """The means of the rows of ``table``, which start with east and north, in each square of side ``size``."""
    offsets = table[:, :2] - table[:, :2].min(axis=0)
    column, row = np.floor(offsets / size).astype(np.int64).T
    _, block = np.unique(row * (column.max() + 1) + column, return_inverse=True)
    sums = np.column_stack([np.bincount(block, part) for part in table.T])
    return sums / np.bincount(block)[:, None]


def block_folds(stations: Stations, size: float, folds: int) -> Array:
    """A fold for each station, counted from 0, the same throughout each square of side ``size`` metres."""
    _, block = np.unique(np.floor(stations.positions / size), axis=0, return_inverse=True)
    shuffled = np.random.default_rng(0).permutation(block.max() + 1)
    return shuffled[block.ravel()] % folds


def gap_size(stations: Stations, spacing: float) -> float:
    """The side in metres of the blocks that are held out to test a gridder across gaps."""
    length = np.ptp(stations.positions, axis=0).max()
    return float(min(HELD_OUT_SPACINGS * spacing, length / LEAST_BLOCKS))
