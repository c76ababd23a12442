"""Depths from the slopes of the power spectrum (Spector and Grant, 1970): ln P falls by 2 × depth × k."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.progress import SILENT, Progress
from .spectra import Rings, radial_power, tapered_spectrum

MIN_RINGS = 4
MAX_SEGMENTS = 4
MAX_BREAKS = 150  # places tried for a break
_MODEL_ERROR = 0.15  # in ln P: real spectra are no straighter than this


@dataclass(frozen=True)
class Segment:
    rings: slice
    depth: float
    error: float
    intercept: float


def tapered_power(grid: Grid, progress: Progress = SILENT) -> Rings:
    """The radial spectrum under a window, without which the edges' leakage would hide deep sources."""
    if min(grid.shape) < 4 * MIN_RINGS:
        raise InputError(f"A spectrum needs a grid of at least {4 * MIN_RINGS} cells each way.")
    spectrum, kept = tapered_spectrum(grid, progress)
    rings = radial_power(spectrum)
    if not rings.power.any():
        raise InputError("The grid is a plane, which has no spectrum.")
    overlap = 3.8  # waves under a Hann window are that many to an independent one
    return Rings(rings.wavenumber, rings.power / kept + np.finfo(float).tiny, rings.count / overlap)


def _fit(k: Array, logarithm: Array, weight: Array, rings: slice) -> tuple[float, Segment]:
    x, y, w = k[rings], logarithm[rings], weight[rings]
    mean_x, mean_y = w @ x / w.sum(), w @ y / w.sum()
    spread = w @ (x - mean_x) ** 2
    slope = w @ ((x - mean_x) * (y - mean_y)) / spread
    misfit = float(w @ (y - mean_y - slope * (x - mean_x)) ** 2)
    # Neighbouring rings share the window's blur, which halves their worth.
    error = np.sqrt(2 * misfit / (len(x) - 2) / spread)
    return misfit, Segment(rings, float(-slope / 2), float(error / 2), float(mean_y - slope * mean_x))


def _weights(rings: Rings) -> Array:
    return 1 / (1 / rings.count + _MODEL_ERROR**2)


def fit_ranges(rings: Rings, logarithm: Array, ranges: Sequence[tuple[float, float]]) -> list[Segment]:
    """A line through each range of wavelengths."""
    segments = []
    for ends in ranges:
        wavelength = 2 * np.pi / rings.wavenumber
        inside = np.flatnonzero((wavelength >= min(ends)) & (wavelength <= max(ends)))
        if len(inside) < 3:
            raise InputError(
                f"The wavelengths {min(ends):g} to {max(ends):g} m hold fewer than three points of the spectrum, "
                f"which runs from {wavelength[-1]:.0f} to {wavelength[0]:.0f} m."
            )
        segments.append(_fit(rings.wavenumber, logarithm, _weights(rings), slice(inside[0], inside[-1] + 1))[1])
    return segments


def find_segments(rings: Rings, logarithm: Array, count: int | None = None) -> list[Segment]:
    """The best straight pieces from the spectrum's peak on; as few as explain it, unless ``count`` is given."""
    total, weight = len(logarithm), _weights(rings)
    first = max(min(int(np.argmax(logarithm[: total // 3 + 1])), total - MIN_RINGS), 0)
    breaks = first + np.unique(np.r_[0, np.rint(np.geomspace(1, total - first, MAX_BREAKS))]).astype(int)
    fits = {
        (start, stop): _fit(rings.wavenumber, logarithm, weight, slice(start, stop))
        for start in breaks.tolist()
        for stop in breaks[breaks >= start + MIN_RINGS].tolist()
    }
    # For each end, the cheapest way to reach it with one more piece.
    best: dict[int, tuple[float, list[Segment]]] = {first: (0.0, [])}
    whole = []
    for _ in range(count or MAX_SEGMENTS):
        reached: dict[int, tuple[float, list[Segment]]] = {}
        for (start, stop), (misfit, segment) in fits.items():
            if start in best and (stop not in reached or best[start][0] + misfit < reached[stop][0]):
                reached[stop] = best[start][0] + misfit, [*best[start][1], segment]
        best = reached
        whole += [best[total]] if total in best else []
    if len(whole) < (count or 1):
        raise InputError(f"The spectrum has only {total} points, too few for {count or 1} segments.")
    return whole[-1][1] if count else min(whole, key=lambda each: each[0] + 6 * np.log(total) * len(each[1]))[1]
