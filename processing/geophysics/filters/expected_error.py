"""How far a filter's result is likely to be from the truth, given the grid's edges, its gaps and its noise.

Fields with the grid's own spectrum are simulated far beyond it, so that their true results are known. They are
then cut to its outline, given its noise and filtered as it was. The error is the RMS of the differences.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import fft, ndimage
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from ..basics.trend import fit_plane
from .completion import WIDE_DOMAIN
from .field_model import Directivity, FieldModel, Response, fit_field_model
from .prediction import MAGNETIC_REACH, REACH
from .pyramid import Level, cubic_weights
from .wavenumber import Filter, Spectrum, radial

TRIALS = 24  # the error is then itself known to about 15 %
MOST_CELLS = 40_000  # a larger grid is simulated on coarser cells, and its short waves on a sample of its own
SHORT_TRIALS = 3  # every cell at one distance from the edge counts, so few are enough
LEAST_SAMPLE = 128  # cells along the side of that sample,
SAMPLE_IN_COARSE_CELLS = 8  # or this many coarse cells if that is more
SAMPLE_PLACES = 5  # tried along each axis
SMOOTHING_CELLS = 1.0  # calms the scatter that is left between neighbours
STRIP_ROWS = 256


@dataclass(frozen=True)
class Claim:
    """A filter, and what its result stands for.

    The data are taken as ``recorded`` times the spectrum of a field that has no preferred direction, and the
    truth as ``ideal`` times it. By default the data are that field, and the filter is its own ideal.
    """

    applied: Filter
    ideal: Response | None = None
    recorded: Response | None = None
    free_level: bool = False  # the result's level is arbitrary, and no part of its error

    @property
    def directivity(self) -> Directivity | None:
        recorded = self.recorded
        return None if recorded is None else lambda kx, ky: np.abs(recorded(kx, ky)) ** 2


@dataclass(frozen=True)
class Filtered:
    """A filter's result, in the shape of its ``source``."""

    values: Array
    source: Grid
    padding: float | None
    claim: Claim

    def error(self, progress: Progress = SILENT) -> Array:
        """The standard error of each value, in its unit."""
        return expected_errors(self.source, [self.claim], self.padding, progress)[0]


def filtered(spectrum: Spectrum, claim: Claim, progress: Progress = SILENT) -> Filtered:
    return Filtered(spectrum.apply(claim.applied, progress), spectrum.grid, spectrum.padding, claim)


def expected_errors(
    grid: Grid, claims: Sequence[Claim], padding: float | None, progress: Progress = SILENT
) -> list[Array]:
    """The standard error of each claim's result, blank where the grid is. The claims share their ``recorded``."""
    known = np.isfinite(grid.values)
    level = Level(grid)
    while level.grid.values.size > MOST_CELLS:
        level = level.halved(has_gaps=not known.all())
    coarse = level.grid
    model = _fitted(level.whole_cells(), claims[0])
    variances = _variances(coarse, model, claims, padding, TRIALS, 0, progress.part(0, 0.8))
    errors = [_on_fine_cells(variance, level, grid.shape) for variance in variances]
    if level.factors != (1, 1):
        by_distance = _short_wave_variances(grid, level, claims, padding, progress.part(0.8, 1))
        distance = _cells_from_edge(known)
        for error, variance in zip(errors, by_distance):
            error += variance.astype(error.dtype).take(distance, mode="clip")
    for error in errors:
        np.sqrt(error, out=error)
        error[~known] = np.nan
    return errors


def _fitted(grid: Grid, claim: Claim) -> FieldModel:
    row, column = np.nonzero(np.isfinite(grid.values))
    plane = fit_plane(column * grid.dx, row * grid.dy, grid.values[row, column])
    residual = grid.with_values(grid.values - plane.at(grid.east, grid.north[:, None]))
    return fit_field_model(residual, MAGNETIC_REACH if claim.recorded else REACH)


