"""Lines that one threshold for the whole map would miss, because something far stronger sets it.

A ridge counts if it bends much more sharply than the ground around it. Noise and busy geology raise that measure
themselves, and the smooth flank of a strong anomaly does not.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage
from ..basics.progress import SILENT, Progress
from ..filters.smoothing import gaussian
from .crests import find_crests
from .linking import CLEAR, Lineament, densify, link_crests

SMOOTHING_CELLS = (1.0, 2.5)  # for narrow ridges, and for broad ones in noise
MARGIN = 3  # times the smoothing: nearer the data's edge it makes ridges of its own
BLOCK_CELLS = 8  # the surroundings are judged by blocks,
AROUND_BLOCKS = 5  # this many each way
QUIETEST_PERCENTILE = 50  # no surroundings count as quieter than this among the blocks
CONTRAST = 6.0  # a line's mean bend over the usual one around it
CARRYING = 3.0  # the same for a crest that may carry a line across a dip
SIDE_LOBE = 0.1  # of the sharpest bend in the next blocks: a lesser ridge is an echo of that one
NEGLIGIBLE = 1e-5  # of the map's highest value: a lesser bend is the arithmetic's
TERRACE = 0.4  # of the step to which values were rounded: the bend that one such step can make
SHORTEST_CELLS = 12  # a weak line must be longer than a strong one to be believed
TAKEN_CELLS = 3  # a crest this near a known line is that line
SQUARE_DEGREES = 2  # a line this near to a row or column may be a survey line,
TOO_SHARP = 10.5  # if more smoothing lessens its bend this many times; a dike one cell down loses 10
TINY = 1e-30  # keeps a flat map from dividing by zero
SAMPLE_CELLS = 5000  # from which the rounding is judged


def rounding_step(values: Array) -> float:
    """The least difference between values. Rounding turns a gentle slope into terraces of that height."""
    sample = values.flat[:: values.size // SAMPLE_CELLS + 1]
    distinct = np.unique(sample[np.isfinite(sample)])
    return float(np.diff(distinct).min()) if len(distinct) > 1 else 0.0


def weak_lines(
    grid: Grid,
    is_edge_map: bool,
    step: float,
    known: list[Lineament],
    shortest: float,
    progress: Progress = SILENT,
) -> list[Lineament]:
    """The lines besides the ``known`` ones that stand out locally and are at least ``shortest`` metres long.

    The grid is an anomaly or its edge map, whose values were rounded to ``step``.
    """
    cell = max(grid.dx, grid.dy)
    shortest = max(shortest, SHORTEST_CELLS * cell)
    has_value = np.isfinite(grid.values)
    found: list[Lineament] = []
    bends = []
    for number, cells in enumerate(SMOOTHING_CELLS):
        margin = int(np.ceil(MARGIN * cells))
        inside = ndimage.minimum_filter(has_value, _window(margin, grid), mode="constant")
        if not inside.any():
            break
        edges = _smoothed_edges(grid, is_edge_map, cells * cell)
        bend = np.where(inside, _sharpest_bend(edges), 0)
        bends.append(bend)
        terrace = TERRACE * step / cells**2 / (1 if is_edge_map else cells * cell)
        least = max(terrace, NEGLIGIBLE * float(np.abs(edges.values[inside]).max()), TINY)
        contrast = bend / _usual_bend(bend, inside, least / CARRYING)
        is_free = ~_near([*known, *found], grid)
        crests = find_crests(edges, -np.inf, (contrast > CARRYING) & is_free)
        # With the contrast for their relief, linking keeps the lines on which it is high enough.
        crests = replace(crests, relief=contrast[_cells_of(crests.position, grid)])
        part = progress.step(number, len(SMOOTHING_CELLS))
        found += link_crests(crests, edges, -np.inf, shortest, CONTRAST / CLEAR, part)
    return _without_survey_lines(found, bends, grid)


def _without_survey_lines(lines: list[Lineament], bends: list[Array], grid: Grid) -> list[Lineament]:
    """A ridge along a row or column that is sharper than a buried source's is a badly levelled survey line."""
    is_square = [abs((line.bearing + 45) % 90 - 45) < SQUARE_DEGREES for line in lines]
    if len(bends) < 2 or not any(is_square):
        return lines
    # Smoothing moves a crest, so each bend is the greatest nearby.
    fine, coarse = (ndimage.maximum_filter(bend, _window(TAKEN_CELLS, grid)) for bend in bends)
    kept = []
    for line, square in zip(lines, is_square):
        cells = _cells_along(line, grid)
        is_too_sharp = np.median(fine[cells]) > TOO_SHARP * np.median(coarse[cells]) > 0
        if not (square and is_too_sharp):
            kept.append(line)
    return kept


