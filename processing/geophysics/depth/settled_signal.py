"""Where the gradients that Euler works on come from the stations, and not from noise or the draws' own waves.

Euler's equation has no scale, so it finds sources in the faintest wiggle, and in quiet ground every draw has some.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import ndimage

# Of the gradient's variance within a window, the part that the draws have in common must be
LEAST_COMMON = 0.5  # this share of the whole,
ABOVE_NOISE = 5  # and this many times what the stations' noise gives on average


class SettledSignal:
    """Gathers the gradients of the draws, for windows of so many cells."""

    def __init__(self, blank: Array, window: int) -> None:
        self._blank = blank
        self._window = window
        self._known_share = np.maximum(ndimage.uniform_filter(1.0 - blank, window, mode="constant"), 1 / window**2)
        self._count = 0
        self._gradient_sum = np.zeros((3, *blank.shape))
        self._variance_sum = np.zeros(blank.shape)

    def add(self, gradient: Sequence[Array]) -> None:
        self._count += 1
        self._gradient_sum += gradient
        self._variance_sum += self._window_variance(gradient)

    def is_settled(self, noise_gradients: Iterable[Array]) -> Array:
        """True in the cells whose window has an anomaly that the draws share, and that noise would not make."""
        common = self._window_variance(list(self._gradient_sum / self._count))
        whole = self._variance_sum / self._count
        noise = np.mean([self._window_variance(list(gradient)) for gradient in noise_gradients], axis=0)
        return (common > LEAST_COMMON * whole) & (common > ABOVE_NOISE * noise)

    def _window_variance(self, gradient: Sequence[Array]) -> Array:
        return np.sum([self._window_mean(part**2) - self._window_mean(part) ** 2 for part in gradient], axis=0)

    def _window_mean(self, values: Array) -> Array:
        known = np.where(self._blank, 0, values)
        return ndimage.uniform_filter(known, self._window, mode="constant") / self._known_share
