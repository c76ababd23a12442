"""How far a filter's result is likely to be from the truth, given the grid's edges, its gaps and its noise.

Fields with the grid's own spectrum are simulated far beyond it, so that their true results are known. They are
then cut to its outline, given its noise and filtered as it was. The error is the RMS of the differences.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import fft, ndimage
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from .completion import WIDE_DOMAIN
from .field_model import Directivity, FieldModel, Response, fit_field_model, mean_over_ring
from .prediction import BROAD_REACH, REACH, cells_from_edge, planar_regional, split_plane
from .pyramid import Level, cubic_weights
from .wavenumber import Filter, Spectrum, radial

TRIALS = 24  # the error is then itself known to about 15 %
MOST_CELLS = 40_000  # a larger grid is simulated on coarser cells, and its short waves on a sample of its own
SHORT_TRIALS = 3  # every cell at one distance from the edge counts, so few are enough
LEAST_SAMPLE = 128  # cells along the side of that sample,
SAMPLE_IN_COARSE_CELLS = 8  # or this many coarse cells if that is more
SAMPLE_PLACES = 5  # tried along each axis
RIM_SHARE = 0.25  # of the way from the edge to the middle
SHORTENING = 1.5  # the step by which the longest waves of full strength are shortened,
SHORTENINGS = 4  # at most this often
LEAST_RIM_STRENGTH = 0.5  # of the middle's power: a quiet rim does not rule out sources beyond it
SMOOTHING_CELLS = 1.0  # calms the scatter that is left between neighbours
LARGEST_LOGARITHM = 87.0  # that single precision holds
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
    coarse, recorded = level.whole_cells(), claims[0].recorded
    model = _fitted(coarse, claims[0])
    if model is None:
        return [np.where(known, 0.0, np.nan) for _ in claims]
    model = _as_strong_as_rim(model, coarse, recorded)
    variances = _variances(_Simulator(level.grid, model, recorded), claims, padding, TRIALS, progress.part(0, 0.8))
    errors = [_on_fine_cells(variance, level, grid.shape) for variance in variances]
    if level.factors != (1, 1):
        by_distance = _short_wave_variances(grid, level, claims, padding, progress.part(0.8, 1))
        distance = cells_from_edge(known)
        for error, variance in zip(errors, by_distance):
            error += variance.astype(error.dtype).take(distance, mode="clip")
    for error in errors:
        np.sqrt(error, out=error)
        error[~known] = np.nan
    return errors


def _fitted(grid: Grid, claim: Claim) -> FieldModel | None:
    """None for a plane, which every filter gets right."""
    _, residual = split_plane(grid)
    reach = BROAD_REACH if claim.recorded else REACH
    return None if residual is None else fit_field_model(residual, reach)


class _Simulator:
    """Random fields of a model, from ``least_wavenumber`` up, on a periodic domain far wider than the grid."""

    def __init__(
        self, grid: Grid, model: FieldModel, recorded: Response | None, least_wavenumber: float = 0
    ) -> None:
        self.grid = grid
        self._shape = tuple(fft.next_fast_len(WIDE_DOMAIN * cells, True) for cells in grid.shape)
        self.kx = 2 * np.pi * fft.rfftfreq(self._shape[1], grid.dx)[None]
        self.ky = 2 * np.pi * fft.fftfreq(self._shape[0], grid.dy)[:, None]
        per_cell = (radial(self.kx, self.ky) > least_wavenumber) / (grid.dx * grid.dy)
        self._signal = np.sqrt(model.signal_power(self.kx, self.ky) * per_cell)
        self._noise = np.sqrt(model.noise * per_cell)
        self._recorded: Array | float = 1.0
        if recorded is not None:
            self._recorded = recorded(self.kx, self.ky)
            # The model was fitted to means over rings of what is recorded.
            self._signal /= np.sqrt(mean_over_ring(lambda kx, ky: np.abs(recorded(kx, ky)) ** 2))
        self._random = np.random.default_rng(0)

    def field(self) -> Array:
        """The transform of a new field."""
        return self._signal * self._white()

    def observed(self, field: Array) -> Array:
        return self.on_grid(field * self._recorded + self._noise * self._white())

    def on_grid(self, coefficients: Array) -> Array:
        rows, columns = self.grid.shape
        return np.where(np.isnan(self.grid.values), np.nan, fft.irfft2(coefficients, self._shape)[:rows, :columns])

    def _white(self) -> Array:
        return fft.rfft2(self._random.standard_normal(self._shape))


def _as_strong_as_rim(model: FieldModel, grid: Grid, recorded: Response | None) -> FieldModel:
    """The fit sees mostly the grid's middle, but its rim says more about what lies beyond."""
    distance = cells_from_edge(np.isfinite(grid.values))
    rim = (distance > 0) & (distance <= max(RIM_SHARE * distance.max(), 1))
    found = (grid.values - planar_regional(grid).at(grid.east, grid.north[:, None]))[rim].var()

    def simulated(model: FieldModel) -> float:
        simulator = _Simulator(grid, model, recorded)
        variances = [simulator.observed(simulator.field())[rim].var() for _ in range(TRIALS)]
        return float(np.mean(variances) + np.finfo(float).tiny)

    expected = simulated(model)
    if recorded is not None:  # magnetisation varies so much that a quiet rim says nothing of what lies beyond
        return _stronger(model, max(found / expected, 1))
    # A quiet rim shows first of all that the longest waves are weaker than the power law says.
    for _ in range(SHORTENINGS):
        shorter = replace(model, corner=SHORTENING * model.corner)
        with_shorter = simulated(shorter)
        if with_shorter < found:
            break
        model, expected = shorter, with_shorter
    return _stronger(model, max(found / expected, LEAST_RIM_STRENGTH))


