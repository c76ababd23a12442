"""Straight pieces of a radial spectrum (Spector and Grant, 1970): ln P falls by 2 × depth × k."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from .spectra import Rings

MIN_RINGS = 4  # in a segment that is found
MAX_BREAKS = 150  # places tried for a break
MODEL_ERROR = 0.15  # in ln P: real spectra are no straighter than this


@dataclass(frozen=True)
class Segment:
    """A piece of the spectrum: ln P = intercept − exponent × ln k − 2 × depth × k."""

    rings: slice
    depth: float  # metres, positive down
    error: float  # the depth's standard error
    intercept: float
    misfit: float = 0.0  # the weighted sum of squares
    exponent: float = 0.0
    exponent_error: float = 0.0

    def logarithm(self, k: Array) -> Array:
        return self.intercept - self.exponent * np.log(k) - 2 * self.depth * k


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


def find_segments(rings: Rings, logarithm: Array, count: int) -> list[Segment]:
    """The best ``count`` straight pieces from the spectrum's peak on."""
    total = len(logarithm)
    peak = int(np.argmax(logarithm[: total // 3 + 1]))
    first = max(min(peak, total - MIN_RINGS), 0)
    candidates = _candidates(rings, logarithm, first)
    best_up_to = {first: _Chain()}
    for _ in range(count):
        best_up_to = _lengthen(best_up_to, candidates)
    if total not in best_up_to:
        raise InputError(f"The spectrum has only {total} points, too few for {count} segments.")
    return list(best_up_to[total].segments)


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


def fit_line(rings: Rings, logarithm: Array, chosen: slice) -> Segment:
    return _fit(rings.wavenumber, logarithm, _weights(rings), chosen)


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
    # Neighbouring rings share the window's blur, which halves their worth. A few may line up by chance, so their
    # scatter can only raise the error that their weights imply.
    slope_error = np.sqrt(max(2 * misfit / (len(x) - 2), 1) / spread)
    return Segment(
        rings,
        depth=float(-slope / 2),
        error=float(slope_error / 2),
        intercept=float(mean_y - slope * mean_x),
        misfit=misfit,
    )
