"""Euler deconvolution along a profile (Thompson, 1982), for sources that run far to both sides of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import fft, interpolate
from ..basics.tracks import Profile
from ..filters.wavenumber import pad_rows

MIN_SAMPLES = 8


@dataclass(frozen=True)
class ProfileSolutions:
    distance: Array
    depth: Array
    depth_error: Array
    index: Array
    window: Array  # metres


def evenly_spaced(profile: Profile, spacing: float) -> Profile:
    """Average the values that are closer than ``spacing``, and interpolate them by a spline that cannot ring."""
    known = np.isfinite(profile.values)
    distance, values = profile.distance[known], profile.values[known]
    group = np.unique(np.rint((distance - distance[:1]) / spacing), return_inverse=True)[1]
    if group.max(initial=0) + 1 < MIN_SAMPLES:
        raise InputError(
            f"The line meets fewer than {MIN_SAMPLES} values. Draw it over the data, or widen the corridor."
        )
    distance, values = (np.bincount(group, part) / np.bincount(group) for part in (distance, values))
    even = np.arange(distance[0], distance[-1] + 1e-6 * spacing, spacing)
    return Profile(even, interpolate.Akima1DInterpolator(distance, values)(np.minimum(even, distance[-1])))


def profile_gradients(profile: Profile) -> tuple[Array, Array]:
    """The derivatives along the line and downward, which in two dimensions are a Hilbert pair."""
    count = len(profile.values)
    # The slope dies away at both ends even where the field steps, so it is the one to transform.
    slope = interpolate.CubicSpline(profile.distance, profile.values)(profile.distance, 1)
    padded = np.zeros((1, 2 * count))
    padded[0, :count] = slope - (slope[:3].mean() + slope[-3:].mean()) / 2
    pad_rows(padded, count)
    widened = np.insert(padded[0], count + count // 2, np.zeros(6 * count))
    return slope, fft.irfft(-1j * fft.rfft(widened), len(widened))[:count]


def euler_along(
    profile: Profile, indices: Sequence[float], windows: Sequence[int], tolerance: float
) -> ProfileSolutions:
    """The solutions under their windows whose depth error is at most ``tolerance`` times the depth."""
    along, down = profile_gradients(profile)
    step, parts = profile.distance[1] - profile.distance[0], [np.empty((5, 0))]
    for window in (each for each in windows if each <= len(along)):
        tx, tz, field, x = (
            sliding_window_view(v, window) for v in (along, down, profile.values, profile.distance)
        )
        centre = x.mean(axis=1)
        for index in indices:
            terms = np.stack([tx, tz, (x - centre[:, None]) * tx + index * field])
            terms -= terms.mean(axis=2, keepdims=True)
            (xx, xz, xr), (_, zz, zr), (_, _, rr) = np.einsum("iwn,jwn->ijw", terms, terms)
            with np.errstate(all="ignore"):
                determinant = xx * zz - xz * xz
                shift, depth = (zz * xr - xz * zr) / determinant, (xx * zr - xz * xr) / determinant
                error = np.sqrt(np.maximum(rr - shift * xr - depth * zr, 0) / (window - 3) * xx / determinant)
                keep = (depth > 0) & (error <= tolerance * depth) & (np.abs(shift) <= window * step / 2)
            keep &= xx + zz > window * (1e-7 * np.abs(profile.values).max() / step) ** 2
            parts.append(
                np.array(np.broadcast_arrays(centre + shift, depth, error, index, window * step))[:, keep]
            )
    return ProfileSolutions(*np.concatenate(parts, axis=1))