def _stronger(model: FieldModel, times: float) -> FieldModel:
    return replace(model, strength=model.strength + float(np.log(times)))


def _variances(
    simulator: _Simulator, claims: Sequence[Claim], padding: float | None, trials: int, progress: Progress
) -> Array:
    """For each claim, the mean squared error on the simulator's cells."""
    ideals = [(claim.ideal or claim.applied.response)(simulator.kx, simulator.ky) for claim in claims]
    total = np.zeros((len(claims), *simulator.grid.shape))
    for trial in range(trials):
        progress(trial / trials)
        field = simulator.field()
        data = simulator.grid.with_values(simulator.observed(field))
        spectrum = Spectrum(data, padding, directivity=claims[0].directivity)
        for claim, ideal, squares in zip(claims, ideals, total):
            miss = spectrum.apply(claim.applied) - simulator.on_grid(field * ideal)
            squares += (miss - np.nanmean(miss) if claim.free_level else miss) ** 2
    return total / trials


def _on_fine_cells(variance: Array, level: Level, shape: tuple[int, int]) -> Array:
    """Interpolated in its logarithm, since it rises steeply toward the edges."""
    nearest = ndimage.distance_transform_edt(np.isnan(variance), return_distances=False, return_indices=True)
    smooth = ndimage.gaussian_filter(variance[tuple(nearest)], SMOOTHING_CELLS, mode="nearest")
    logarithm = np.log(smooth + np.finfo(float).tiny)
    (rows, row_weights), (columns, column_weights) = map(cubic_weights, shape, level.factors)
    wide = logarithm.take(rows, 0, mode="clip").take(columns, 1, mode="clip") @ column_weights.T
    fine = np.empty(shape, np.float32)
    for strip in chunks(shape[0], STRIP_ROWS):
        fine[strip] = np.exp(np.minimum(row_weights[strip] @ wide, LARGEST_LOGARITHM))
    return fine


def _short_wave_variances(
    grid: Grid, level: Level, claims: Sequence[Claim], padding: float | None, progress: Progress
) -> list[Array]:
    """For the waves that the coarse level lacks: the variance at each count of cells from an edge."""
    sample = _fullest_sample(grid, max(LEAST_SAMPLE, SAMPLE_IN_COARSE_CELLS * max(level.factors)))
    whole = sample.with_values(np.zeros(sample.shape))
    coarse_nyquist = np.pi / max(level.grid.dx, level.grid.dy)
    model = _fitted(sample, claims[0])
    if model is None:
        return [np.zeros(1) for _ in claims]
    simulator = _Simulator(whole, model, claims[0].recorded, coarse_nyquist)
    variances = _variances(simulator, claims, padding, SHORT_TRIALS, progress)
    # The few cells in the very middle are pooled.
    distance = np.minimum(cells_from_edge(np.ones(sample.shape, bool)), min(sample.shape) // 3).ravel()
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
