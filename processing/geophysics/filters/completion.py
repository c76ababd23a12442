"""Completing a grid in its gaps and beyond its edges, with what a potential field is likely to do there.

The long waves are predicted on coarse cells, over three times the grid's size. The cells are then halved step by
step, and each step carries the detail that it gains a few cells past the data. So the cost follows the length of
the data's edges, and not their area.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..basics.gaps import grow, relax
from ..basics.grid import Array, Grid
from ..basics.lazy import fft
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from ..basics.trend import Plane
from .field_model import Directivity
from .grid_preparation import bridge_small_gaps, working_precision
from .prediction import is_small_enough, predict
from .pyramid import Coverage, Level, Shape

WIDE_DOMAIN = 3  # times the grid's size; with less, its periodic copies bias the longest waves
# Of the coarsest level, whose covariances are transformed many times. Coarse cells blur a ragged outline, which
# costs accuracy, but lose little along a straight one.
MOST_CELLS = 12_000
MOST_CELLS_WITH_GAPS = 60_000
LEAST_MARGIN = 4  # coarse cells on each side, over which the field passes smoothly to that of the other side
THOROUGH_UP_TO = 1_100_000  # cells of a level; in a larger one the edge is a small part, and time counts
STRIP_ROWS = 384
COPIED_ROWS = 64
LEAST_BREADTH = 24  # coarse cells; a narrower grid's wide domain is that of one so broad


@dataclass(frozen=True)
class Carry:
    """How each step's detail is carried past the data, as a surface in tension."""

    cells: int
    tension: float  # its slope fades within about 1 / √tension cells
    iterations: int

    @property
    def halo(self) -> int:
        return 2 * self.cells


THOROUGH = Carry(cells=8, tension=0.03, iterations=60)
QUICK = Carry(cells=4, tension=0.1, iterations=12)


@dataclass(frozen=True)
class FarField:
    """The coarse field twice: on the wide domain, and as it was folded into the narrower one of the fine cells.

    A filter's results on the two differ by the effect of the field beyond that domain, which is smooth.
    """

    wide: Array
    folded: Array
    factors: Shape


@dataclass(frozen=True)
class Completion:
    """``values`` are periodic, start at the grid's first cell, and are the known data less ``trend``."""

    values: Array
    trend: Plane
    far_field: FarField | None


def complete(
    grid: Grid, margins: Shape, directivity: Directivity | None = None, progress: Progress = SILENT
) -> Completion:
    """With at least ``margins`` rows and columns on each side."""
    levels = _pyramid(bridge_small_gaps(grid, progress.part(0, 0.1)), progress.part(0.1, 0.2))
    top = levels[-1]
    narrow_rows, wide_rows = _domain(grid.shape[0], margins[0], top.factors[0])
    narrow_columns, wide_columns = _domain(grid.shape[1], margins[1], top.factors[1])
    prediction = predict(top.whole_cells(), (wide_rows, wide_columns), directivity)
    progress(0.5)
    east, north = top.centres  # the prediction's plane counts from the first of these
    trend = replace(prediction.trend, level=float(prediction.trend.at(-east[0], -north[0])))
    wide = _with_detail(top, trend, prediction.values, (1, 1))
    rows, columns = top.grid.shape
    folded = _fold(_fold(wide, rows, narrow_rows).T, columns, narrow_columns).T
    values = folded
    for number in reversed(range(len(levels) - 1)):
        fine, coarse = levels[number], levels.pop()
        steps = coarse.factors[0] // fine.factors[0], coarse.factors[1] // fine.factors[1]
        values = _with_detail(fine, trend, values, steps)
        progress(0.5 + 0.5 / 4**number)
    return Completion(values, trend, None if folded.shape == wide.shape else FarField(wide, folded, top.factors))


def _domain(cells: int, margin: int, factor: int) -> tuple[int, int]:
    """The lengths in coarse cells of the narrow domain and of the wide one."""
    coarse = math.ceil(cells / factor)
    narrow = fft.next_fast_len(coarse + 2 * max(math.ceil(margin / factor), LEAST_MARGIN), True)
    return int(narrow), max(int(fft.next_fast_len(WIDE_DOMAIN * max(coarse, LEAST_BREADTH), True)), int(narrow))


def _pyramid(grid: Grid, progress: Progress) -> list[Level]:
    """Up to the first level that can be solved for directly."""
    levels = [Level(grid)]
    has_gaps = not np.isfinite(grid.values).all()
    most_cells = MOST_CELLS_WITH_GAPS if has_gaps else MOST_CELLS
    while levels[-1].grid.values.size > most_cells or not is_small_enough(levels[-1].whole_cells()):
        progress(1 - 4.0 ** (1 - len(levels)))
        levels.append(levels[-1].halved(has_gaps))
    return levels


