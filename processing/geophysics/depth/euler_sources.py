"""One Euler solution for each source, with its structural index.

Sources are found as peaks of the analytic signal. Around each, Euler's equation is averaged under smooth weights
as wide as the anomaly allows. Any weighted sum of the equations still holds exactly, whereas the noise in the
derivatives, which makes plain Euler depths too shallow, averages away. A linear background takes up the
neighbours' fields.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array, Grid, sample_bilinear
from ..basics.messages import Journal
from ..basics.progress import SILENT, Progress
from ..filters.derivatives import DOWN, EAST, NORTH
from ..filters.wavenumber import Spectrum
from .signal_peaks import Peak, cells_around, find_peaks
from .solutions import Solutions

# From a contact to a sphere.
GRAVITY_INDICES = (-1, 0, 1, 2)
USUAL_INDICES = (0, 1, 2, 3)
DEFAULT_THRESHOLD = 1  # % of the strongest peak
DEFAULT_TOLERANCE = 15  # % of depth
GRIDS_IN_MEMORY = 8

WINDOW_WIDTHS = (2.2, 1.5, 1.0)  # half the window, in half-widths of the peak; the best fit is kept
LEAST_HALF_CELLS = 4  # half the smallest window
MARGIN = 1.3  # cells are read this many half-windows out, for the tails of the outer weights
WEIGHTS_ACROSS = 9
WEIGHT_WIDTH = 0.65  # a weight's standard deviation, over the distance to the next
OVERLAP = 3  # the weights overlap, so that only about one equation in so many is independent
CENTRAL_DOUBT = 0.3  # an equation is divided by this plus its squared distance, in half-windows
ELONGATED = 0.05  # the squared gradient along a source over that across it, below which it counts as a dike
PULL = 0.02  # of the squared gradient across a dike: how hard the position along it is drawn to the peak
RANK_CUTOFF = 1e-13  # of the largest singular value
INDEX_SLACK = 0.75  # the fitted index may be this far from an allowed one,
MAX_INDEX_ERROR = 0.5  # and farther by its own error, up to this


@dataclass(frozen=True)
class Sources(Solutions):
    """Each is solved with the allowed index that is nearest to the fitted one."""

    fitted_index: Array
    index_error: Array

    def columns(self) -> dict[str, Array]:
        return {**super().columns(), "si_fit": self.fitted_index, "si_err": self.index_error}


@dataclass(frozen=True)
class _Source:
    east: float
    north: float
    depth: float
    depth_error: float
    position_error: float
    base: float
    index: float
    fitted_index: float
    index_error: float


class _Equations(NamedTuple):
    """The unknowns are the source's x, y and z, the background's level and two slopes, and the index."""

    design: Array
    target: Array


class _Fit(NamedTuple):
    values: Array
    errors: Array


def default_indices(unit: str) -> Sequence[float]:
    """The structural indices of simple shapes, for a grid in this unit."""
    return GRAVITY_INDICES if unit == "mGal" else USUAL_INDICES


def find_sources(
    grid: Grid,
    indices: Sequence[float],
    threshold: float,
    tolerance: float,
    journal: Journal,
    progress: Progress = SILENT,
) -> Sources:
    """The sources, the best determined first, with depths in metres below the grid.

    ``threshold`` is the weakest peak in % of the strongest, and ``tolerance`` the largest error in % of depth.
    """
    spectrum = Spectrum(grid, progress=progress.part(0, 0.1))
    peaks = find_peaks(spectrum, threshold / 100, progress.part(0.1, 0.6))
    gradient = [spectrum.apply(axis, progress.part(0.6, 0.7)) for axis in (EAST, NORTH, DOWN)]
    found = []
    for done, peak in enumerate(peaks):
        progress(0.7 + 0.3 * done / len(peaks))
        trials = [_solve(grid, gradient, peak, widths, indices) for widths in WINDOW_WIDTHS]
        solved = [trial for trial in trials if trial is not None]
        best = min(solved, key=_relative_error, default=None)
        if best is not None and best.depth_error <= tolerance / 100 * best.depth:
            found.append(best)
    kept = _distinct(found)
    journal.log(f"{len(peaks):,} peaks of the analytic signal gave {len(kept):,} sources.")
    if not kept:
        journal.warn("No source was found. Raise the tolerance, or allow other indices.")
    names = [field.name for field in fields(Sources)]
    return Sources(**{name: np.array([getattr(source, name) for source in kept], float) for name in names})


def _relative_error(source: _Source) -> float:
    return source.depth_error / source.depth


def _distinct(found: list[_Source]) -> list[_Source]:
    """Of sources that are closer together than their depth, the best determined."""
    kept = []
    places = np.empty((0, 3))
    for source in sorted(found, key=_relative_error):
        east, north, depth = places.T
        apart = np.hypot(east - source.east, north - source.north)
        if (apart > np.minimum(depth, source.depth)).all():
            kept.append(source)
            places = np.vstack([places, [source.east, source.north, source.depth]])
    return kept


def _solve(
    grid: Grid, gradient: Sequence[Array], peak: Peak, widths: float, indices: Sequence[float]
) -> _Source | None:
    """Fit the index, then solve again with the nearest allowed one. None if the result is not credible."""
    half = max(widths * peak.radius, LEAST_HALF_CELLS * max(grid.dx, grid.dy))
    level = float(grid.values[peak.row, peak.column])
    design, target = _averaged_equations(grid, gradient, peak, half, level)
    free = _least_squares(design, target)
    fitted_index, index_error = free.values[-1], free.errors[-1]
    index = min(indices, key=lambda allowed: abs(allowed - fitted_index))
    if abs(index - fitted_index) > INDEX_SLACK + min(index_error, MAX_INDEX_ERROR):
        return None

    fixed = _least_squares(design[:, :-1], target - index * design[:, -1])
    x, y, z, offset = fixed.values[:4]
    x_error, y_error, z_error = fixed.errors[:3]
    east = grid.east[peak.column] + half * x
    north = grid.north[peak.row] + half * y
    value_above = sample_bilinear(grid.values, np.array(north / grid.dy), np.array(east / grid.dx))
    if z <= 0 or max(abs(x), abs(y)) > 1 or not np.isfinite(value_above):
        return None
    return _Source(
        east=east,
        north=north,
        depth=half * z,
        depth_error=half * z_error,
        position_error=half * np.hypot(x_error, y_error),
        base=level + offset / index if index else np.nan,
        index=index,
        fitted_index=fitted_index,
        index_error=index_error,
    )


def _averaged_equations(
    grid: Grid, gradient: Sequence[Array], peak: Peak, half: float, level: float
) -> _Equations:
    """Euler's equation under each Gaussian weight of a square of them. Lengths are half-windows from the peak."""
    rows, columns = cells_around(grid, peak.row, peak.column, MARGIN * half)
    x = (grid.east[columns] - grid.east[peak.column]) / half
    y = (grid.north[rows] - grid.north[peak.row]) / half
    field = grid.values[rows, columns].astype(float) - level
    known = np.isfinite(field)
    tx, ty, tz = [half * part[rows, columns].astype(float) for part in gradient]

    centres = np.linspace(-1, 1, WEIGHTS_ACROSS)
    east_weights = _gaussians(x, centres)
    north_weights = _gaussians(y, centres)
    # Distant equations carry more noise, in proportion to their lever, and more of the neighbours' fields.
    trust = 1 / (CENTRAL_DOUBT + np.add.outer(centres**2, centres**2))

    def averaged(term: Array) -> Array:
        return (trust * (north_weights @ np.where(known, term, 0) @ east_weights.T)).ravel()

    background = [known, known * x, known * y[:, None]]
    design = np.column_stack([averaged(term) for term in (tx, ty, tz, *background, -field)])
    return _Equations(design, averaged(x * tx + y[:, None] * ty))


def _gaussians(positions: Array, centres: Array) -> Array:
    """A row of weights for each centre."""
    width = WEIGHT_WIDTH * (centres[1] - centres[0])
    return np.exp(-(((positions - centres[:, None]) / width) ** 2) / 2)


def _least_squares(design: Array, target: Array) -> _Fit:
    normal = design.T @ design
    (along, across), directions = np.linalg.eigh(normal[:2, :2])
    if along < ELONGATED * across:
        # Along a dike nothing fixes the position, so it is drawn gently to the peak.
        strike = directions[:, 0]
        normal[:2, :2] += PULL * across * np.outer(strike, strike)
    size = np.sqrt(np.diag(normal)) + 1e-300  # a column may be all zeros
    scale = np.outer(size, size)
    inverse = np.linalg.pinv(normal / scale, RANK_CUTOFF) / scale
    solution = inverse @ design.T @ target
    variance = np.sum((target - design @ solution) ** 2) / (len(target) / OVERLAP - len(solution))
    return _Fit(solution, np.sqrt(variance * np.diag(inverse)))
