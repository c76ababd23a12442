"""From a meter's readings to one value for each visit to a station."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array

FREE_AIR_GRADIENT = 0.3086  # mGal/m


@dataclass(frozen=True)
class Observations:
    """Readings or occupations. ``station``, ``meter`` and ``loop`` are numbers from 0; gravity is in mGal."""

    station: Array
    meter: Array
    loop: Array
    seconds: Array
    value: Array
    error: Array

    def __len__(self) -> int:
        return len(self.value)

    def take(self, selection: Array) -> Observations:
        return Observations(*(getattr(self, field.name)[selection] for field in fields(self)))


def counter_to_mgal(counter: Array, table_counter: Array, table_mgal: Array, factor: Array | None) -> Array:
    """Convert by a LaCoste & Romberg calibration table; NaN beyond it."""
    known = np.isfinite(table_counter + table_mgal)
    order = np.flatnonzero(known)[np.argsort(table_counter[known])]
    steps, values = table_counter[order], table_mgal[order]
    if len(steps) < 2 or (np.diff(steps) <= 0).any() or (np.diff(values) <= 0).any():
        raise InputError("The calibration table needs at least two rows, with counter and mGal both rising.")
    slopes = np.diff(values) / np.diff(steps)
    slopes = np.append(slopes, slopes[-1])
    if factor is not None:
        slopes = np.where(np.isfinite(factor[order]), factor[order], slopes)
    row = np.clip(np.searchsorted(steps, counter, "right") - 1, 0, len(steps) - 1)
    within = (counter >= steps[0]) & (counter <= 2 * steps[-1] - steps[-2])
    return np.where(within, values[row] + (counter - steps[row]) * slopes[row], np.nan)


def average_occupations(
    readings: Observations, loop_gap: float, visit_gap: float, setup_error: float
) -> Observations:
    """Weighted means of unbroken runs at one station, with loops split wherever the meter rests ``loop_gap``.

    ``setup_error`` stands for what repeated readings cannot show, such as levelling and transport.
    """
    readings = readings.take(np.lexsort([readings.seconds, readings.loop, readings.meter]))
    pause = np.diff(readings.seconds)
    new_loop = np.r_[True, (np.diff(readings.meter) != 0) | (np.diff(readings.loop) != 0) | (pause > loop_gap)]
    new_visit = new_loop | np.r_[True, (np.diff(readings.station) != 0) | (pause > visit_gap)]
    visit, first = np.cumsum(new_visit) - 1, np.flatnonzero(new_visit)
    stated = readings.error > 0
    weight = np.where(stated, readings.error, np.median(readings.error[stated]) if stated.any() else 1) ** -2.0
    total, count = np.bincount(visit, weight), np.bincount(visit)
    value = np.bincount(visit, weight * readings.value) / total
    variance = np.bincount(visit, weight * (readings.value - value[visit]) ** 2) / total / np.maximum(count - 1, 1)
    return Observations(
        readings.station[first],
        readings.meter[first],
        (np.cumsum(new_loop) - 1)[first],
        np.bincount(visit, weight * readings.seconds) / total,
        value,
        np.sqrt(variance + setup_error**2),
    )
