"""Choosing between a smooth floor and a faulted one. The first digs moats at walls; the second blunts a bowl."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage
from ..basics.robust import TINY, grid_noise, rms
from .faulted_floor import slope_of

# A smooth floor needs no rival if it is nowhere steeper than this, and its misfit is this near to the noise.
PLAIN_SLOPE = 0.3
PLAIN_MISFIT = 1.05
NEGLIGIBLE_MISFIT = 1e-3  # of the anomaly's range

# Where the two differ, the smooth floor loses if it has so many times the other's misfit, or its slopes.
WORSE_MISFIT = 1.25
ROUGHER = 1.35
NEIGHBOURHOOD = 0.5  # of the greatest depth; how far around a difference the floors are compared
# It also loses if it is rougher just around where it is deepest for the other's depth.
ROUGHER_AT_MOAT = 1.12
MOAT_NEIGHBOURHOOD = 0.25
LEAST_MOAT = 0.1  # of that depth; less is only the tip of a bowl, which the faulted floor has blunted
MOAT_POWER = 4  # singles out the worst place
RIM_DEPTH = 0.25  # of the greatest depth; added to each, so that noise on the rim is not taken for a moat


class Floor(NamedTuple):
    depth: Array  # metres
    predicted: Array  # mGal, without the regional
    misfit: Array  # mGal; the part that a change of depth could lessen, and zero in gaps
    iterations: int
    converged: bool


def may_have_walls(smooth: Floor, grid: Grid) -> bool:
    known = np.isfinite(grid.values)
    noise = np.hypot(grid_noise(grid.values), _negligible(grid))
    steepest = slope_of(smooth.depth, grid)[known].max()
    return bool(steepest > PLAIN_SLOPE or rms(smooth.misfit[known]) > PLAIN_MISFIT * noise)


def has_walls(smooth: Floor, faulted: Floor, grid: Grid) -> bool:
    """Whether the faulted floor is the better. Only ground where they differ counts, however little."""
    if smooth.converged != faulted.converged:
        return faulted.converged
    deepest = faulted.depth.max() + TINY
    excess = smooth.depth - faulted.depth
    differing = _around(excess**2, NEIGHBOURHOOD * deepest, grid)
    # A small graben's moat is slight in metres beside a deep bowl, but not as a share of its own depth.
    excess_share = np.maximum(excess, 0) / (faulted.depth + RIM_DEPTH * deepest)
    at_moat = _around(excess_share**MOAT_POWER, MOAT_NEIGHBOURHOOD * deepest, grid)

    def misfit(floor: Floor) -> float:
        return float(np.hypot(np.sqrt(np.average(floor.misfit**2, weights=differing)), _negligible(grid)))

    def is_rougher(times: float, weight: Array) -> bool:
        smooth_slope = np.average(slope_of(smooth.depth, grid), weights=weight)
        faulted_slope = np.average(slope_of(faulted.depth, grid), weights=weight)
        return bool(smooth_slope > times * faulted_slope)

    fits_worse = misfit(smooth) > WORSE_MISFIT * misfit(faulted)
    has_moat = excess_share[np.isfinite(grid.values)].max() > LEAST_MOAT and is_rougher(ROUGHER_AT_MOAT, at_moat)
    return bool(fits_worse or has_moat or is_rougher(ROUGHER, differing))


def _around(values: Array, reach: float, grid: Grid) -> Array:
    """Weights: the values spread over ``reach`` metres, and next to nothing in gaps."""
    known = np.isfinite(grid.values)
    widths = [min(reach / cell, cells) for cell, cells in zip((grid.dy, grid.dx), grid.shape)]
    return known * ndimage.gaussian_filter(known * values, widths) + TINY


def _negligible(grid: Grid) -> float:
    return NEGLIGIBLE_MISFIT * float(np.nanmax(grid.values) - np.nanmin(grid.values))