def _fold(values: Array, known: int, length: int) -> Array:
    """A periodic array on fewer rows. After the ``known`` ones, it passes from the field beyond to that before."""
    if length == len(values):
        return values
    gap = length - known
    passage = np.sin(np.pi / 2 * (np.arange(gap) + 0.5) / gap)[:, None] ** 2
    passage = np.sin(np.pi / 2 * passage) ** 2  # flatter at both ends, where the data are
    return np.concatenate([values[:known], (1 - passage) * values[known:length] + passage * values[-gap:]])


def _with_detail(level: Level, trend: Plane, coarse: Array, steps: Shape) -> Array:
    """The level's data less the trend, and elsewhere the ``coarse`` field, bent near the data to meet them."""
    shape = coarse.shape[0] * steps[0], coarse.shape[1] * steps[1]
    carry = THOROUGH if level.grid.values.size <= THOROUGH_UP_TO else QUICK
    halo = carry.halo
    data, blank = _placed(level, trend, shape)
    values = data if level.coverage is None else data.copy()  # means that lie off centre will be corrected
    offsets = None if level.coverage is None else _placed_offsets(level.coverage, shape)

    def fill(strip: slice) -> None:
        rows = np.arange(strip.start - halo, strip.stop + halo) % shape[0]
        wanted = blank[rows] if offsets is None else blank[rows] | offsets[:, rows].any(axis=0)
        columns, own = _columns_near(wanted.any(axis=0), halo)
        runs = _runs(columns)

        def gathered(whole: Array) -> Array:
            return np.hstack([whole[rows, run] for run in runs])

        guess = _refined(_refined(coarse, rows, steps[0], 0), columns, steps[1], 1)
        unknown = gathered(blank)
        if not unknown.all():
            known_values = gathered(data)
            if offsets is not None:
                known_values -= gathered(offsets[0]) * np.gradient(guess, axis=0)
                known_values -= gathered(offsets[1]) * np.gradient(guess, axis=1)
            detail = np.subtract(known_values, guess, out=np.zeros_like(known_values), where=~unknown)
            relax(detail, unknown & grow(~unknown, carry.cells), carry.tension, carry.iterations)
            guess = np.where(unknown, guess + detail, known_values)
        start = int(np.argmax(own))
        for run in _runs(columns[own]):
            stop = start + run.stop - run.start
            values[strip, run] = guess[halo:-halo, start:stop]
            start = stop

    parallel_map(fill, chunks(shape[0], STRIP_ROWS))
    return values


def _placed(level: Level, trend: Plane, shape: Shape) -> tuple[Array, Array]:
    """The level's values less the trend in the first corner of an array, and where that array has none."""
    source = level.grid.values
    data: Array = np.zeros(shape, working_precision(level.grid))
    blank = np.ones(shape, bool)
    east, north = level.centres
    is_sloping = bool(trend.east_slope or trend.north_slope)

    def copy(strip: slice) -> None:
        inside = strip, slice(source.shape[1])
        plane = trend.at(east, north[strip, None]) if is_sloping else trend.level
        np.subtract(source[strip], plane, out=data[inside], dtype=float, casting="same_kind")
        np.logical_not(np.isfinite(data[inside]), out=blank[inside])

    parallel_map(copy, chunks(len(source), COPIED_ROWS))
    if level.coverage is not None and is_sloping:  # the plane is wanted where the data lie, not at the centres
        off_centre = level.coverage.east * level.grid.dx * trend.east_slope
        off_centre += level.coverage.north * level.grid.dy * trend.north_slope
        data[: source.shape[0], : source.shape[1]] -= off_centre
    return data, blank


def _placed_offsets(coverage: Coverage, shape: Shape) -> Array:
    offsets = np.zeros((2, *shape), np.float32)
    rows, columns = coverage.share.shape
    offsets[:, :rows, :columns] = coverage.north, coverage.east
    return offsets


def _columns_near(wanted: Array, halo: int) -> tuple[Array, Array]:
    """Those within the halo of a wanted one, running on past both ends; and which of them are no repeats."""
    count = len(wanted)
    around = np.arange(-halo, count + halo)
    kept = around[np.convolve(wanted[around % count], np.ones(2 * halo + 1), "same") > 0]
    return kept % count, (kept >= 0) & (kept < count)


def _runs(indices: Array) -> list[slice]:
    """Slices copy many times faster than a list of indices."""
    parts = np.split(indices, np.flatnonzero(np.diff(indices) != 1) + 1)
    return [slice(part[0], part[-1] + 1) for part in parts]


def _refined(coarse: Array, wanted: Array, step: int, axis: int) -> Array:
    """Some of the half cells along an axis. Each pair keeps its parent's mean, and a parabola is exact."""
    parent = wanted // step
    middle = coarse.take(parent, axis)
    if step == 1:
        return middle
    side = np.where(wanted % 2, 1 / 8, -1 / 8).astype(coarse.dtype)
    rise = coarse.take(parent + 1, axis, mode="wrap") - coarse.take(parent - 1, axis, mode="wrap")
    rise *= side[:, None] if axis == 0 else side
    return np.add(middle, rise, out=middle)
