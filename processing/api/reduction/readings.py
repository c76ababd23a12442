"""A gravimeter's readings to the gravity of stations."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...geophysics.reduction.bases_and_positions import Base, station_medians
from ...geophysics.reduction.gravity_survey import SurveyOptions, Tide, adjust_survey
from ...geophysics.reduction.network_adjustment import MAX_DEGREE, Adjustment, Scaling
from ...geophysics.reduction.readings import (
    METER_COLUMNS,
    Calibration,
    ReadingOptions,
    Readings,
    ReadingTable,
    screen_readings,
)
from ...geophysics.reduction.tide import longman_tide
from ...geophysics.reduction.times import LARGEST_UTC_OFFSET
from ..arguments import numbers, one_of
from ..arrays import broadcast, label_text, read_labels
from ..data_arrays import per_station
from ..options import require_at_least, require_finite, require_within, whole_number
from ..results import log_choice
from .inputs import ROW_JOURNAL, in_degrees, read_moments, read_numbers, read_row_times

TIDES = {"missing": Tide.WHERE_MISSING, "replace": Tide.REPLACE, "none": Tide.NONE}
SCALINGS = {"auto": Scaling.IF_SIGNIFICANT, "fixed": Scaling.FIXED, "solve": Scaling.SOLVE}
NUMBER_COLUMNS = (*METER_COLUMNS, "sd", "inst_h", "longitude", "latitude")


@per_station
def earth_tide(
    longitude: ArrayLike, latitude: ArrayLike, time: Any, height: ArrayLike = 0.0, *, crs: Any = None
) -> Array:
    """Longman's (1959) correction for the Earth tide, in mGal, to add to a gravimeter's reading.

    longitude, latitude: Degrees east and north, or positions in ``crs``.
    time: ISO text, datetime or datetime64. It is UTC unless it states its zone.
    height: Metres above sea level, which hardly matter.
    """
    x, y, seconds, metres = broadcast(
        longitude=longitude, latitude=latitude, time=read_moments("time", time), height=height
    )
    return longman_tide(*in_degrees(x, y, crs), metres, seconds)


def adjust_gravity(
    readings: Any,
    bases: Mapping[Any, Any] | None = None,
    *,
    tide: str = "missing",
    utc_offset: float | None = None,
    drift_degree: int | None = None,
    scale: str = "auto",
    loop_gap: float = SurveyOptions.loop_gap,
    setup_error: float = SurveyOptions.setup_error,
    remove_tares: bool = False,
    calibration: ArrayLike | None = None,
    dial_constant: float = ReadingOptions.dial_constant,
    sensor_offset: float = ReadingOptions.sensor_offset,
    max_sd: float = ReadingOptions.max_sd,
    max_tilt: float = ReadingOptions.max_tilt,
) -> dict[str, Any]:
    """The ``gravity`` of each ``station`` in mGal, solved together with drift and scale by least squares, with
    its standard error ``sigma``, its number of ``visits``, and the median ``longitude``, ``latitude`` and
    ``height`` of its readings. A station that no loop connects to a base gets NaN. ``occupations`` is a dict with
    each visit's ``station``, ``meter``, ``loop``, ``time``, ``reading``, ``sigma``, ``drift`` and ``residual``.

    readings: A dict of columns or a DataFrame, such as ``read_gravimeter`` returns. It needs ``station``,
        ``reading`` in mGal, and ``time_utc`` or a local ``time``: ISO text, datetime, datetime64, or timedelta64
        if only elapsed time is known. It may have ``meter``, ``loop``, ``sd`` (mGal), ``inst_h`` (metres above
        the mark), ``tilt_x`` and ``tilt_y`` (arc seconds), ``enabled``, ``elevation``, and the meter's own
        ``tide`` (mGal) with ``tide_done``. The tide is computed at ``longitude`` and ``latitude``, or else at
        ``tide_lon`` and ``tide_lat``. A single value serves for a whole column.
    bases: Known gravity in mGal by station name, each a number or a pair with its standard error, as in
        ``{"A1": 977712.34, "B7": (977690.12, 0.01)}``. If None, gravity is relative to the first station.
    tide: "missing" adds Longman's tide where the readings lack one, "replace" puts it in place of the meter's,
        and "none" leaves the readings as they are.
    utc_offset: Hours by which a local ``time`` is ahead of UTC, for the tide.
    drift_degree: Of each loop's drift, from 0 to 6. If None, linear unless the repeats demand a curve.
    scale: "auto" corrects a meter's scale if it is three standard errors from 1, "fixed" never and "solve" always.
    loop_gap: Hours of rest that end a loop.
    setup_error: The error of an occupation that its own scatter cannot show, in mGal.
    remove_tares: Whether suspected tares are removed, or only warned of. ``sigma`` allows for them either way.
    calibration: A LaCoste & Romberg table, as rows of counter reading, mGal and, optionally, interval factor.
    dial_constant: mGal for a division of the reading.
    sensor_offset: Metres that are added to ``inst_h``.
    max_sd, max_tilt: Readings with a larger ``sd``, or a larger tilt on either axis, are rejected.
    """
    require_within(-LARGEST_UTC_OFFSET, LARGEST_UTC_OFFSET, utc_offset=utc_offset)
    if drift_degree is not None:
        drift_degree = whole_number("drift_degree", drift_degree, 0, MAX_DEGREE)
    require_at_least(0.01, loop_gap=loop_gap)
    require_at_least(1e-4, setup_error=setup_error)
    require_at_least(1e-6, dial_constant=dial_constant)
    require_finite(sensor_offset=sensor_offset)
    require_at_least(0, max_sd=max_sd)
    require_at_least(0, max_tilt=max_tilt)
    options = SurveyOptions(
        tide=one_of("tide", tide, TIDES),
        utc_offset=utc_offset,
        drift_degree=None if drift_degree is None else int(drift_degree),
        scaling=one_of("scale", scale, SCALINGS),
        loop_gap=loop_gap,
        setup_error=setup_error,
        remove_tares=remove_tares,
    )
    known = _read_bases(bases)
    screening = ReadingOptions(_read_calibration(calibration), dial_constant, sensor_offset, max_sd, max_tilt)
    screened = screen_readings(_read_table(readings), screening, ROW_JOURNAL)
    longitude = _for_stations(screened, "longitude")
    latitude = _for_stations(screened, "latitude")

    def locate() -> tuple[Array, Array] | None:
        return None if np.isnan(longitude).all() else in_degrees(longitude, latitude, None)

    result = adjust_survey(screened, known, locate, options, ROW_JOURNAL, log_choice)
    return {
        "station": np.array(screened.stations, object),
        **result.station_columns(),
        "longitude": longitude,
        "latitude": latitude,
        "height": _for_stations(screened, "elevation"),
        "occupations": _occupations(result, screened),
    }


def _read_table(readings: Any) -> ReadingTable:
    if not hasattr(readings, "keys"):
        raise InputError("readings must be a dict of columns or a DataFrame, with station, time_utc and reading.")
    names = list(readings.keys())
    time = "time_utc" if "time_utc" in names else "time"
    if not {"station", "reading", time}.issubset(names):
        raise InputError(f"readings needs station, reading, and time_utc or time, but has: {some_of(names, 30)}.")
    reading = np.ravel(numbers(readings["reading"]))
    if np.isnan(reading).all():
        raise InputError("The column reading holds no readings. Give them as numbers.")
    count = len(reading)
    return ReadingTable(
        station=read_labels("station", readings["station"], count),
        times=read_row_times(time, readings[time], count, named_utc=time == "time_utc"),
        reading=reading,
        meter=read_labels("meter", readings["meter"], count) if "meter" in names else None,
        loop=read_labels("loop", readings["loop"], count) if "loop" in names else None,
        more={name: read_numbers(name, readings[name], count) for name in NUMBER_COLUMNS if name in names},
    )


def _read_bases(bases: Mapping[Any, Any] | None) -> list[Base] | None:
    if bases is None:
        return None
    if not hasattr(bases, "items"):
        raise InputError("bases must be a dict of gravity by station name, such as {'A1': 977712.34}.")
    known = []
    for name, given in bases.items():
        values = np.ravel(numbers(given))
        if len(values) not in (1, 2) or not np.isfinite(values).all() or (values[1:] < 0).any():
            raise InputError(f"Base {name} needs its gravity in mGal, or a pair of that and its standard error.")
        known.append(Base(label_text(name), *values.tolist()))
    return known or None


def _read_calibration(calibration: ArrayLike | None) -> Calibration | None:
    if calibration is None:
        return None
    table = numbers(calibration)
    if table.ndim != 2 or table.shape[1] not in (2, 3):
        raise InputError("calibration must have rows of counter reading, mGal and, optionally, interval factor.")
    return Calibration(*table.T)


def _for_stations(readings: Readings, column: str) -> Array:
    return station_medians(readings.table.optional(column), readings.observations.station, len(readings.stations))


def _occupations(result: Adjustment, readings: Readings) -> dict[str, Array]:
    data = result.fit.occupations
    time_type = "datetime64[s]" if readings.times.dated else "timedelta64[s]"
    return {
        "station": np.array(readings.stations, object)[data.station],
        "meter": np.array(readings.meters, object)[data.meter],
        "loop": data.loop + 1,
        "time": np.rint(data.seconds).astype(np.int64).astype(time_type),
        **result.occupation_columns(),
    }
