"""Euler deconvolution along a profile (Thompson, 1982), for sources that run far to both sides of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import fft, interpolate
from ..basics.messages import Journal, Warn
from ..basics.progress import SILENT, Progress
from ..basics.tracks import Profile, in_corridor

DEFAULT_INDICES = (0, 1, 2)
DEFAULT_WINDOWS = (7, 11, 19)  # samples
DEFAULT_TOLERANCE = 10  # % of depth
MIN_SAMPLES = 8
UNKNOWNS = 3  # distance, depth and base level
END_SAMPLES = 3  # at each end, whose slope is taken as regional
MIRRORED_SAMPLES = 8  # beyond each end, over which its slope is carried on
ZERO_LENGTHS = 6  # profiles' lengths of zeros, which keep the transform's periodic copies apart
ROUNDING = 1e-7  # of the largest value: gradients that vary by less than this for each step are flat


@dataclass(frozen=True)
class Search:
    """Every index is tried in windows of every length."""

    indices: Sequence[float] = DEFAULT_INDICES
    windows: Sequence[int] = DEFAULT_WINDOWS  # samples
    tolerance: float = DEFAULT_TOLERANCE  # standard error of depth, % of depth

    def __post_init__(self) -> None:
        if min(self.windows) <= UNKNOWNS:
            raise InputError(f"A window needs at least {UNKNOWNS + 1} samples.")


@dataclass(frozen=True)
class ProfileSolutions:
    """Metres along the line and below it."""

    distance: Array
    depth: Array
    depth_error: Array
    index: Array
    window: Array  # metres

    def __len__(self) -> int:
        return len(self.depth)

    def columns(self) -> dict[str, Array]:
        return {
            "distance": self.distance,
            "depth": self.depth,
            "depth_err": self.depth_error,
            "si": self.index,
            "window": self.window,
        }


class Gradients(NamedTuple):
    """Per metre. The downward one is positive over a dense body."""

    along: Array
    down: Array


def joined(parts: Sequence[ProfileSolutions]) -> ProfileSolutions:
    """The solutions of any number of parts, in their order."""
    columns = {}
    for field in fields(ProfileSolutions):
        arrays = [getattr(part, field.name) for part in parts]
        columns[field.name] = np.concatenate([np.empty(0), *arrays])
    return ProfileSolutions(**columns)


def stations_in_corridor(along: Array, offset: Array, corridor: float, line: int) -> Array:
    """The indices of the stations within ``corridor`` metres of the line numbered ``line``, in order along it."""
    near = in_corridor(along, offset, corridor)
    if len(np.unique(along[near])) < MIN_SAMPLES:
        raise InputError(f"Fewer than {MIN_SAMPLES} stations lie along line {line}. Widen the corridor.")
    return near


def mean_spacing(distance: Array) -> float:
    return float(np.ptp(distance) / (len(distance) - 1))


def bridge_gaps(sampled: Profile, spacing: float, line: int, warn: Warn) -> Profile:
    """A grid's values along the line numbered ``line``, without its blanks."""
    if np.isnan(sampled.values).any():
        warn(f"Line {line} crosses NoData, which is cut from its ends and bridged within.")
    return evenly_spaced(sampled, spacing)


def evenly_spaced(profile: Profile, spacing: float) -> Profile:
    """Average the values closer than ``spacing`` metres, and interpolate them by a spline that cannot ring."""
    known = np.isfinite(profile.values)
    distance, values = profile.distance[known], profile.values[known]
    nearest_sample = np.rint((distance - distance[:1]) / spacing)
    _, group, count = np.unique(nearest_sample, return_inverse=True, return_counts=True)
    if len(count) < MIN_SAMPLES:
        raise InputError(
            f"The line meets fewer than {MIN_SAMPLES} values. Draw it over the data, or widen the corridor."
        )
    distance = np.bincount(group, distance) / count
    values = np.bincount(group, values) / count
    spline = interpolate.Akima1DInterpolator(distance, values)
    # Rounding must neither lose the last sample nor put it beyond the spline's end.
    even = np.arange(distance[0], distance[-1] + 1e-6 * spacing, spacing)
    return Profile(even, spline(np.minimum(even, distance[-1])))


