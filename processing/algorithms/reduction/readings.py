"""The parameters and the reading of a table of gravimeter readings."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.reduction.readings import (
    METER_COLUMNS,
    Calibration,
    ReadingOptions,
    Readings,
    ReadingTable,
    screen_readings,
)
from ...layers.quantities import OBSERVED_GRAVITY
from ...layers.vector import Rows, read_rows
from ..common.clock import read_times
from ..common.stations import STATION_NAMES, field_values, row_journal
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
        ReadingOptions.sensor_offset,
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
        ReadingOptions.dial_constant,
        least=1e-6,
        advanced=True,
    )
    algorithm.addNumber(
        MAX_SD,
        "Largest standard deviation (mGal)",
        "Noisier readings are rejected.",
        ReadingOptions.max_sd,
        least=0,
        advanced=True,
    )
    algorithm.addNumber(
        MAX_TILT,
        "Largest tilt (arc seconds)",
        "Readings tilted more on either axis are rejected.",
        ReadingOptions.max_tilt,
        least=0,
        advanced=True,
    )


def read_readings(run: Run) -> tuple[Rows, Readings]:
    """The table's rows, and its screened readings."""
    source = run.source()
    station = run.field(STATION_FIELD, source, required=True)
    date = run.field(DATE_FIELD, source)
    time = run.field(TIME_FIELD, source, required=not date)
    reading = run.field(READING_FIELD, source, required=True)
    meter = run.field(METER_FIELD, source)
    loop = run.field(LOOP_FIELD, source)
    deviation = run.field(SD_FIELD, source)
    height = run.field(INSTRUMENT_HEIGHT_FIELD, source)
    imported = [name for name in METER_COLUMNS if name in source.field_names]
    fields = [station, time, date, reading, meter, loop, deviation, height, *imported]
    rows = read_rows(source, fields, run.progress.part(0, 0.2))
    more = {name: rows.numbers(name) for name in imported}
    if deviation:
        more["sd"] = rows.numbers(deviation)
    if height:
        more["inst_h"] = rows.numbers(height)
    table = ReadingTable(
        station=rows.texts(station),
        times=read_times(run, rows, time, date),
        reading=field_values(run, rows, reading),
        meter=rows.texts(meter) if meter else None,
        loop=rows.texts(loop) if loop else None,
        more=more,
    )
    options = ReadingOptions(
        calibration=_read_calibration(run) if run.has(CALIBRATION) else None,
        dial_constant=run.number(DIAL_CONSTANT),
        sensor_offset=run.number(SENSOR_OFFSET),
        max_sd=run.number(MAX_SD),
        max_tilt=run.number(MAX_TILT),
    )
    return rows, screen_readings(table, options, row_journal(run, rows))


def _read_calibration(run: Run) -> Calibration:
    source = run.source(CALIBRATION)
    table = read_rows(source, source.field_names)
    columns = [table.numbers(name) for name in source.field_names if name.lower() != "fid"]
    columns = [values for values in columns if np.isfinite(values).any()]
    if not 2 <= len(columns) <= 3:
        raise InputError(
            f"{source.name} must have the columns counter, mGal and factor, in that order, and no other numbers."
        )
    return Calibration(*columns)
