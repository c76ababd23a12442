"""Corrections along a magnetometer's record: spikes and the diurnal variation."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import ndimage
from ..basics.robust import robust_spread

SLOPE_WINDOW = 7  # steps whose median is the local slope; a line with fewer readings is left as it is
SPIKE_WINDOW = 5  # readings, whose median outvotes a spike of two
# Without a threshold, a spike must exceed all three of these.
ROUGHNESS_MULTIPLE = 3  # of the field's own steps nearby
NOISE_MULTIPLE = 6  # of the spread of the whole line's steps
SMALLEST_SPIKE = 1.0  # nT
# Without a limit, the base record is interpolated across the longer of these.
GAP_SECONDS = 600.0
GAP_INTERVALS = 3


def despike(values: Array, line: Array, threshold: float | None = None) -> tuple[Array, Array]:
    """Values in nT, in recorded order, with spikes of one or two readings interpolated over; and which those were.

    A spike departs from the median of five by more than ``threshold`` or, without one, by far more than the
    readings around it differ from each other. The crest of a real anomaly does not.
    """
    cleaned = values.copy()
    spike = np.zeros(len(values), bool)
    known = np.flatnonzero(np.isfinite(values))
    line_starts = np.flatnonzero(np.diff(line[known])) + 1
    for rows in np.split(known, line_starts):
        if len(rows) < SLOPE_WINDOW:
            continue
        series = values[rows]
        bad = _find_spikes(series, threshold)
        if bad.any() and not bad.all():
            cleaned[rows[bad]] = np.interp(np.flatnonzero(bad), np.flatnonzero(~bad), series[~bad])
            spike[rows[bad]] = True
    return cleaned, spike


def _find_spikes(series: Array, threshold: float | None) -> Array:
    steps = np.diff(series)
    # Without its local slope, a spike on a steep flank stands out as on level ground.
    slope = ndimage.median_filter(steps, SLOPE_WINDOW, mode="mirror")
    level = series - np.r_[0, np.cumsum(slope)]
    departure = np.abs(level - ndimage.median_filter(level, SPIKE_WINDOW, mode="mirror"))
    if threshold is not None:
        return departure > threshold
    least = max(NOISE_MULTIPLE * robust_spread(np.diff(level)), SMALLEST_SPIKE)
    return departure > np.maximum(ROUGHNESS_MULTIPLE * _roughness(steps), least)


def _roughness(steps: Array) -> Array:
    """For each reading, how much the four steps on either side of it differ."""
    around = sliding_window_view(np.pad(steps, 4, mode="median", stat_length=SLOPE_WINDOW), 8)
    oddness = np.abs(around - np.median(around, axis=1, keepdims=True))
    oddness.sort()
    return oddness[:, -3]  # a spike makes two odd steps; the third oddest belongs to the field


def base_field_at(seconds: Array, base_seconds: Array, base_values: Array, longest_gap: float | None) -> Array:
    """The base station's record at the survey's times; NaN outside it and in gaps over ``longest_gap`` seconds."""
    known = np.isfinite(base_seconds + base_values)
    times, group = np.unique(base_seconds[known], return_inverse=True)
    if len(times) < 2:
        raise InputError("The base station's table needs at least two rows with a time and a value.")
    values = np.bincount(group, base_values[known]) / np.bincount(group)
    if not longest_gap:
        interval = float(np.median(np.diff(times)))
        longest_gap = max(GAP_SECONDS, GAP_INTERVALS * interval)
    after = np.clip(np.searchsorted(times, seconds), 1, len(times) - 1)
    covered = (times[after] - times[after - 1] <= longest_gap) | np.isin(seconds, times)
    return np.where(covered, np.interp(seconds, times, values, left=np.nan, right=np.nan), np.nan)
