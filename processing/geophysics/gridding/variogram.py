"""Variogram models, and the variogram that the data themselves show."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import spatial, special
from ..basics.trend import fit_plane

TABLE_STEPS = 4096
TABLE_END = 12.0  # ranges; the Matérn model is taken as level beyond
# Bessel's function is taken at √(this × smoothness) times the lag, so that the model is near 0.95 at one range.
MATERN_SCALE = 12
# The least nugget, as shares of the variogram's largest rise and of its sill.
NUGGET_PER_RISE = 1e-10
NUGGET_PER_SILL = 1e-13
# The empirical variogram pairs some stations with their neighbours for short lags, and any two for long ones.
PAIRED_STATIONS = 4000
PAIRED_NEIGHBOURS = 12
RANDOM_PAIRS = 200_000
LEAST_PAIRS = 5  # in a bin that is shown


class Model(Enum):
    SPHERICAL = "Spherical"
    EXPONENTIAL = "Exponential"
    GAUSSIAN = "Gaussian"
    MATERN = "Matérn"
    POWER = "Power"

    @property
    def has_shape(self) -> bool:
        return self in (Model.MATERN, Model.POWER)


@dataclass(frozen=True)
class Variogram:
    """``nugget + sill × f(distance / range)``, where f reaches about 0.95 at 1, or is a power.

    Sill and nugget are in the square of the values' unit. ``shape`` is the Matérn smoothness or the power's
    exponent. The range, in metres, holds along ``bearing``, in degrees clockwise from grid north, and is ``ratio``
    times shorter across it.
    """

    model: Model
    sill: float = 1.0
    range: float = 1.0
    nugget: float = 0.0
    shape: float = 1.0
    ratio: float = 1.0
    bearing: float = 0.0

    def azimuth(self, convergence: float) -> float:
        """Of the longest range, from 0 to 180° clockwise from true north, given the azimuth of grid north."""
        return (self.bearing + convergence) % 180

    def stretched(self, positions: Array) -> Array:
        """Positions in which the variogram is the same in all directions and its range is 1."""
        sin = np.sin(np.radians(self.bearing))
        cos = np.cos(np.radians(self.bearing))
        return positions @ (np.array([[sin, cos * self.ratio], [cos, -sin * self.ratio]]) / self.range)

    def rise(self, lag: Array) -> Array:
        """f at distances between stretched positions."""
        if self.model is Model.SPHERICAL:
            lag = np.minimum(lag, 1)
            return lag * (1.5 - 0.5 * lag * lag)
        if self.model is Model.EXPONENTIAL:
            return -np.expm1(-3 * lag)
        if self.model is Model.GAUSSIAN:
            return -np.expm1(-3 * lag * lag)
        if self.model is Model.POWER:
            return lag**self.shape
        return _matern(lag, self.shape)


@lru_cache(maxsize=4)
def _matern_table(smoothness: float) -> Array:
    """Cubics between even steps of the square root of the lag: Bessel functions are too slow to call.

    The rows are Hermite's coefficients, from that of the cube down.
    """
    # The formulas fail at a lag of 0, where the value and the slope are put in as 0.
    root = np.linspace(0, np.sqrt(TABLE_END), TABLE_STEPS + 1)[1:]
    root_step = root[0]
    x = root**2 * np.sqrt(MATERN_SCALE * smoothness)
    factor = 2 ** (1 - smoothness) / special.gamma(smoothness)
    correlation = factor * x**smoothness * special.kv(smoothness, x)
    value = np.r_[0, 1 - correlation]
    # The derivative of x^ν K_ν is −x^ν K_(ν−1), and that of x by the root is 2x / root.
    slope_by_x = factor * x**smoothness * special.kv(smoothness - 1, x)
    slope_by_root = slope_by_x * 2 * x / root
    slope = np.r_[0, slope_by_root * root_step]  # for one step of the table
    step = np.diff(value)
    cubic = slope[1:] + slope[:-1] - 2 * step
    quadratic = 3 * step - slope[1:] - 2 * slope[:-1]
    return np.array([cubic, quadratic, slope[:-1], value[:-1]])


def _matern(lag: Array, smoothness: float) -> Array:
    place = np.minimum(np.sqrt(lag) * (TABLE_STEPS / np.sqrt(TABLE_END)), TABLE_STEPS - 1)
    index = place.astype(np.intp)
    place -= index
    table = _matern_table(smoothness)
    value = table[0].take(index)
    for coefficients in table[1:]:
        value *= place
        value += coefficients.take(index)
    return value


def least_nugget(largest_rise: float) -> float:
    """The nugget, as a share of the sill, that keeps a smooth model's system solvable."""
    return NUGGET_PER_RISE * largest_rise + NUGGET_PER_SILL


class EmpiricalVariogram(NamedTuple):
    lags: Array  # the mean of each bin, in metres along the model's bearing
    semivariance: Array  # in the square of the values' unit


def empirical_variogram(
    stations: Stations, variogram: Variogram, linear_drift: bool = False, bins: int = 18
) -> EmpiricalVariogram:
    """Half the mean squared difference in bins that widen with the lag; with a drift, about the best plane."""
    values = stations.values
    if linear_drift:
        values = values - fit_plane(stations.east, stations.north, values).at(stations.east, stations.north)
    positions = variogram.stretched(stations.positions) * variogram.range
    first, second = _some_pairs(positions)
    lag = np.linalg.norm(positions[first] - positions[second], axis=1)
    edges = np.geomspace(np.percentile(lag[lag > 0], 0.5), lag.max() / 2, bins)
    place = np.digitize(lag, edges)

    def bin_sums(weights: Array) -> Array:
        return np.bincount(place, weights, bins + 1)[:bins]

    pairs = bin_sums(lag > 0)
    shown = pairs >= LEAST_PAIRS
    halves = (values[first] - values[second]) ** 2 / 2
    return EmpiricalVariogram(bin_sums(lag)[shown] / pairs[shown], bin_sums(halves)[shown] / pairs[shown])


def _some_pairs(positions: Array) -> Array:
    """Two rows of station indices, with no pair twice."""
    rng = np.random.default_rng(0)
    count = len(positions)
    some = rng.permutation(count)[:PAIRED_STATIONS]
    _, nearest = spatial.cKDTree(positions).query(positions[some], min(count, PAIRED_NEIGHBOURS + 1))
    neighbours = nearest[:, 1:]
    first = np.r_[np.repeat(some, neighbours.shape[1]), rng.integers(count, size=RANDOM_PAIRS)]
    second = np.r_[neighbours.ravel(), rng.integers(count, size=RANDOM_PAIRS)]
    return np.unique(np.sort([first, second], axis=0), axis=1)
