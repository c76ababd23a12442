"""Corrections along a magnetometer's record: spikes and the diurnal variation."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import ndimage
from ..basics.robust import robust_spread


def despike(values: Array, line: Array, threshold: float | None = None) -> tuple[Array, Array]:
    """Values, in recorded order, with spikes of one or two readings interpolated over; and which those were.

    A spike departs from the median of five by more than ``threshold`` or, without one, by far more than the
    readings around it differ from each other. The crest of a real anomaly does not.
    """
    cleaned, spike = values.copy(), np.zeros(len(values), bool)
    known = np.flatnonzero(np.isfinite(values))
    for run in np.split(known, np.flatnonzero(np.diff(line[known])) + 1):
        if len(run) < 7:
            continue
        series = values[run]
        steps = np.diff(series)
        # Without its local slope, a spike on a steep flank stands out as on level ground.
        level = series - np.r_[0, np.cumsum(ndimage.median_filter(steps, 7, mode="mirror"))]
        departure = np.abs(level - ndimage.median_filter(level, 5, mode="mirror"))
        limit: Array | float | None = threshold
        if limit is None:
            # A spike makes two odd steps; the third oddest nearby belongs to the field.
            around = sliding_window_view(np.pad(steps, 4, mode="median", stat_length=7), 8)
            roughness = np.sort(np.abs(around - np.median(around, axis=1, keepdims=True)))[:, -3]
            limit = np.maximum(3 * roughness, max(6 * robust_spread(np.diff(level)), 1.0))
        bad = departure > limit
        if bad.any() and not bad.all():
            cleaned[run[bad]] = np.interp(np.flatnonzero(bad), np.flatnonzero(~bad), series[~bad])
            spike[run[bad]] = True
    return cleaned, spike


def base_field_at(seconds: Array, base_seconds: Array, base_values: Array, longest_gap: float | None) -> Array:
    """The base station's record at the survey's times; NaN outside it and in gaps longer than ``longest_gap``."""
    known = np.isfinite(base_seconds + base_values)
    times, group = np.unique(base_seconds[known], return_inverse=True)
    if len(times) < 2:
        raise InputError("The base station's table needs at least two rows with a time and a value.")
    values = np.bincount(group, base_values[known]) / np.bincount(group)
    longest = longest_gap or max(600.0, 3 * float(np.median(np.diff(times))))
    after = np.clip(np.searchsorted(times, seconds), 1, len(times) - 1)
    covered = (times[after] - times[after - 1] <= longest) | np.isin(seconds, times)
    return np.where(covered, np.interp(seconds, times, values, np.nan, np.nan), np.nan)
