"""The likeliest field beyond a small grid's data, by kriging with the covariance of its own field model.

Cells along the data's edges enter one by one, and those farther in as the means of ever larger squares. That
leaves few enough observations to solve for directly, and loses little, since the near cells screen the far ones.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import fft, linalg, ndimage
from ..basics.trend import Plane, fit_plane
from .field_model import COMPACT_EXPONENT, EXPONENTS, Directivity, FieldModel, fit_field_model, rim_share

MOST_OBSERVATIONS = 2200  # solved in about a tenth of a second
SQUARE_SIDES = (16, 8, 4, 2, 1)
# The longest waves of full strength, in sizes of the grid. A magnetic field's lack a net flux, and end sooner.
REACH = 3.0
MAGNETIC_REACH = 1.5
BROAD_REACH = 6.0  # for a magnetic survey on the flank of something far larger than itself
CONVINCING = 6.0  # a model whose deviance is this much lower is 20 times as likely
DISTINCT_EXPONENT = 0.5
LONE_BODY = 0.005  # a rim with less than this share of the middle's variance has no sources of its own
# Where the data's rim is a plane to within these parts of its tilt, the plane starts to count as a regional, and
# counts wholly.
PLANAR_RIM = (1 / 6, 1 / 12)
# Data whose mean square is this many times the model's have something sharp at an edge, where the fit is blind.
SURPRISE = 3.0
WILDEST = 4.0  # times the data's range; a prediction that swings farther comes from too smooth a model
MOST_RETRIES = 6
ROUNDING = 1e-11  # of the largest value
QUIET_REACH = 1 / 40  # of the grid's size, over which the gradient is averaged to find quiet ground
QUIET_FLOOR = 0.01  # of the median gradient's square, so that no flat patch decides alone


@dataclass(frozen=True)
class Squares:
    """Squares of one side, by the row and column of their first cells."""

    side: int
    row: Array
    column: Array

    @property
    def cells(self) -> tuple[Array, Array]:
        """An index that gives a stack of the squares' values."""
        within = np.arange(self.side)
        return self.row[:, None, None] + within[:, None], self.column[:, None, None] + within


@dataclass(frozen=True)
class Prediction:
    """``values`` are periodic, start at the grid's first cell and lack ``trend``, whose origin is that cell."""

    values: Array
    trend: Plane


def cells_from_edge(known: Array) -> Array:
    """1 for the outermost known cells."""
    return ndimage.distance_transform_cdt(np.pad(known, 1), "chessboard")[1:-1, 1:-1]


