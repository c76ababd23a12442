"""Depths from the slopes of the power spectrum (Spector and Grant, 1970): ln P falls by 2 × depth × k."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.messages import Journal
from ..basics.progress import SILENT, Progress
from .spectra import Rings, radial_power, tapered_spectrum
from .wavenumber import require_transform_memory

MIN_RINGS = 4  # in a segment that is found
MIN_CELLS = 4 * MIN_RINGS  # each way
MAX_SEGMENTS = 4  # unless their number is given
MAX_BREAKS = 150  # places tried for a break
MODEL_ERROR = 0.15  # in ln P: real spectra are no straighter than this
HANN_OVERLAP = 3.8  # waves under a Hann window are that many to an independent one
SEGMENT_COST = 6  # times ln(rings): the misfit that one more segment must save
GRIDS_IN_MEMORY = 4


@dataclass(frozen=True)
class Segment:
    """A straight piece of the spectrum: ln P = intercept − 2 × depth × k."""

    rings: slice
    depth: float  # metres, positive down
    error: float  # the depth's standard error
    intercept: float
    misfit: float = 0.0  # the weighted sum of squares


@dataclass(frozen=True)
class SpectralDepths:
    rings: Rings
    logarithm: Array  # of each ring's power, after scaling
    segments: list[Segment]
    noise: list[bool]  # for each segment, whether it is too shallow to be of sources

    @property
    def depth(self) -> float:
        """In metres, that of the segment over which the power falls most."""
        falls = [segment.depth * np.ptp(self.rings.wavenumber[segment.rings]) for segment in self.segments]
        return self.segments[int(np.argmax(falls))].depth

    def ring_columns(self) -> dict[str, Array]:
        """A row for each ring. Its depth is its segment's, or NaN for noise and outside the segments."""
        depth = np.full(len(self.logarithm), np.nan)
        for segment, is_noise in zip(self.segments, self.noise):
            depth[segment.rings] = np.nan if is_noise else segment.depth
        return {
            "wavenumber": self.rings.wavenumber,
            "wavelength": self.rings.wavelength,
            "power": self.rings.power,
            "ln_power": self.logarithm,
            "depth": depth,
        }

    def segment_columns(self) -> dict[str, Array]:
        """A row for each segment, with its wavelengths, depth and standard error in metres."""
        wavelengths = [self.rings.wavelength[segment.rings] for segment in self.segments]
        return {
            "longest": np.array([each[0] for each in wavelengths]),
            "shortest": np.array([each[-1] for each in wavelengths]),
            "depth": np.array([segment.depth for segment in self.segments]),
            "depth_err": np.array([segment.error for segment in self.segments]),
            "noise": np.array(self.noise),
        }


def spectral_depths(
    grid: Grid,
    ranges: Sequence[tuple[float, float]],
    count: int | None,
    exponent: float,
    journal: Journal,
    progress: Progress = SILENT,
) -> SpectralDepths:
    """The grid's spectrum, and the depths of its straight pieces in metres below the observations.

    The pieces are the given ``ranges`` of wavelengths in metres. Without any they are found, ``count`` of them
    if that is given. The power is first multiplied by k to the ``exponent``.
    """
    rings = tapered_power(grid, progress)
    logarithm = np.log(rings.power) + exponent * np.log(rings.wavenumber)
    segments = fit_ranges(rings, logarithm, ranges) if ranges else find_segments(rings, logarithm, count)
    half_cell = min(grid.dx, grid.dy) / 2
    noise = [segment.depth < half_cell for segment in segments]
    for segment, is_noise in zip(segments, noise):
        wavelengths = rings.wavelength[segment.rings]
        finding = "noise" if is_noise else f"depth {segment.depth:,.0f} ± {segment.error:,.0f} m"
        journal.log(f"Wavelengths {wavelengths[0]:,.0f} to {wavelengths[-1]:,.0f} m: {finding}.")
    return SpectralDepths(rings, logarithm, segments, noise)


def require_spectrum_memory(shape: tuple[int, int]) -> None:
    require_transform_memory(shape, 0, GRIDS_IN_MEMORY)


def tapered_power(grid: Grid, progress: Progress = SILENT) -> Rings:
    """The radial spectrum under a window, without which the edges' leakage would hide deep sources."""
    if min(grid.shape) < MIN_CELLS:
        raise InputError(f"A spectrum needs a grid of at least {MIN_CELLS} cells each way.")
    tapered = tapered_spectrum(grid, progress)
    rings = radial_power(tapered.spectrum)
    if not rings.power.any():
        raise InputError("The grid is a plane, which has no spectrum.")
    power = rings.power / tapered.kept + np.finfo(float).tiny  # so that it has a logarithm
    return Rings(rings.wavenumber, power, rings.count / HANN_OVERLAP)