def _variances(
    grid: Grid,
    model: FieldModel,
    claims: Sequence[Claim],
    padding: float | None,
    trials: int,
    least_wavenumber: float,
    progress: Progress,
) -> Array:
    """For each claim, the mean squared error on the grid's cells that waves from ``least_wavenumber`` up cause."""
    shape = tuple(fft.next_fast_len(WIDE_DOMAIN * cells, True) for cells in grid.shape)
    kx = 2 * np.pi * fft.rfftfreq(shape[1], grid.dx)[None]
    ky = 2 * np.pi * fft.fftfreq(shape[0], grid.dy)[:, None]
    per_cell = (radial(kx, ky) > least_wavenumber) / (grid.dx * grid.dy)
    recorded = claims[0].recorded or (lambda kx, ky: np.ones(1))
    # The model was fitted to means over rings of what is recorded.
    angle = np.linspace(0, np.pi, 90, endpoint=False)
    recorded_share = np.mean(np.abs(recorded(np.cos(angle), np.sin(angle))) ** 2)
    signal = np.sqrt(model.signal(kx, ky) * per_cell / recorded_share)
    noise = np.sqrt(model.noise * per_cell)
    ideals = [(claim.ideal or claim.applied.response)(kx, ky) for claim in claims]
    blank, random = np.isnan(grid.values), np.random.default_rng(0)

    def white() -> Array:
        return fft.rfft2(random.standard_normal(shape))

    def on_grid(coefficients: Array) -> Array:
        return fft.irfft2(coefficients, shape)[: grid.shape[0], : grid.shape[1]]

    total = np.zeros((len(claims), *grid.shape))
    for trial in range(trials):
        progress(trial / trials)
        field = signal * white()
        data = np.where(blank, np.nan, on_grid(field * recorded(kx, ky) + noise * white()))
        spectrum = Spectrum(grid.with_values(data), padding, directivity=claims[0].directivity)
        for claim, ideal, squares in zip(claims, ideals, total):
            miss = spectrum.apply(claim.applied) - on_grid(field * ideal)
            squares += (miss - np.nanmean(miss) if claim.free_level else miss) ** 2
    return total / trials


def _on_fine_cells(variance: Array, level: Level, shape: tuple[int, int]) -> Array:
    """Interpolated in its logarithm, since it rises steeply toward the edges."""
    nearest = ndimage.distance_transform_edt(np.isnan(variance), return_distances=False, return_indices=True)
    smooth = ndimage.gaussian_filter(variance[tuple(nearest)], SMOOTHING_CELLS, mode="nearest")
    logarithm = np.log(smooth + np.finfo(np.float32).tiny)
    (rows, row_weights), (columns, column_weights) = map(cubic_weights, shape, level.factors)
    wide = logarithm.take(rows, 0, mode="clip").take(columns, 1, mode="clip") @ column_weights.T
    fine = np.empty(shape, np.float32)
    for strip in chunks(shape[0], STRIP_ROWS):
        fine[strip] = np.exp(row_weights[strip] @ wide)
    return fine


def _short_wave_variances(
    grid: Grid, level: Level, claims: Sequence[Claim], padding: float | None, progress: Progress
) -> list[Array]:
    """For the waves that the coarse level lacks: the variance at each count of cells from an edge."""
    sample = _fullest_sample(grid, max(LEAST_SAMPLE, SAMPLE_IN_COARSE_CELLS * max(level.factors)))
    whole = sample.with_values(np.zeros(sample.shape))
    coarse_nyquist = np.pi / max(level.grid.dx, level.grid.dy)
    model = _fitted(sample, claims[0])
    variances = _variances(whole, model, claims, padding, SHORT_TRIALS, coarse_nyquist, progress)
    # The few cells in the very middle are pooled.
    distance = np.minimum(_cells_from_edge(np.ones(sample.shape, bool)), min(sample.shape) // 3).ravel()
    count = np.maximum(np.bincount(distance), 1)
    return [np.bincount(distance, variance.ravel()) / count for variance in variances]


def _fullest_sample(grid: Grid, side: int) -> Grid:
    """The square with most data, and of those the one nearest the middle."""
    rows, columns = (
        np.linspace(0, max(cells - side, 0), max(SAMPLE_PLACES, cells // side + 1)) for cells in grid.shape
    )
    corners = [(int(row), int(column)) for row in rows for column in columns]
    corners.sort(key=lambda corner: np.hypot(corner[0] - rows.mean(), corner[1] - columns.mean()))
    squares = (grid.values[row : row + side + 1, column : column + side + 1] for row, column in corners)
    return grid.with_values(max(squares, key=lambda square: np.isfinite(square).sum()))


def _cells_from_edge(known: Array) -> Array:
    """1 for the outermost known cells."""
    return ndimage.distance_transform_cdt(np.pad(known, 1), "chessboard")[1:-1, 1:-1]
