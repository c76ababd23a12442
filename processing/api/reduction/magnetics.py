"""The main field, and magnetic anomalies."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.reduction import igrf as reference_field
from ...geophysics.reduction import magnetic_anomalies
from ...geophysics.reduction.gravity_anomalies import possible_heights
from ...geophysics.reduction.magnetic_anomalies import MagneticOptions, Places, Record
from ...geophysics.reduction.table_rows import number_labels
from ..arguments import columns, numbers
from ..arrays import broadcast, read_labels
from ..data_arrays import per_station
from ..options import require_at_least, require_finite
from ..results import log_choice
from .inputs import ROW_JOURNAL, in_degrees, read_moments, read_numbers, read_row_times


@per_station
def igrf(
    longitude: ArrayLike, latitude: ArrayLike, time: Any, height: ArrayLike = 0.0, *, crs: Any = None
) -> dict[str, Array]:
    """The main field by IGRF-14: its ``intensity`` and its components ``east``, ``north`` and ``down`` in nT, its
    ``inclination`` in degrees down, and its ``declination`` in degrees east of true north.

    longitude, latitude: Degrees east and north, or positions in ``crs``.
    time: A date from 1900 to 2030, as ISO text, datetime or datetime64. Others among them give NaN.
    height: Metres above the ellipsoid; sea level serves.
    """
    x, y, seconds, metres = broadcast(
        longitude=longitude, latitude=latitude, time=read_moments("time", time), height=height
    )
    field = reference_field.igrf(*in_degrees(x, y, crs), metres, reference_field.decimal_years(seconds))
    return {
        "intensity": field.intensity,
        "inclination": field.inclination,
        "declination": field.declination,
        "east": field.east,
        "north": field.north,
        "down": field.down,
    }


@per_station
def reduce_magnetics(
    total_field: ArrayLike,
    longitude: ArrayLike,
    latitude: ArrayLike,
    time: Any,
    height: ArrayLike | None = None,
    *,
    date: Any = None,
    base_field: ArrayLike | None = None,
    base_time: Any = None,
    base_level: float | None = None,
    base_shift: float = MagneticOptions.base_shift,
    base_gap: float | None = None,
    despike: bool = False,
    spike_threshold: float | None = None,
    line: Any = None,
    crs: Any = None,
) -> dict[str, Array]:
    """The total-field anomaly and its terms, in nT: ``total`` is the reading − ``diurnal``, and ``residual`` is
    that − ``igrf14``. ``igrf_inc`` and ``igrf_dec`` are the main field's direction in degrees, and ``spike``
    marks the readings that were interpolated over. Readings that the base record does not cover get NaN.

    total_field: As measured, in nT and in the order of recording.
    longitude, latitude: Degrees east and north, or positions in ``crs``.
    time: Of each reading, as ISO text, datetime or datetime64. Without a base record, one date serves for all.
    height: Of the sensor, in metres above sea level. If None, 0 is taken with a warning.
    date: The survey's date, if the times have none.
    base_field, base_time: The base station's record in nT, and its times. It is interpolated, never extended.
    base_level: The base's undisturbed field in nT. If None, its mean.
    base_shift: Hours by which the base's clock is ahead of the survey's.
    base_gap: The longest gap in the base record to interpolate across, in minutes. If None, 10 or three intervals.
    despike: Whether spikes of one or two readings are interpolated over, in the survey and the base.
    spike_threshold: In nT. If None, from the noise nearby.
    line: Each reading's line. Spikes are sought within each.
    """
    require_finite(base_level=base_level)
    require_finite(base_shift=base_shift)
    require_at_least(0, base_gap=base_gap)
    require_at_least(0, spike_threshold=spike_threshold)
    values, x, y = columns(total_field=total_field, longitude=longitude, latitude=latitude)
    count = len(values)
    _require_readings("total_field", values)
    lines = None if line is None else number_labels(read_labels("line", line, count))[1]
    survey = Record("total_field", values, read_row_times("time", time, count), lines)
    metres = None if height is None else possible_heights(read_numbers("height", height, count))
    options = MagneticOptions(_read_date(date), despike, spike_threshold, base_level, base_shift, base_gap)
    return magnetic_anomalies.reduce_magnetics(
        survey,
        Places(*in_degrees(x, y, crs), metres),
        _read_base(base_field, base_time),
        options,
        ROW_JOURNAL,
        log_choice,
    ).columns()


def _require_readings(name: str, values: Array) -> None:
    if np.isnan(values).all():
        raise InputError(f"{name} holds no numbers. Give the measured total field in nT.")


def _read_date(date: Any) -> float | None:
    if date is None:
        return None
    seconds = read_moments("date", date)
    if seconds.size != 1:
        raise InputError("date must be a single date. For several days, give the times with their dates.")
    return float(seconds.item())


def _read_base(field: ArrayLike | None, time: Any) -> Record | None:
    if field is None and time is None:
        return None
    if field is None or time is None:
        raise InputError("A base record needs both base_field and base_time.")
    values = np.ravel(numbers(field))
    _require_readings("base_field", values)
    return Record("base_field", values, read_row_times("base_time", time, len(values)))
