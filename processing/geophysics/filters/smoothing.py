"""Filters in space that leave blank cells out of every average. Grids have row 0 southernmost."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage, special
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress


def _weighted_mean(values: Array, blur: Callable[[Array], Array], progress: Progress) -> Array:
    known, level = np.isfinite(values), np.nanmean(values, dtype=float)
    total = blur(np.where(known, values - level, 0))
    progress(0.5)
    weight = blur(known.astype(float))
    return level + np.divide(total, weight, out=np.full(values.shape, np.nan), where=known & (weight > 0))


def _separable(values: Array, down: Array, across: Array, progress: Progress) -> Array:
    def blur(part: Array) -> Array:
        return ndimage.correlate1d(ndimage.correlate1d(part, across, 1, mode="constant"), down, 0, mode="constant")

    return _weighted_mean(values, blur, progress)


def hanning(values: Array, passes: int, progress: Progress = SILENT) -> Array:
    """Passes of the 3 × 3 kernel (1, 2, 1) ⊗ (1, 2, 1) / 16, which together are a binomial one."""
    steps = np.arange(2 * passes + 1)
    logarithm = -special.gammaln(steps + 1) - special.gammaln(steps[::-1] + 1)
    weights = np.exp(logarithm - logarithm.max())
    return _separable(values, weights[weights > 1e-9], weights[weights > 1e-9], progress)


def gaussian(grid: Grid, deviation: float, progress: Progress = SILENT) -> Array:
    """``deviation`` is in metres."""
    reach = (min(int(4 * deviation / step) + 1, cells) for step, cells in zip((grid.dy, grid.dx), grid.shape))
    down, across = (
        np.exp(-((np.arange(-n, n + 1) * step / deviation) ** 2) / 2) for n, step in zip(reach, (grid.dy, grid.dx))
    )
    return _separable(grid.values, down, across, progress)


def median(values: Array, size: int, progress: Progress = SILENT) -> Array:
    windows = sliding_window_view(np.pad(values, size // 2, constant_values=np.nan), (size, size))
    result = np.empty_like(values)

    def work(strip: slice) -> None:
        ordered = np.sort(windows[strip].reshape(*result[strip].shape, -1))  # NaN sorts last
        count = np.isfinite(ordered).sum(axis=-1, keepdims=True)
        middle = np.take_along_axis(ordered, np.concatenate([(count - 1) // 2, count // 2], axis=-1), -1)
        result[strip] = np.where(np.isnan(values[strip]), np.nan, middle.mean(axis=-1))

    parallel_map(work, chunks(len(values), 2_000_000 // (values.shape[1] * size * size)), progress)
    return result


def apply_kernel(values: Array, kernel: Array, progress: Progress = SILENT) -> Array:
    """A kernel without negative weights is an average. Any other is applied as it is, over filled gaps."""
    if (kernel >= 0).all():
        return _weighted_mean(values, lambda part: ndimage.correlate(part, kernel, mode="constant"), progress)
    filled = values.astype(float)
    fill_gaps(filled, progress)
    return np.where(np.isnan(values), np.nan, ndimage.correlate(filled, kernel, mode="nearest"))
