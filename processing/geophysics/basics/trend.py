"""Least-squares planes and polynomial surfaces."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .grid import Array
from .progress import SILENT, Progress
from .robust import robust_spread

ROBUST_ROUNDS = 30
BIWEIGHT_WIDTH = 4.685  # standard deviations; the fit is then 95 % as efficient as least squares on normal errors
SPREAD_SAMPLE_CELLS = 200_000


@dataclass(frozen=True)
class Plane:
    """``level + east_slope * east + north_slope * north``."""

    level: float = 0.0
    east_slope: float = 0.0
    north_slope: float = 0.0

    def at(self, east: Array, north: Array) -> Array:
        return (self.level + self.north_slope * north) + self.east_slope * east

    def __add__(self, other: Plane) -> Plane:
        return Plane(
            self.level + other.level, self.east_slope + other.east_slope, self.north_slope + other.north_slope
        )


def fit_plane(east: Array, north: Array, values: Array) -> Plane:
    """The best plane; level in any direction in which the points have no spread."""
    values = values.astype(float, copy=False)
    centre, level = np.array([east.mean(), north.mean()]), values.mean()
    offsets = np.stack([east - centre[0], north - centre[1]])
    slopes = np.linalg.lstsq(offsets @ offsets.T, offsets @ (values - level), rcond=1e-12)[0]
    return Plane(float(level - slopes @ centre), float(slopes[0]), float(slopes[1]))


def polynomial_terms(east: Array, north: Array, order: int) -> Array:
    """The columns of a polynomial surface, as products of Legendre polynomials to keep them independent."""
    x, y = (
        np.polynomial.legendre.legvander((2 * axis - axis.min() - axis.max()) / (np.ptp(axis) or 1), order)
        for axis in (east, north)
    )
    return np.column_stack([x[:, i] * y[:, j] for i in range(order + 1) for j in range(order + 1 - i)])


def polynomial_surface(values: Array, order: int, robust: bool, progress: Progress = SILENT) -> Array:
    """The least-squares polynomial through a grid's known cells.

    The robust fit reweights by Tukey's biweight, so that local anomalies do not pull the surface toward them.
    """
    known = np.isfinite(values)
    rows, columns = (np.flatnonzero(known.any(axis=axis))[[0, -1]] for axis in (1, 0))
    y, x = (
        np.polynomial.legendre.legvander((2 * np.arange(cells) - ends.sum()) / max(np.ptp(ends), 1), order)
        for cells, ends in zip(values.shape, (rows, columns))
    )
    wanted = np.add.outer(np.arange(order + 1), np.arange(order + 1)).ravel() <= order
    if known.sum() <= wanted.sum():
        raise InputError(f"The grid has too few cells for a polynomial of order {order}.")
    level = np.nanmean(values, dtype=float)
    data, weight = np.where(known, values - level, 0), known.astype(float)
    pairs_y, pairs_x = (np.einsum("ni,nj->nij", each, each).reshape(len(each), -1) for each in (y, x))
    surface = np.zeros(values.shape)
    for done in range(ROBUST_ROUNDS if robust else 1):
        progress(done / ROBUST_ROUNDS)
        # The terms separate by axis, so the normal equations need no row for each cell.
        normal = (
            (pairs_y.T @ weight @ pairs_x).reshape([order + 1] * 4).transpose(0, 2, 1, 3).reshape(len(wanted), -1)
        )
        coefficients = np.zeros(len(wanted))
        load = (y.T @ (weight * data) @ x).ravel()
        coefficients[wanted] = np.linalg.lstsq(normal[np.ix_(wanted, wanted)], load[wanted], rcond=1e-13)[0]
        surface, previous = y @ coefficients.reshape(order + 1, -1) @ x.T, surface
        misfit = (data - surface)[known]
        spread = robust_spread(misfit[:: len(misfit) // SPREAD_SAMPLE_CELLS + 1]) if robust else 0
        if not spread or np.abs(surface - previous)[known].max() < 1e-3 * spread:
            break
        weight[known] = np.maximum(1 - (misfit / (BIWEIGHT_WIDTH * spread)) ** 2, 0) ** 2
    return np.where(known, surface + level, np.nan)
