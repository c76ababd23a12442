"""The parameters and the reading of a table of gravimeter readings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...geophysics.reduction.occupations import FREE_AIR_GRADIENT, Observations, counter_to_mgal
from ...layers.quantities import OBSERVED_GRAVITY
from ...layers.vector import Rows, read_rows
from ..common.clock import Times, read_times
from ..common.stations import STATION_NAMES, field_values, number_labels, warn_incomplete
from ..framework.algorithm import TABLE, Algorithm
from ..framework.run import Run

STATION_FIELD = "STATION_FIELD"
TIME_FIELD = "TIME_FIELD"
DATE_FIELD = "DATE_FIELD"
READING_FIELD = "READING_FIELD"
METER_FIELD = "METER_FIELD"
LOOP_FIELD = "LOOP_FIELD"
SD_FIELD = "SD_FIELD"
INSTRUMENT_HEIGHT_FIELD = "INSTRUMENT_HEIGHT_FIELD"
SENSOR_OFFSET = "SENSOR_OFFSET"
CALIBRATION = "CALIBRATION"
DIAL_CONSTANT = "DIAL_CONSTANT"
MAX_SD = "MAX_SD"
MAX_TILT = "MAX_TILT"

# Written by Import gravimeter file, and used wherever a table has them.
_IMPORTED = ("tilt_x", "tilt_y", "enabled", "tide", "tide_done", "tide_lon", "tide_lat", "elevation")


@dataclass(frozen=True)
class Readings:
    """``observations`` has every row, at the level of the station's mark; ``accepted`` says which to use."""

    rows: Rows
    observations: Observations
    accepted: Array
    stations: list[str]
    meters: list[str]
    times: Times

    def optional(self, field: str) -> Array:
        return self.rows.numbers(field) if field in self.rows.attributes else np.full(len(self.rows), np.nan)


def add_reading_fields(algorithm: Algorithm) -> None:
    algorithm.addSource(algorithm.INPUT, "Readings", "From Import gravimeter file, or any table.", TABLE)
    by_name = "If empty, found by name."
    add = partial(algorithm.addField, optional=True)
    add(STATION_FIELD, "Station field", by_name, likely=STATION_NAMES)
    add(
        TIME_FIELD,
        "Time field",
        f"Date and time, time of day, or elapsed time. {by_name}",
        likely=["timeutc", "time", "datetime", "timestamp", "minutes", "hours"],
    )
    add(
        READING_FIELD,
        "Reading field",
        f"mGal or dial units. {by_name}",
        likely=["reading", "counter", "dial", "corrgrav", "grav", "gravity"],
        holds=OBSERVED_GRAVITY,
    )
    add(DATE_FIELD, "Date field", f"If the time field has no date. {by_name}", advanced=True, likely=["date"])
    add(
        METER_FIELD,
        "Meter field",
        f"Each meter has its own drift and scale. {by_name}",
        advanced=True,
        likely=["meter", "instrument"],
        exact=True,
    )
    add(LOOP_FIELD, "Loop field", "Each value starts a new drift curve, as a long pause does.", advanced=True)
    add(
        SD_FIELD,
        "Standard deviation field (mGal)",
        f"Weights the readings. {by_name}",
        advanced=True,
        likely=["sd", "stddev"],
    )
    add(
        INSTRUMENT_HEIGHT_FIELD,
        "Instrument height field (m)",
        f"Above the mark. {by_name}",
        advanced=True,
        likely=["insth", "instrheight", "instrumentheight", "sensorheight"],
    )


def add_reading_options(algorithm: Algorithm) -> None:
    algorithm.addNumber(
        SENSOR_OFFSET,
        "Sensor above the measured height (m)",
        "Added to the instrument height; negative if that was taken to the meter's top.",
        0,
        advanced=True,
    )
    algorithm.addSource(
        CALIBRATION,
        "LaCoste & Romberg calibration table",
        "Columns of counter reading, value in mGal and, optionally, interval factor.",
        TABLE,
        optional=True,
        advanced=True,
    )
    algorithm.addNumber(
        DIAL_CONSTANT,
        "Dial constant (mGal per division)",
        "For a Worden meter; 1 for readings in mGal.",
        1,
        least=1e-6,
        advanced=True,
    )
    algorithm.addNumber(
        MAX_SD, "Largest standard deviation (mGal)", "Noisier readings are rejected.", 0.1, least=0, advanced=True
    )
    algorithm.addNumber(
        MAX_TILT,
        "Largest tilt (arc seconds)",
        "Readings tilted more on either axis are rejected.",
        20,
        least=0,
        advanced=True,
    )


