"""Shaded relief of a field, which has no natural vertical scale."""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid

DEFAULT_SUN_AZIMUTH = 45  # degrees
SUN_ELEVATION = np.radians(45)
STEEPNESS = 0.4  # tilts a typical slope by 19°
LEAST_TYPICAL = 0.02  # of the slopes' 99th percentile, for grids that are mostly flat


def shaded_relief(grid: Grid, sun_azimuth: float = DEFAULT_SUN_AZIMUTH, exaggeration: float = 1.0) -> Array:
    """Brightness from 0 to 1, lit from ``sun_azimuth`` degrees clockwise from true north. Highs are hills.

    Slopes are scaled by their median and then compressed, so that quiet and wild areas both show their grain.
    """
    if min(grid.shape) < 2:
        raise InputError("Shading needs a grid of at least 2 × 2 cells.")
    known = np.isfinite(grid.values)
    surface = grid.values - np.nanmean(grid.values)
    fill_gaps(surface)
    north, east = np.gradient(surface, grid.dy, grid.dx)
    slope = np.hypot(east, north)
    tilt = np.arctan(STEEPNESS * exaggeration * np.arcsinh(slope / _typical(slope[known])))
    sun = np.radians(sun_azimuth - grid.convergence)
    # The cosine of the angle between downhill and the sun.
    facing = -(east * np.sin(sun) + north * np.cos(sun)) / np.maximum(slope, 1e-30)
    light = np.sin(SUN_ELEVATION) * np.cos(tilt) + np.cos(SUN_ELEVATION) * np.sin(tilt) * facing
    return np.where(known, np.maximum(light, 0), np.nan)


def _typical(slopes: Array) -> float:
    steep = float(np.percentile(slopes, 99))
    typical = max(float(np.median(slopes)), LEAST_TYPICAL * steep)
    return typical or 1.0