def fit_ranges(rings: Rings, logarithm: Array, ranges: Sequence[tuple[float, float]]) -> list[Segment]:
    """A line through each range of wavelengths, whose ends are in metres and in either order."""
    wavelength = rings.wavelength
    weight = _weights(rings)
    segments = []
    for ends in ranges:
        shortest, longest = sorted(ends)
        inside = np.flatnonzero((wavelength >= shortest) & (wavelength <= longest))
        if len(inside) < 3:
            raise InputError(
                f"The wavelengths {shortest:g} to {longest:g} m hold fewer than three points of the spectrum, "
                f"which runs from {wavelength[-1]:.0f} to {wavelength[0]:.0f} m."
            )
        segments.append(_fit(rings.wavenumber, logarithm, weight, slice(inside[0], inside[-1] + 1)))
    return segments


@dataclass(frozen=True)
class _Chain:
    """Segments laid end to end, and their total misfit."""

    segments: tuple[Segment, ...] = ()
    misfit: float = 0.0


def find_segments(rings: Rings, logarithm: Array, count: int | None = None) -> list[Segment]:
    """The best straight pieces from the spectrum's peak on; as few as explain it, unless ``count`` is given."""
    total = len(logarithm)
    peak = int(np.argmax(logarithm[: total // 3 + 1]))
    first = max(min(peak, total - MIN_RINGS), 0)
    candidates = _candidates(rings, logarithm, first)
    best_up_to = {first: _Chain()}
    complete = []
    for _ in range(count or MAX_SEGMENTS):
        best_up_to = _lengthen(best_up_to, candidates)
        if total in best_up_to:
            complete.append(best_up_to[total])
    if len(complete) < (count or 1):
        raise InputError(f"The spectrum has only {total} points, too few for {count or 1} segments.")
    if count:
        return list(complete[-1].segments)
    cost = SEGMENT_COST * np.log(total)
    best = min(complete, key=lambda chain: chain.misfit + cost * len(chain.segments))
    return list(best.segments)


def _candidates(rings: Rings, logarithm: Array, first: int) -> list[Segment]:
    """A line between every two breaks. These lie closest at long wavelengths."""
    offsets = np.rint(np.geomspace(1, len(logarithm) - first, MAX_BREAKS))
    breaks = (first + np.unique(np.r_[0, offsets]).astype(int)).tolist()
    weight = _weights(rings)
    return [
        _fit(rings.wavenumber, logarithm, weight, slice(start, stop))
        for start in breaks
        for stop in breaks
        if stop >= start + MIN_RINGS
    ]


def _lengthen(chains: dict[int, _Chain], candidates: list[Segment]) -> dict[int, _Chain]:
    """From the best chain up to each ring, the best ones that have one more segment."""
    longer: dict[int, _Chain] = {}
    for segment in candidates:
        before = chains.get(segment.rings.start)
        if before is None:
            continue
        misfit = before.misfit + segment.misfit
        rival = longer.get(segment.rings.stop)
        if rival is None or misfit < rival.misfit:
            longer[segment.rings.stop] = _Chain((*before.segments, segment), misfit)
    return longer


def _weights(rings: Rings) -> Array:
    """One over the variance of each ring's ln P."""
    return 1 / (1 / rings.count + MODEL_ERROR**2)


def _fit(k: Array, logarithm: Array, weight: Array, rings: slice) -> Segment:
    """The weighted least-squares line through some of the rings."""
    x, y, w = k[rings], logarithm[rings], weight[rings]
    mean_x = w @ x / w.sum()
    mean_y = w @ y / w.sum()
    spread = w @ (x - mean_x) ** 2
    slope = w @ ((x - mean_x) * (y - mean_y)) / spread
    misfit = float(w @ (y - mean_y - slope * (x - mean_x)) ** 2)
    # Neighbouring rings share the window's blur, which halves their worth.
    slope_error = np.sqrt(2 * misfit / (len(x) - 2) / spread)
    return Segment(
        rings,
        depth=float(-slope / 2),
        error=float(slope_error / 2),
        intercept=float(mean_y - slope * mean_x),
        misfit=misfit,
    )
