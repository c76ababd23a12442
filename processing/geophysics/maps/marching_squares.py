"""Contour lines without GDAL, by linear interpolation along the sides of each square of four cells' centres."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..basics.grid import Array, Grid
from .contours import Contour, oriented_contour

#: The rows and columns of a square's corners, anticlockwise from the south-western one.
CORNERS = ((0, 0), (0, 1), (1, 1), (1, 0))

Node = tuple[int, int]  # row and column
Side = tuple[Node, Node]  # the lesser node first


def march_contours(grid: Grid, levels: list[float]) -> Iterator[Contour]:
    """The lines on which the grid has any of the levels. They end at squares with a blank corner."""
    values = grid.values
    rows, columns = grid.shape
    corners = [values[row : rows - 1 + row, column : columns - 1 + column] for row, column in CORNERS]
    least = np.minimum.reduce(corners)
    greatest = np.maximum.reduce(corners)
    for level in levels:
        neighbours: dict[Side, list[Side]] = defaultdict(list)
        for row, column in np.argwhere((least <= level) & (greatest > level)).tolist():
            for first, second in _segments(values, row, column, level):
                neighbours[first].append(second)
                neighbours[second].append(first)
        for sides in _chains(neighbours):
            contour = oriented_contour(grid, level, _crossings(values, sides, level))
            if contour is not None:
                yield contour


def _segments(values: Array, row: int, column: int, level: float) -> list[tuple[Side, Side]]:
    """The pairs of a square's sides that the contour joins."""
    nodes = [(row + up, column + across) for up, across in CORNERS]
    crossed = []
    for start, end in zip(nodes, nodes[1:] + nodes[:1]):
        if (values[start] > level) != (values[end] > level):
            crossed.append((min(start, end), max(start, end)))
    if len(crossed) == 2:
        return [(crossed[0], crossed[1])]
    # A saddle: the two corners that are on the same side of the level as the middle stay connected.
    south, east, north, west = crossed
    middle = np.mean([values[node] for node in nodes])
    if (middle > level) == (values[nodes[0]] > level):
        return [(south, east), (north, west)]
    return [(west, south), (east, north)]


def _chains(neighbours: dict[Side, list[Side]]) -> Iterator[list[Side]]:
    """The sides along each line, using the neighbours up. A closed line ends with its first."""
    loose_ends = [side for side, others in neighbours.items() if len(others) == 1]
    for start in [*loose_ends, *neighbours]:
        chain = [start]
        while neighbours[chain[-1]]:
            following = neighbours[chain[-1]].pop()
            neighbours[following].remove(chain[-1])
            chain.append(following)
        if len(chain) > 1:
            yield chain


def _crossings(values: Array, sides: list[Side], level: float) -> Array:
    """Where each side has the level, as column + i row."""
    row, column = np.array(sides).T  # each with the sides' starts, then their ends
    at_start, at_end = values[row, column]
    start, end = column + 1j * row
    return start + (end - start) * (level - at_start) / (at_end - at_start)
