"""Ordinary kriging, and kriging with a linear drift, for a known variogram."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import linalg
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from .kriging_system import KrigingSystem, SmallBodies
from .patches import blend_patches
from .screening import screen
from .variogram import Variogram

NEIGHBOURS = 400  # the most stations in one system
CHUNK_PAIRS = 100_000  # of a target and a station, held at once


def outlier_noise(
    stations: Stations, variogram: Variogram, linear_drift: bool = False, progress: Progress = SILENT
) -> Array:
    """More noise variance for each station that stands out alone, in the values' unit squared; 0 for most."""
    return screen(stations, variogram, linear_drift, progress=progress).extra_noise


def krige(
    stations: Stations,
    targets: Array,
    variogram: Variogram,
    linear_drift: bool = False,
    with_error: bool = True,
    extra_noise: Array | float = 0.0,
    progress: Progress = SILENT,
    *,
    bodies: SmallBodies | None = None,
) -> Array:
    """The estimate at each target and, if wanted, a second row with its standard error, in the values' unit.

    Targets are rows of metres east and north. ``extra_noise`` is a variance that adds to the nugget at the
    stations. The nugget counts as noise: the estimate smooths it away, and the error is that of a new measurement.
    ``bodies`` add their covariance to the variogram's.
    """
    positions = stations.positions
    origin = positions.mean(axis=0)
    known = variogram.stretched(positions - origin)
    wanted = variogram.stretched(targets - origin)
    noise = np.full(len(stations), variogram.nugget) + extra_noise
    rows = 2 if with_error else 1
    small = bodies or SmallBodies.none(len(stations))

    def fit(used: Array, served: Array) -> Array:
        system = KrigingSystem(known[used], variogram, linear_drift)
        level = np.median(stations.values[used])
        at_stations = small.fields(positions, used, positions[used])
        factors = linalg.lu_factor(system.matrix(noise[used], at_stations), check_finite=False)
        weights = linalg.lu_solve(factors, np.pad(stations.values[used] - level, (0, system.drift_terms)))
        result = np.empty((rows, len(served)))
        for part in chunks(len(served), CHUNK_PAIRS // len(used)):
            progress.check()
            sides = system.sides(wanted[served[part]])
            at_targets = small.fields(positions, used, targets[served[part]])
            if at_targets.size:
                sides[:, : len(used)] -= at_targets @ at_stations.T / system.unit
            result[0, part] = level + sides @ weights
            if with_error:
                shares = linalg.lu_solve(factors, sides.T, check_finite=False)
                result[1, part] = system.unit * np.einsum("ij,ji->i", sides, shares)
                result[1, part] += np.sum(at_targets**2, axis=1)
        return result

    result = blend_patches(known, wanted, fit, rows, NEIGHBOURS, progress)
    if with_error:
        result[1] = np.sqrt(np.maximum(result[1], 0) + variogram.nugget)
    return result
