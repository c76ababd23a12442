"""A DEM gathered into blocks of 1, 2, 4 and more cells a side, which keep the mean and spread of their heights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array
from ..basics.machine import chunks

STRIP_ROWS = 128  # of blocks made at once, which bounds the memory in double precision


@dataclass(frozen=True)
class Blocks:
    mean: Array  # metres
    spread: Array  # the heights' standard deviation
    share: Array  # of the block that has heights

    def halved(self) -> Blocks:
        """Half as many each way, and twice as wide."""
        shape = tuple((length + 1) // 2 for length in self.mean.shape)
        result = Blocks(np.empty(shape, np.float32), np.empty(shape, np.float32), np.empty(shape, np.float32))
        for strip in chunks(shape[0], STRIP_ROWS):
            rows = slice(2 * strip.start, 2 * strip.stop)
            share = np.nan_to_num(self.share[rows].astype(float))
            mean = np.nan_to_num(self.mean[rows].astype(float))
            total = _quad_sums(share)
            divisor = np.maximum(total, 1e-30)
            average = _quad_sums(share * mean) / divisor
            mean_square = _quad_sums(share * (mean**2 + self.spread[rows] ** 2)) / divisor
            result.mean[strip] = average
            result.spread[strip] = np.sqrt(np.maximum(mean_square - average**2, 0))
            result.share[strip] = total / 4
        return result


def block_levels(surface: Array, fewest: int) -> list[Blocks]:
    """The cells themselves, then ever larger blocks, until no side has more than ``fewest``."""
    no_spread = np.broadcast_to(np.float32(0), surface.shape)
    levels = [Blocks(surface, no_spread, ~np.isnan(surface))]
    while max(levels[-1].mean.shape) > fewest:
        levels.append(levels[-1].halved())
    return levels


def _quad_sums(values: Array) -> Array:
    values = np.pad(values, [(0, length % 2) for length in values.shape])
    return values[::2, ::2] + values[1::2, ::2] + values[::2, 1::2] + values[1::2, 1::2]