def cover_with_squares(known: Array) -> list[Squares]:
    """Each known cell lies in one square, and no square of several cells touches a blank or the grid's edge."""
    depth = cells_from_edge(known)
    left, found = known.copy(), []
    for side in SQUARE_SIDES:
        rows, columns = known.shape[0] // side, known.shape[1] // side
        whole = np.s_[: rows * side, : columns * side]
        fits = left[whole] & (depth[whole] > side // 2)
        chosen = fits.reshape(rows, side, columns, side).all(axis=(1, 3))
        left[whole] &= ~chosen.repeat(side, axis=0).repeat(side, axis=1)
        if chosen.any():
            row, column = np.nonzero(chosen)
            found.append(Squares(side, row * side, column * side))
    return found


def is_small_enough(grid: Grid) -> bool:
    return sum(len(each.row) for each in cover_with_squares(np.isfinite(grid.values))) <= MOST_OBSERVATIONS


def predict(grid: Grid, shape: tuple[int, int], directivity: Directivity | None = None) -> Prediction:
    """The field over a periodic domain of ``shape``, which should be about three times the grid's size."""
    known = np.isfinite(grid.values)
    plane, residual = split_plane(grid)
    if residual is None:
        return Prediction(np.zeros(shape), plane)
    model, *rivals = _candidate_models(residual, directivity)
    regional = planar_regional(grid)
    grid = grid.with_values(grid.values - regional.at(grid.east, grid.north[:, None]))
    squares = cover_with_squares(known)
    level = None if directivity is None else _quiet_level(grid)
    best = _Kriging(grid, squares, model, shape, level)
    for rival in rivals:
        other = _Kriging(grid, squares, rival, shape, level)
        if other.deviance < best.deviance - CONVINCING:
            model, best = rival, other
    for _ in range(MOST_RETRIES):
        if best.surprise < SURPRISE:
            break
        model = model.rougher(np.pi / max(grid.dx, grid.dy))
        other = _Kriging(grid, squares, model, shape, level)
        if other.deviance > best.deviance:
            break
        best = other
    field, data = best.field(), grid.values[known]
    for _ in range(MOST_RETRIES):
        if np.abs(field + best.level - data.mean()).max() <= WILDEST * np.ptp(data):
            break
        model = model.rougher(np.pi / max(grid.dx, grid.dy))
        best = _Kriging(grid, squares, model, shape, level)
        field = best.field()
    return Prediction(field, regional + Plane(best.level))


def _candidate_models(residual: Grid, directivity: Directivity | None) -> list[FieldModel]:
    """The usual model first, then those that replace it if the data speak clearly for them."""
    reach = REACH if directivity is None else MAGNETIC_REACH
    quietness = rim_share(residual)
    is_lone_body = quietness < LONE_BODY
    # Only a lone body's smooth far field reaches the rim, and that has none of a crowd's grain.
    usual = fit_field_model(residual, reach, None if is_lone_body else directivity)
    models = [usual]
    if directivity is not None:
        models.append(replace(usual, corner=usual.corner * reach / BROAD_REACH))
    if directivity is not None or not is_lone_body:
        compact = fit_field_model(residual, reach, usual.directivity, COMPACT_EXPONENT)
        if compact.exponent < EXPONENTS[0] - DISTINCT_EXPONENT:
            models.append(compact)
    # The fit sees mostly the middle. Where the rim is quieter, noise is a larger part of what is carried outward.
    return [replace(model, noise=model.noise / quietness) for model in models]


def split_plane(grid: Grid) -> tuple[Plane, Grid | None]:
    """The best plane, and the grid without it. That is None if only rounding is left."""
    known = np.isfinite(grid.values)
    row, column = np.nonzero(known)
    plane = fit_plane(column * grid.dx, row * grid.dy, grid.values[known])
    residual = grid.values - plane.at(grid.east, grid.north[:, None])
    is_plane = np.abs(residual[known]).max() <= ROUNDING * np.abs(grid.values[known]).max()
    return plane, None if is_plane else grid.with_values(residual)


def planar_regional(grid: Grid) -> Plane:
    """Geology tilts any survey, and that tilt fades beyond it like the rest of the field.

    Only a tilt that leaves little else along the whole rim is set aside, as going on for ever.
    """
    known = np.isfinite(grid.values)
    solid = ndimage.binary_fill_holes(known)
    row, column = np.nonzero(known & ~ndimage.binary_erosion(solid))
    east, north, rim = column * grid.dx, row * grid.dy, grid.values[row, column]
    plane = fit_plane(east, north, rim)
    tilt, rest = np.std(plane.at(east, north)), np.std(rim - plane.at(east, north))
    share = float(np.interp(rest, [PLANAR_RIM[1] * tilt, PLANAR_RIM[0] * tilt], [1, 0]))
    return Plane(plane.level, share * plane.east_slope, share * plane.north_slope)


def _quiet_level(grid: Grid) -> float | None:
    """A magnetic anomaly dies away from its sources, so its zero is the level at which the map is quietest."""
    if min(grid.shape) < 2:
        return None
    north, east = np.gradient(grid.values.astype(float), grid.dy, grid.dx)
    steepness = east**2 + north**2
    known = np.isfinite(steepness + grid.values)
    if not known.any() or not np.median(steepness[known]):
        return None
    reach = QUIET_REACH * np.sqrt(known.sum())
    total, share = (ndimage.gaussian_filter(np.where(known, each, 0.0), reach) for each in (steepness, 1.0))
    unrest = total[known] / share[known]
    return float(np.average(grid.values[known], weights=1 / (unrest + QUIET_FLOOR * np.median(unrest))))


class _Kriging:
    """One solution of the kriging equations. A ``level`` that is not given is solved for."""

    def __init__(
        self, grid: Grid, squares: list[Squares], model: FieldModel, shape: tuple[int, int], level: float | None
    ) -> None:
        self._squares, self._shape = squares, shape
        kx = 2 * np.pi * fft.rfftfreq(shape[1], grid.dx)
        ky = 2 * np.pi * fft.fftfreq(shape[0], grid.dy)[:, None]
        self._power = model.power(kx, ky) / (grid.dx * grid.dy)
        means = np.concatenate([grid.values[each.cells].mean(axis=(1, 2), dtype=float) for each in squares])
        self._factor = linalg.cholesky(self._covariances(), lower=True, overwrite_a=True, check_finite=False)
        columns = np.column_stack([np.ones(len(means)), means - means.mean()])
        ones, data = linalg.solve_triangular(self._factor, columns, lower=True, check_finite=False).T
        shift = float(ones @ data / (ones @ ones) if level is None else level - means.mean())
        self.level, self._whitened = float(means.mean()) + shift, data - shift * ones
        #: The data's mean square beside the model's.
        self.surprise = float(np.mean(self._whitened**2)) + np.finfo(float).tiny
        #: Minus twice the log-likelihood, with the model's strength left free.
        self.deviance = len(means) * np.log(self.surprise) + 2 * float(np.log(np.diag(self._factor)).sum())

    def _covariances(self) -> Array:
        """Only the lower triangle, which is all that Cholesky's method reads."""
        rows, columns = self._shape
        starts = np.cumsum([0, *(len(each.row) for each in self._squares)])
        matrix = np.zeros((starts[-1], starts[-1]), order="F")
        boxes = [_box_response(each.side, self._shape) for each in self._squares]
        for i, first in enumerate(self._squares):
            for j, second in enumerate(self._squares[: i + 1]):
                table = fft.irfft2(self._power * np.conj(boxes[i]) * boxes[j], self._shape)
                # With the zero lag in the middle, a lag's place in the table is a difference of two numbers.
                table = np.roll(table, (rows // 2, columns // 2), (0, 1)).ravel()
                places = (first.row + rows // 2) * columns + first.column + columns // 2
                lags = places - (second.row * columns + second.column)[:, None]
                matrix[starts[i] : starts[i + 1], starts[j] : starts[j + 1]] = table.take(lags).T
        return matrix

    def field(self) -> Array:
        weights = linalg.solve_triangular(self._factor, self._whitened, trans="T", lower=True, check_finite=False)
        spread, start = np.zeros(self._shape), 0
        for squares in self._squares:
            stop = start + len(squares.row)
            spread[squares.cells] = weights[start:stop, None, None] / squares.side**2
            start = stop
        return fft.irfft2(fft.rfft2(spread) * self._power, self._shape)


def _box_response(side: int, shape: tuple[int, int]) -> Array:
    """The transform of a square's weights."""
    weights = np.full(side, 1 / side)
    return fft.fft(weights, shape[0])[:, None] * fft.rfft(weights, shape[1])
