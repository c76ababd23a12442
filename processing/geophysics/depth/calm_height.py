"""How far to continue a grid upward before depths are read from it.

Too low, noise spoils the depths. Too high, neighbours merge. So a method is tried at rising heights, and the one
is taken at which it gives the most well-determined points.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.messages import Chose, Warn
from ..basics.progress import Progress
from ..basics.rounding import significant
from ..filters.wavenumber import Spectrum
from .contact_depths import ContactDepths

SAMPLE_CELLS = 400  # the side of the part of a large grid on which heights are tried
LIVELY_LAG = 8  # cells
LOWEST_CELLS = 0.5
RISE = 1.3  # each height over the last
HEIGHTS_ACROSS = 10  # the sample is at least this many heights wide
USEFUL_ERROR = 0.25  # of its depth: a point with this error is worth a third of an exact one
CLEAR_GAIN = 1.03  # the least gain in worth for which to go higher
PAST_THE_BEST = 0.6  # the search ends when the worth falls to this share of the best,
SOME_WORTH = 10  # if that is at least this many exact points,
ALWAYS_TRIED_CELLS = 8  # and this height is passed: gridded noise can look like shallow sources
NOISE_DOMINATES = 0.5  # a given height is warned of if it is worth less than this share of a greater one

#: The depths that a method finds on the sample at a height.
Attempt = Callable[[float, Progress], ContactDepths]


def sample_spectrum(spectrum: Spectrum, progress: Progress) -> Spectrum:
    """That of the whole grid if it is small, or else of its liveliest part."""
    grid = spectrum.grid
    if grid.values.size <= 2 * SAMPLE_CELLS**2:
        return spectrum
    rows = min(grid.shape[0], max(SAMPLE_CELLS, SAMPLE_CELLS**2 // grid.shape[1]))
    columns = SAMPLE_CELLS**2 // rows
    parts = [
        grid.values[row : row + rows, column : column + columns]
        for row in _starts(grid.shape[0], rows)
        for column in _starts(grid.shape[1], columns)
    ]
    with_data = [part for part in parts if np.isfinite(part).any()]
    return Spectrum(grid.with_values(max(with_data, key=_liveliness)), None, progress)


def settle_height(
    given: float | None, attempt: Attempt, sample: Grid, chose: Chose, warn: Warn, progress: Progress
) -> float:
    """The given height in metres, with a warning if noise dominates there; or else the best one."""
    best, best_worth = best_height(attempt, sample, progress.part(0, 0.9))
    if given is None:
        chose("height", best, "at which the grid's noise leaves the most well-determined depths")
        return best
    if given < best and _worth(attempt(given, progress.part(0.9, 1))) < NOISE_DOMINATES * best_worth:
        warn(
            f"At a height of {given:g} m noise dominates, so depths are few and may be too shallow. "
            f"Leave the height empty, or give about {best:g} m."
        )
    return given


def best_height(attempt: Attempt, sample: Grid, progress: Progress) -> tuple[float, float]:
    """The height in metres, and the number of exact points that its depths are worth."""
    heights = _heights(sample)
    best, best_worth = 0.0, 0.0
    for number, height in enumerate(heights):
        worth = _worth(attempt(height, progress.step(number, len(heights))))
        if worth > CLEAR_GAIN * best_worth:
            best, best_worth = height, worth
        elif (
            height > ALWAYS_TRIED_CELLS * sample.dx
            and worth < PAST_THE_BEST * best_worth
            and best_worth > SOME_WORTH
        ):
            break
    return best, best_worth


def _heights(sample: Grid) -> list[float]:
    ceiling = min(sample.shape[0] * sample.dy, sample.shape[1] * sample.dx) / HEIGHTS_ACROSS
    heights = [0.0]
    height = LOWEST_CELLS * min(sample.dx, sample.dy)
    while height <= ceiling:
        heights.append(significant(height))
        height *= RISE
    return heights


def _worth(found: ContactDepths) -> float:
    return float(np.sum(np.exp(-((found.depth_error / found.depth / USEFUL_ERROR) ** 2))))


def _starts(cells: int, length: int) -> list[int]:
    return [*range(0, cells - length, length), max(cells - length, 0)]


def _liveliness(values: Array) -> float:
    """The summed size of the curvature, over lags long enough for anomalies to outweigh noise."""
    coarse = values[::LIVELY_LAG, ::LIVELY_LAG]
    return float(sum(np.nansum(np.abs(np.diff(coarse, 2, axis))) for axis in (0, 1)))
