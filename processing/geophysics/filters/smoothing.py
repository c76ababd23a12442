"""Filters in space that leave blank cells out of every average. Grids have row 0 southernmost."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..basics.errors import InputError
from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage, special
from ..basics.machine import chunks, parallel_map, require_memory
from ..basics.messages import Chose
from ..basics.progress import SILENT, Progress
from ..basics.rounding import significant

BYTES_PER_CELL = 48.0  # six grids in double precision
LEAST_WEIGHT = 1e-9  # of the central one; the binomial kernel is cut off there
GAUSSIAN_REACH = 4  # standard deviations to each side
SORTED_AT_ONCE = 2_000_000  # values, which bounds the median's memory on each thread


class Smoother(Enum):
    HANNING = "Hanning"
    GAUSSIAN = "Gaussian"
    MEDIAN = "Median"
    KERNEL = "Own kernel"


@dataclass(frozen=True)
class Smoothing:
    """Each method uses one of the settings."""

    method: Smoother = Smoother.HANNING
    passes: int = 1
    sigma: float | None = None  # the Gaussian's standard deviation in metres; if None, one cell
    size: int = 3  # cells across the median's window
    kernel: Sequence[Sequence[float]] = ()  # rows as they lie on the map, the northernmost first


def smooth_grid(grid: Grid, settings: Smoothing, chose: Chose, progress: Progress = SILENT) -> Array:
    """The smoothed values in the grid's unit, blank where the grid is."""
    if settings.method is Smoother.HANNING:
        return hanning(grid.values, settings.passes, progress)
    if settings.method is Smoother.MEDIAN:
        return median(grid.values, settings.size, progress)
    if settings.method is Smoother.KERNEL:
        return apply_kernel(grid.values, _kernel_on_grid(settings.kernel), progress)
    sigma = settings.sigma
    if not sigma:
        sigma = significant(max(grid.dx, grid.dy), 3)
        chose("sigma", sigma, "one cell")
    return gaussian(grid, sigma, progress)


def require_smoothing_memory(shape: tuple[int, int]) -> None:
    rows, columns = shape
    require_memory(BYTES_PER_CELL * rows * columns, "Smoothing this raster", "Clip it.")


def hanning(values: Array, passes: int, progress: Progress = SILENT) -> Array:
    """The values after passes of the kernel (1, 2, 1) ⊗ (1, 2, 1) / 16, which together are a binomial one."""
    steps = np.arange(2 * passes + 1)
    log_binomial = -special.gammaln(steps + 1) - special.gammaln(steps[::-1] + 1)
    weights = np.exp(log_binomial - log_binomial.max())
    weights = weights[weights > LEAST_WEIGHT]
    return _separable_mean(values, weights, weights, progress)


def gaussian(grid: Grid, deviation: float, progress: Progress = SILENT) -> Array:
    """The values under a Gaussian whose standard ``deviation`` is in metres."""
    rows, columns = grid.shape
    north_weights = _bell(deviation, grid.dy, rows)
    east_weights = _bell(deviation, grid.dx, columns)
    return _separable_mean(grid.values, north_weights, east_weights, progress)


def _bell(deviation: float, step: float, cells: int) -> Array:
    reach = min(int(GAUSSIAN_REACH * deviation / step) + 1, cells)
    distance = np.arange(-reach, reach + 1) * step
    return np.exp(-((distance / deviation) ** 2) / 2)


def median(values: Array, size: int, progress: Progress = SILENT) -> Array:
    """The median of the known values in a window of ``size`` × ``size`` cells around each."""
    if size % 2 == 0:
        raise InputError("The median's window must be an odd number of cells, or it would shift the grid.")
    padded = np.pad(values, size // 2, constant_values=np.nan)
    windows = sliding_window_view(padded, (size, size))
    result = np.empty_like(values)

    def work(strip: slice) -> None:
        ordered = np.sort(windows[strip].reshape(*result[strip].shape, -1))  # NaN sorts last
        count = np.isfinite(ordered).sum(axis=-1, keepdims=True)
        middle_places = np.concatenate([(count - 1) // 2, count // 2], axis=-1)
        middle = np.take_along_axis(ordered, middle_places, -1)
        result[strip] = np.where(np.isnan(values[strip]), np.nan, middle.mean(axis=-1))

    rows_at_once = SORTED_AT_ONCE // (values.shape[1] * size * size)
    parallel_map(work, chunks(len(values), rows_at_once), progress)
    return result


def apply_kernel(values: Array, kernel: Array, progress: Progress = SILENT) -> Array:
    """A kernel without negative weights is an average. Any other is applied as it is, over filled gaps."""
    if (kernel >= 0).all():
        return _weighted_mean(values, lambda part: ndimage.correlate(part, kernel, mode="constant"), progress)
    filled = values.astype(float)
    fill_gaps(filled, progress)
    return np.where(np.isnan(values), np.nan, ndimage.correlate(filled, kernel, mode="nearest"))


def _kernel_on_grid(rows: Sequence[Sequence[float]]) -> Array:
    """The weights with row 0 southernmost."""
    lengths = {len(row) for row in rows}
    has_centre = len(rows) % 2 == 1 and len(lengths) == 1 and len(rows[0]) % 2 == 1
    if not has_centre or not np.any(rows):
        raise InputError("The kernel needs an odd number of rows of one odd length, such as: 1 2 1; 2 4 2; 1 2 1.")
    return np.array(rows[::-1])


def _separable_mean(values: Array, north_weights: Array, east_weights: Array, progress: Progress) -> Array:
    def blur(part: Array) -> Array:
        along_rows = ndimage.correlate1d(part, east_weights, axis=1, mode="constant")
        return ndimage.correlate1d(along_rows, north_weights, axis=0, mode="constant")

    return _weighted_mean(values, blur, progress)


def _weighted_mean(values: Array, blur: Callable[[Array], Array], progress: Progress) -> Array:
    """The blurred values over the blurred mask, so that gaps and edges take no part."""
    known = np.isfinite(values)
    level = np.nanmean(values, dtype=float)
    total = blur(np.where(known, values - level, 0))
    progress(0.5)
    weight = blur(known.astype(float))
    return level + np.divide(total, weight, out=np.full(values.shape, np.nan), where=known & (weight > 0))
