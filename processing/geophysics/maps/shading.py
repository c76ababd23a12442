"""Shaded relief of a field, which has no natural vertical scale."""

from __future__ import annotations

import numpy as np

from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid

SUN_ELEVATION = np.radians(45)


def shaded_relief(grid: Grid, bearing: float, exaggeration: float = 1.0) -> Array:
    """Brightness from 0 to 1, lit from ``bearing`` on the grid.

    Slopes are scaled by their median and then compressed, so that quiet and wild areas both show their grain.
    """
    surface = grid.values - np.nanmean(grid.values)
    fill_gaps(surface)
    north, east = np.gradient(surface, grid.dy, grid.dx)
    known = np.isfinite(grid.values)
    slope = np.hypot(east, north)
    typical = max(float(np.median(slope[known])), 0.02 * float(np.percentile(slope[known], 99))) or 1.0
    tilt = np.arctan(0.4 * exaggeration * np.arcsinh(slope / typical))
    facing = -(east * np.sin(np.radians(bearing)) + north * np.cos(np.radians(bearing))) / np.maximum(slope, 1e-30)
    light = np.sin(SUN_ELEVATION) * np.cos(tilt) + np.cos(SUN_ELEVATION) * np.sin(tilt) * facing
    return np.where(known, np.maximum(light, 0), np.nan)