def _window(reach: int, grid: Grid) -> tuple[int, int]:
    """The rows and columns that reach as many of the cell's longer sides each way."""
    metres = reach * max(grid.dx, grid.dy)
    return 2 * round(metres / grid.dy) + 1, 2 * round(metres / grid.dx) + 1


def _smoothed_edges(grid: Grid, is_edge_map: bool, deviation: float) -> Grid:
    """An anomaly's slope is taken by differences, since a transform rings along the rows of a sharp source."""
    smooth = gaussian(grid, deviation)
    if is_edge_map:
        return grid.with_values(smooth)
    north, east = np.gradient(smooth, grid.dy, grid.dx)
    return grid.with_values(np.sqrt(north**2 + east**2))


def _sharpest_bend(edges: Grid) -> Array:
    """The greater principal bend over the cell's longer side: positive on a ridge, negative in a hollow."""
    values = edges.values
    cell = max(edges.dx, edges.dy)
    xx = -np.diff(values[1:-1], 2, axis=1) * (cell / edges.dx) ** 2
    yy = -np.diff(values[:, 1:-1], 2, axis=0) * (cell / edges.dy) ** 2
    across = values[2:] - values[:-2]
    xy = (across[:, 2:] - across[:, :-2]) * (cell**2 / (4 * edges.dx * edges.dy))
    return np.pad((xx + yy) / 2 + np.sqrt((xx - yy) ** 2 / 4 + xy**2), 1)


def _usual_bend(bend: Array, inside: Array, least: float) -> Array:
    """For each cell, the median size of the bend around it; more beside a far sharper ridge."""
    rows, columns = bend.shape
    size = np.pad(np.where(inside, np.abs(bend), np.nan), [(0, -n % BLOCK_CELLS) for n in bend.shape], "edge")
    blocks = size.reshape(-1, BLOCK_CELLS, size.shape[1] // BLOCK_CELLS, BLOCK_CELLS).swapaxes(1, 2)
    ranked = np.sort(blocks.reshape(*blocks.shape[:2], -1))  # blanks go last
    count = np.isfinite(ranked).sum(axis=2, keepdims=True)
    median = np.take_along_axis(ranked, count // 2, 2)[..., 0]
    highest = np.nan_to_num(np.take_along_axis(ranked, count - 1, 2)[..., 0])
    nearest = ndimage.distance_transform_edt(np.isnan(median), return_distances=False, return_indices=True)
    usual = ndimage.median_filter(median[tuple(nearest)], AROUND_BLOCKS)
    # The quiet parts of a busy map show every error of levelling, which must not count for standing out.
    usual = np.maximum(usual, np.nanpercentile(median, QUIETEST_PERCENTILE))
    usual = np.maximum(usual, SIDE_LOBE / CARRYING * ndimage.maximum_filter(highest, 3))
    return np.maximum(usual, least).repeat(BLOCK_CELLS, 0).repeat(BLOCK_CELLS, 1)[:rows, :columns]


def _cells_of(points: Array, grid: Grid) -> tuple[Array, Array]:
    row = np.clip(np.rint(points.imag / grid.dy), 0, grid.shape[0] - 1).astype(int)
    column = np.clip(np.rint(points.real / grid.dx), 0, grid.shape[1] - 1).astype(int)
    return row, column


def _cells_along(line: Lineament, grid: Grid) -> tuple[Array, Array]:
    points, _ = densify(line.vertices, max(grid.dx, grid.dy))
    return _cells_of(points, grid)


def _near(lines: list[Lineament], grid: Grid) -> Array:
    """The cells that the lines have taken."""
    taken = np.zeros(grid.shape, bool)
    for line in lines:
        taken[_cells_along(line, grid)] = True
    return np.asarray(ndimage.maximum_filter(taken, _window(TAKEN_CELLS, grid)))
