"""From a meter's readings to one value for each visit to a station."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..basics.grid import Array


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


def average_occupations(
    readings: Observations, loop_gap: float, visit_gap: float, setup_error: float
) -> Observations:
    """Weighted means of unbroken runs at one station, with loops split wherever the meter rests ``loop_gap``.

    A pause of ``visit_gap`` breaks a run; both gaps are in seconds. ``setup_error``, in mGal, stands for what
    repeated readings cannot show, such as levelling and transport.
    """
    readings = readings.take(np.lexsort([readings.seconds, readings.loop, readings.meter]))
    pause = np.diff(readings.seconds)
    new_loop = np.r_[True, (np.diff(readings.meter) != 0) | (np.diff(readings.loop) != 0) | (pause > loop_gap)]
    new_visit = new_loop | np.r_[True, (np.diff(readings.station) != 0) | (pause > visit_gap)]
    loop = np.cumsum(new_loop) - 1
    visit = np.cumsum(new_visit) - 1
    first = np.flatnonzero(new_visit)

    stated = readings.error > 0
    usual_error = np.median(readings.error[stated]) if stated.any() else 1
    weight = np.where(stated, readings.error, usual_error) ** -2.0
    total_weight = np.bincount(visit, weight)

    def mean(values: Array) -> Array:
        return np.bincount(visit, weight * values) / total_weight

    value = mean(readings.value)
    scatter = mean((readings.value - value[visit]) ** 2)
    variance = scatter / np.maximum(np.bincount(visit) - 1, 1)
    error = np.sqrt(variance + setup_error**2)
    return Observations(
        readings.station[first], readings.meter[first], loop[first], mean(readings.seconds), value, error
    )
