"""One Euler solution for each source, with its structural index.

Sources are found as peaks of the analytic signal, high enough above the ground for noise to have faded. Around
each, Euler's equation is averaged under smooth weights as wide as the anomaly allows. Any weighted sum of the
equations still holds exactly, whereas the noise in the derivatives, which makes plain Euler depths too
shallow, averages away. A linear background takes up the neighbours' fields.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid, sample_bilinear
from ..basics.lazy import ndimage
from ..basics.progress import SILENT, Progress
from ..filters.derivatives import DOWN, EAST, NORTH, upward_continuation
from ..filters.spectra import noise_power, radial_power
from ..filters.wavenumber import Spectrum
from .euler import Solutions

NOISE_SHARE = 0.01  # of the strongest peak, to which continuation brings the noise
DETECTION = 5.0  # times the analytic signal's noise
SADDLE = 0.88  # two peaks are one source unless the signal between them falls below this share of the lower
WINDOW_WIDTHS = (2.2, 1.5, 1.0)  # half the window, in half-widths of the peak; the best fit is kept
WEIGHTS_ACROSS = 9
EDGE_CELLS = 3


@dataclass(frozen=True)
class _Peak:
    row: int
    column: int
    radius: float  # metres to half its height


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


def find_sources(
    grid: Grid, indices: Sequence[float], threshold: float, tolerance: float, progress: Progress = SILENT
) -> tuple[Solutions, Array, Array, int]:
    """The sources, their unrounded indices with errors, and the number of peaks tried.

    ``threshold`` is the weakest peak as a share of the strongest, and ``tolerance`` the largest error as a share
    of depth.
    """
    spectrum = Spectrum(grid, progress=progress.part(0, 0.1))
    peaks = _find_peaks(spectrum, threshold, progress.part(0.1, 0.6))
    gradient = [spectrum.apply(axis, progress.part(0.6, 0.7)) for axis in (EAST, NORTH, DOWN)]
    found = []
    for done, peak in enumerate(peaks):
        progress(0.7 + 0.3 * done / len(peaks))
        trials = filter(None, (_solve(grid, gradient, peak, widths, indices) for widths in WINDOW_WIDTHS))
        source = min(trials, key=lambda each: each.depth_error / each.depth, default=None)
        if source and source.depth_error <= tolerance * source.depth:
            found.append(source)
    kept = np.empty((0, 9))
    for source in sorted(found, key=lambda each: each.depth_error / each.depth):
        apart = np.hypot(kept[:, 0] - source.east, kept[:, 1] - source.north)
        if (apart > np.minimum(kept[:, 2], source.depth)).all():
            kept = np.vstack([kept, list(vars(source).values())])
    return Solutions(*kept.T[:7]), kept[:, 7], kept[:, 8], len(peaks)


def _find_peaks(spectrum: Spectrum, threshold: float, progress: Progress) -> list[_Peak]:
    grid, noise = spectrum.grid, noise_power(radial_power(spectrum))
    cell = max(grid.dx, grid.dy)
    k = np.linspace(0, 1.13 * np.pi / np.sqrt(grid.dx * grid.dy), 500)  # a disc as large as the spectrum's square
    interior = ndimage.minimum_filter(~spectrum.blank, 2 * EDGE_CELLS + 1, mode="constant")

    def signal_at(height: float, step: Progress) -> tuple[Array, float]:
        lifted = upward_continuation(height)
        signal = np.sqrt(sum(spectrum.apply(lifted.then(axis), step) ** 2 for axis in (EAST, NORTH, DOWN)))
        return np.where(interior, signal, 0), noise_at(height)

    def noise_at(height: float) -> float:
        return float(np.sqrt(noise / np.pi * np.sum(k**3 * np.exp(-2 * k * height)) * k[1]))

    height = cell / 2
    signal, rms = signal_at(height, progress.part(0, 0.2))
    while rms > NOISE_SHARE * signal.max() and height < cell * min(grid.shape) / 40:
        height *= 1.5
        signal, rms = signal_at(height, progress.part(0.2, 0.4))
    peaks = _peaks_of(grid, signal, max(DETECTION * rms, threshold * signal.max()), rms, progress.part(0.4, 0.7))
    # A deep source may stand out only from higher up.
    higher, rms = signal_at(3 * height, progress.part(0.7, 0.8))
    taken = np.array([(peak.column * grid.dx, peak.row * grid.dy) for peak in peaks]).reshape(-1, 2)
    for peak in _peaks_of(
        grid, higher, max(DETECTION * rms, threshold * higher.max()), rms, progress.part(0.8, 1)
    ):
        if (
            signal[peak.row, peak.column] < 2 * DETECTION * noise_at(height)
            and (np.hypot(*(taken - [peak.column * grid.dx, peak.row * grid.dy]).T) > 2 * peak.radius).all()
        ):
            peaks.append(peak)
    return peaks


def _around(grid: Grid, row: int, column: int, reach: float) -> tuple[slice, slice]:
    rows, columns = (
        slice(max(centre - int(reach / step), 0), min(centre + int(reach / step) + 1, cells))
        for centre, step, cells in zip((row, column), (grid.dy, grid.dx), grid.shape)
    )
    return rows, columns


def _peaks_of(grid: Grid, signal: Array, least: float, noise: float, progress: Progress) -> list[_Peak]:
    cell = max(grid.dx, grid.dy)
    rows, columns = np.nonzero((signal == ndimage.maximum_filter(signal, 5)) & (signal > least))
    claimed, peaks = np.zeros(signal.shape, bool), []
    for done, number in enumerate(np.argsort(-signal[rows, columns])):
        progress(done / len(rows))
        row, column, reach = int(rows[number]), int(columns[number]), 8 * cell
        top = signal[row, column]
        while not claimed[row, column]:
            window = _around(grid, row, column, reach)
            labels = ndimage.label(signal[window] >= min(SADDLE * top, top - 3 * noise), np.ones((3, 3)))[0]
            crest = labels == labels[row - window[0].start, column - window[1].start]
            if signal[window][crest].max() > top:
                break
            if crest[[0, -1]].any() or crest[:, [0, -1]].any():
                reach *= 2
                continue
            claimed[window] |= crest
            # The middle of the crest, which for a long ridge is a better place than its chance summit.
            cells = np.argwhere(crest & (signal[window] >= top * (1 + SADDLE) / 2))
            middle = cells[np.argmin(np.hypot(*(cells - cells.mean(axis=0)).T))] + [part.start for part in window]
            i, j = middle.tolist()
            peaks.append(_Peak(i, j, _half_width(grid, signal, i, j)))
    return peaks


def _half_width(grid: Grid, signal: Array, row: int, column: int) -> float:
    """From the distance at which the signal has fallen by a fifth, since a neighbour may keep it above half."""
    reach = 4 * max(grid.dx, grid.dy)
    while reach < 2 * max(grid.east[-1], grid.north[-1]):
        window = _around(grid, row, column, reach)
        distance = np.hypot(
            grid.east[window[1]] - grid.east[column], grid.north[window[0], None] - grid.north[row]
        )
        nearest = distance[(signal[window] < 0.8 * signal[row, column]) & (signal[window] > 0)].min(initial=np.inf)
        if nearest <= reach:
            return 1.9 * float(nearest)
        reach *= 2
    return reach / 8


def _solve(
    grid: Grid, gradient: Sequence[Array], peak: _Peak, widths: float, indices: Sequence[float]
) -> _Source | None:
    half = max(widths * peak.radius, 4 * max(grid.dx, grid.dy))
    window = _around(grid, peak.row, peak.column, 1.3 * half)
    x, y = (
        (grid.east[window[1]] - grid.east[peak.column]) / half,
        (grid.north[window[0]] - grid.north[peak.row]) / half,
    )
    centres = np.linspace(-1, 1, WEIGHTS_ACROSS)
    across, down = (
        np.exp(-(((axis - centres[:, None]) / (0.65 * (centres[1] - centres[0]))) ** 2) / 2) for axis in (x, y)
    )
    level = float(grid.values[peak.row, peak.column])
    field = grid.values[window].astype(float) - level
    tx, ty, tz = (half * part[window].astype(float) for part in gradient)
    # Distant equations carry more noise, in proportion to their lever, and more of the neighbours' fields.
    trust = 1 / (0.3 + np.add.outer(centres**2, centres**2))
    known = np.isfinite(field)
    terms = [tx, ty, tz, known, known * x, known * y[:, None], -field, x * tx + y[:, None] * ty]
    *columns, target = ((trust * (down @ np.where(known, term, 0) @ across.T)).ravel() for term in terms)
    design = np.column_stack(columns)

    def least_squares(matrix: Array, values: Array) -> tuple[Array, Array]:
        normal = matrix.T @ matrix
        # Along a dike nothing fixes the position, so it is drawn gently to the peak.
        along = np.linalg.eigh(normal[:2, :2])
        normal[:2, :2] += (
            0.02 * along[0][1] * np.outer(along[1][:, 0], along[1][:, 0]) * (along[0][0] < 0.05 * along[0][1])
        )
        size = np.sqrt(np.diag(normal)) + 1e-300
        inverse = np.linalg.pinv(normal / np.outer(size, size), 1e-13) / np.outer(size, size)
        solution = inverse @ matrix.T @ values
        # The weights overlap, so that only about a third of the equations are independent.
        variance = np.sum((values - matrix @ solution) ** 2) / (len(values) / 3 - len(solution))
        return solution, np.sqrt(variance * np.diag(inverse))

    free, free_error = least_squares(design, target)
    index = min(indices, key=lambda each: abs(each - free[-1]))
    solution, error = least_squares(design[:, :-1], target - index * design[:, -1])
    east, north = grid.east[peak.column] + half * solution[0], grid.north[peak.row] + half * solution[1]
    on_data = np.isfinite(sample_bilinear(grid.values, np.array(north / grid.dy), np.array(east / grid.dx)))
    if (
        abs(index - free[-1]) > 0.75 + min(free_error[-1], 0.5)
        or solution[2] <= 0
        or np.abs(solution[:2]).max() > 1
        or not on_data
    ):
        return None
    return _Source(
        east,
        north,
        half * solution[2],
        half * error[2],
        half * np.hypot(*error[:2]),
        level + solution[3] / index if index else np.nan,
        index,
        free[-1],
        free_error[-1],
    )
