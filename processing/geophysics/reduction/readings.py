"""A gravimeter's readings: converting them to mGal at the station's mark, and rejecting the bad ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Journal, some_of
from .gravity_anomalies import FREE_AIR_GRADIENT
from .occupations import Observations
from .table_rows import RowJournal, number_labels
from .times import DAY, HOUR, Times

#: Columns of numbers that the import of a meter's file gives, and that are used wherever a table has them.
METER_COLUMNS = ("tilt_x", "tilt_y", "enabled", "tide", "tide_done", "tide_lon", "tide_lat", "elevation")
LEAST_ROWS_A_DAY = 5  # a clock that runs back more often than once in so many rows is taken to be unsorted


@dataclass(frozen=True)
class ReadingTable:
    """A row for each reading, as recorded. Labels are empty where there is none."""

    station: list[str]
    times: Times
    reading: Array  # mGal, or the units of the counter or dial
    meter: list[str] | None
    loop: list[str] | None
    more: Mapping[str, Array]  # any of METER_COLUMNS, sd in mGal and inst_h in metres

    def optional(self, column: str) -> Array:
        """One of ``more``, or NaN if the table lacks it."""
        return self.more[column] if column in self.more else np.full(len(self.reading), np.nan)


@dataclass(frozen=True)
class Calibration:
    """A LaCoste & Romberg table: counter readings, their values in mGal, and the factor of each interval."""

    counter: Array
    mgal: Array
    factor: Array | None = None

    def to_mgal(self, counter: Array) -> Array:
        """NaN before the first row, and more than one interval after the last."""
        known = np.isfinite(self.counter + self.mgal)
        order = np.flatnonzero(known)[np.argsort(self.counter[known])]
        steps, values = self.counter[order], self.mgal[order]
        if len(steps) < 2 or (np.diff(steps) <= 0).any() or (np.diff(values) <= 0).any():
            raise InputError("The calibration table needs at least two rows, with counter and mGal both rising.")
        slopes = np.diff(values) / np.diff(steps)
        slopes = np.append(slopes, slopes[-1])
        if self.factor is not None:
            slopes = np.where(np.isfinite(self.factor[order]), self.factor[order], slopes)
        row = np.clip(np.searchsorted(steps, counter, "right") - 1, 0, len(steps) - 1)
        within = (counter >= steps[0]) & (counter <= 2 * steps[-1] - steps[-2])
        return np.where(within, values[row] + (counter - steps[row]) * slopes[row], np.nan)


@dataclass(frozen=True)
class ReadingOptions:
    calibration: Calibration | None = None
    dial_constant: float = 1  # mGal for a division
    sensor_offset: float = 0  # metres above the measured height of the instrument
    max_sd: float = 0.1  # mGal
    max_tilt: float = 20  # arc seconds


@dataclass(frozen=True)
class Readings:
    """``observations`` has every row, at the level of the station's mark; ``accepted`` says which to use."""

    table: ReadingTable
    observations: Observations
    accepted: Array
    stations: list[str]  # the names behind the numbers of the observations
    meters: list[str]

    @property
    def times(self) -> Times:
        return self.table.times


def screen_readings(table: ReadingTable, options: ReadingOptions, journal: RowJournal) -> Readings:
    """The readings in mGal at the level of the mark, numbered by station, meter and loop."""
    _require_times_of_day(table.times)
    value = _at_the_mark(table, options)
    named = np.array([bool(name) for name in table.station])
    usable = np.isfinite(value + table.times.seconds) & named
    journal.incomplete(~usable, "a station, a time or a reading within the calibration", "are left out")
    accepted = _accepted(table, usable, options, journal)

    stand_in = table.station[int(np.argmax(usable))]  # so that a row without a name adds no station
    stations, station = number_labels([name or stand_in for name in table.station])
    lost = [stations[each] for each in np.setdiff1d(station, station[accepted])]
    if lost:
        journal.warn(f"Every reading of station {some_of(lost)} was rejected, so its gravity is {journal.blank}.")
    meters, meter = number_labels(table.meter or [""] * len(value))
    loop = _loops(table, meter, usable)
    observations = Observations(station, meter, loop, table.times.seconds, value, table.optional("sd"))
    return Readings(table, observations, accepted, stations, meters)


def _require_times_of_day(times: Times) -> None:
    all_at_once = np.nanmin(times.seconds) == np.nanmax(times.seconds)
    dates_alone = times.dated and not (np.nan_to_num(times.seconds) % DAY).any()
    if all_at_once or dates_alone:
        raise InputError("The readings have no times of day, so drift cannot be found. Choose the time field.")


def _at_the_mark(table: ReadingTable, options: ReadingOptions) -> Array:
    reading = table.reading
    if options.calibration is not None:
        reading = options.calibration.to_mgal(reading)
    sensor_height = np.nan_to_num(table.optional("inst_h")) + options.sensor_offset
    return reading * options.dial_constant + FREE_AIR_GRADIENT * sensor_height


def _accepted(table: ReadingTable, usable: Array, options: ReadingOptions, journal: Journal) -> Array:
    tilt = np.fmax(np.abs(table.optional("tilt_x")), np.abs(table.optional("tilt_y")))
    faults = {
        "are disabled": table.optional("enabled") == 0,
        "exceed the standard deviation": table.optional("sd") > options.max_sd,
        "exceed the tilt": tilt > options.max_tilt,
    }
    accepted = usable.copy()
    for fault, failed in faults.items():
        journal.note(f"Rejected {np.count_nonzero(accepted & failed):,} readings that {fault}.")
        accepted &= ~failed
    if not accepted.any():
        raise InputError("Every reading was rejected. Raise the limits on standard deviation and tilt.")
    return accepted


def _loops(table: ReadingTable, meter: Array, usable: Array) -> Array:
    """The number of each row's loop, as far as the table tells. Long pauses split the loops further."""
    if table.loop is not None:
        return number_labels(table.loop)[1]
    loop = np.zeros(len(meter), int)
    if table.times.dated:
        return loop
    # A clock without a date that runs back has begun another day.
    for each in np.unique(meter[usable]):
        rows = np.flatnonzero((meter == each) & usable)
        runs_back = np.diff(table.times.seconds[rows]) < -HOUR
        day = np.r_[0, np.cumsum(runs_back)]
        if day[-1] < len(rows) / LEAST_ROWS_A_DAY:
            loop[rows] = day
    return loop