def profile_gradients(profile: Profile) -> Gradients:
    """The derivatives of an evenly spaced profile, which in two dimensions are a Hilbert pair."""
    count = len(profile.values)
    # The slope dies away at both ends even where the field steps, so it is the one to transform.
    slope = interpolate.CubicSpline(profile.distance, profile.values)(profile.distance, 1)
    regional = (slope[:END_SAMPLES].mean() + slope[-END_SAMPLES:].mean()) / 2
    local = slope - regional
    after = _fading_tail(local[::-1], count // 2)
    before = _fading_tail(local, count - count // 2)[::-1]
    widened = np.concatenate([local, after, np.zeros(ZERO_LENGTHS * count), before])
    down = fft.irfft(-1j * fft.rfft(widened), len(widened))
    return Gradients(slope, down[:count])


def _fading_tail(inward: Array, length: int) -> Array:
    """Samples outward from an end, which keep its value and for a while its slope, and fade to zero."""
    mirrored = min(MIRRORED_SAMPLES, len(inward) // 2)
    tail = np.full(length, inward[0])
    tail[:mirrored] += (inward[0] - inward[1 : mirrored + 1]) * _fade(mirrored)
    return tail * _fade(length)


def _fade(samples: int) -> Array:
    return np.cos(np.pi / 2 * np.arange(1, samples + 1) / (samples + 1)) ** 2


def euler_profiles(
    profiles: Sequence[Profile], search: Search, journal: Journal, progress: Progress = SILENT
) -> list[ProfileSolutions]:
    """For each evenly spaced profile, the solutions that lie under their windows and within the tolerance."""
    found = []
    for done, profile in enumerate(profiles):
        progress(done / len(profiles))
        gradients = profile_gradients(profile)
        windows = [window for window in search.windows if window <= len(profile.values)]
        parts = [
            _solve_windows(profile, gradients, index, window, search.tolerance)
            for window in windows
            for index in search.indices
        ]
        found.append(joined(parts))
    passed = sum(len(solutions) for solutions in found)
    say = journal.log if passed else journal.warn
    say(f"{passed:,} solutions passed.")
    return found


def _solve_windows(
    profile: Profile, gradients: Gradients, index: float, window: int, tolerance: float
) -> ProfileSolutions:
    """Solve shift Tx + depth Tz + A = (x − centre) Tx + N T in every window."""
    x = sliding_window_view(profile.distance, window)
    field = sliding_window_view(profile.values, window)
    tx = sliding_window_view(gradients.along, window)
    tz = sliding_window_view(gradients.down, window)
    centre = x.mean(axis=1)
    terms = np.stack([tx, tz, (x - centre[:, None]) * tx + index * field])
    # Subtracting each window's means eliminates A.
    terms -= terms.mean(axis=2, keepdims=True)
    products = np.einsum("iwn,jwn->ijw", terms, terms)
    xx, xz, xr = products[0]
    _, zz, zr = products[1]
    rr = products[2, 2]

    step = profile.distance[1] - profile.distance[0]
    length = window * step
    with np.errstate(all="ignore"):
        determinant = xx * zz - xz * xz
        shift = (zz * xr - xz * zr) / determinant
        depth = (xx * zr - xz * xr) / determinant
        misfit = np.maximum(rr - shift * xr - depth * zr, 0)
        error = np.sqrt(misfit / (window - UNKNOWNS) * xx / determinant)
        keep = (depth > 0) & (error <= tolerance / 100 * depth) & (np.abs(shift) <= length / 2)
    keep &= xx + zz > window * (ROUNDING * np.abs(profile.values).max() / step) ** 2
    count = np.count_nonzero(keep)
    return ProfileSolutions(
        distance=centre[keep] + shift[keep],
        depth=depth[keep],
        depth_error=error[keep],
        index=np.full(count, float(index)),
        window=np.full(count, length),
    )
