"""False Euler solutions of the vertical gradient.

Far from a source, second derivatives are so weak that their small, smooth errors decide a window's solution. It
then fits well, and often lies very deep. The derivatives' amplitude gives it away: over a true source that is
near a peak, whereas here it is faint, or slopes toward the source.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage
from .solutions import Solutions

FAINTEST = 2e-3  # of the greatest amplitude: the errors that the grid's edges cause reach about this
# At a distance r to one side of a source of index N, the amplitude's logarithm slopes by (N + 1) / r. Above a
# solution it may have this share of that slope, with the depth for r.
STEEPEST = 0.5


def far_from_any_source(found: Solutions, grid: Grid, gradient: Sequence[Array], window: int) -> Array:
    """Whether each solution is false, given the derivatives and the window in cells that it was solved with."""
    amplitude = _window_means(np.sqrt(sum(part**2 for part in gradient)), window)
    rows = np.clip(np.rint(found.north / grid.dy).astype(int), 1, grid.shape[0] - 2)
    columns = np.clip(np.rint(found.east / grid.dx).astype(int), 1, grid.shape[1] - 2)
    above = amplitude[rows, columns]
    east_slope = (amplitude[rows, columns + 1] - amplitude[rows, columns - 1]) / (2 * grid.dx)
    north_slope = (amplitude[rows + 1, columns] - amplitude[rows - 1, columns]) / (2 * grid.dy)
    fall_off = np.maximum(found.index, 1) + 1
    steep = np.hypot(east_slope, north_slope) * found.depth > STEEPEST * fall_off * above
    return steep | (above < FAINTEST * amplitude.max())


def _window_means(values: Array, window: int) -> Array:
    """Over the known cells of the window around each cell, and 0 where it has none."""
    known = np.isfinite(values)
    total = ndimage.uniform_filter(np.where(known, values, 0), window, mode="nearest")
    share = ndimage.uniform_filter(known.astype(total.dtype), window, mode="nearest")
    return total / np.maximum(share, 1 / window**2)