def read_readings(run: Run) -> Readings:
    def number(name: str) -> float:
        return float(run.number(name))

    source = run.source()
    station = run.field(STATION_FIELD, source, required=True)
    date = run.field(DATE_FIELD, source)
    time = run.field(TIME_FIELD, source, required=not date)
    reading = run.field(READING_FIELD, source, required=True)
    meter = run.field(METER_FIELD, source)
    loop = run.field(LOOP_FIELD, source)
    deviation = run.field(SD_FIELD, source)
    height = run.field(INSTRUMENT_HEIGHT_FIELD, source)
    imported = [name for name in _IMPORTED if name in source.field_names]
    rows = read_rows(
        source,
        [station, time, date, reading, meter, loop, deviation, height, *imported],
        run.progress.part(0, 0.2),
    )

    def numbers(field: str) -> Array:
        return rows.numbers(field) if field in rows.attributes else np.full(len(rows), np.nan)

    times = read_times(run, rows, time, date)
    if np.nanmin(times.seconds) == np.nanmax(times.seconds) or (
        times.dated and not np.nan_to_num(times.seconds % 86_400).any()
    ):
        raise InputError("The readings have no times of day, so drift cannot be found. Choose the time field.")
    value = _calibrated(run, field_values(run, rows, reading)) * number(DIAL_CONSTANT)
    value += FREE_AIR_GRADIENT * (np.nan_to_num(numbers(height)) + number(SENSOR_OFFSET))
    names = rows.texts(station)
    usable = np.isfinite(value + times.seconds) & np.array([bool(name) for name in names])
    warn_incomplete(run, rows, ~usable, "a station, a time or a reading within the calibration", "are left out")
    accepted = usable.copy()
    for reason, failed in (
        ("are disabled", numbers("enabled") == 0),
        ("exceed the standard deviation", numbers(deviation) > number(MAX_SD)),
        ("exceed the tilt", np.fmax(np.abs(numbers("tilt_x")), np.abs(numbers("tilt_y"))) > number(MAX_TILT)),
    ):
        run.note(f"Rejected {np.count_nonzero(accepted & failed):,} readings that {reason}.")
        accepted &= ~failed
    if not accepted.any():
        raise InputError("Every reading was rejected. Raise the limits on standard deviation and tilt.")
    stations, station_number = number_labels([name or names[int(np.argmax(usable))] for name in names])
    if lost := [stations[n] for n in np.setdiff1d(station_number, station_number[accepted])]:
        run.warn(f"Every reading of station {some_of(lost)} was rejected, so its gravity is NULL.")
    meters, meter_number = number_labels(rows.texts(meter) if meter else [""] * len(rows))
    loops = number_labels(rows.texts(loop) if loop else [""] * len(rows))[1]
    if not times.dated and not loop:  # a clock without a date that runs back has begun another day
        for each in range(len(meters)):
            own = np.flatnonzero((meter_number == each) & usable)
            back = np.r_[0, np.cumsum(np.diff(times.seconds[own]) < -3600)][: len(own)]
            loops[own] = back if back.max(initial=0) < len(own) / 5 else 0
    observations = Observations(station_number, meter_number, loops, times.seconds, value, numbers(deviation))
    return Readings(rows, observations, accepted, stations, meters, times)


def _calibrated(run: Run, counter: Array) -> Array:
    if not run.has(CALIBRATION):
        return counter
    source = run.source(CALIBRATION)
    table = read_rows(source, source.field_names)
    columns = [table.numbers(name) for name in source.field_names if name.lower() != "fid"]
    columns = [values for values in columns if np.isfinite(values).any()]
    if not 2 <= len(columns) <= 3:
        raise InputError(
            f"{source.name} must have the columns counter, mGal and factor, in that order, and no other numbers."
        )
    return counter_to_mgal(counter, columns[0], columns[1], columns[2] if len(columns) > 2 else None)
