"""Total-field readings to the residual anomaly. Fields are in nT."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Chose, Journal, some_of
from ..basics.progress import SILENT, Progress
from .igrf import MainField, decimal_years, igrf
from .spikes_and_diurnal import base_field_at, despike
from .table_rows import RowJournal
from .times import DAY, HOUR, MINUTE, Times, span_text

EARTH_FIELD = (15_000, 90_000)  # nT, generously
POSSIBLE_READING = (10_000, 120_000)  # nT; leaves room for iron ore, and survey magnetometers read no higher
# 99999 and 88888 are the observatories' blanks. Loggers write longer and shorter ones, with any decimals.
BLANK_CODES = [float(digit * length) for digit in "89" for length in range(4, 11)]
HUGE_BLANK = 1e29  # such as 1e30, or the largest float
GREATEST_STORM = 5_000  # nT; a base station strays no further from its median
GREAT_ANOMALY = 20_000  # nT from the survey's median; possible over ore, but more often a fault
# Of the median reading from the IGRF, in nT. The crust seldom shifts a whole survey by more than the first.
FITS_IGRF = 1_000
MISSES_IGRF = 2_000
PLACES_TRIED = 1_000  # enough for a median
NEAR_ORIGIN = 1.0  # degrees; a survey this close to 0°, 0° may really pass through it


@dataclass(frozen=True)
class Record:
    """A magnetometer's total field, in the order of recording."""

    name: str  # for messages
    values: Array
    times: Times
    line: Array | None = None  # a number for each line; spikes are sought within one


@dataclass(frozen=True)
class Places:
    longitude: Array  # degrees east
    latitude: Array
    height: Array | None  # metres above sea level


@dataclass(frozen=True)
class MagneticOptions:
    date: float | None = None  # seconds since 1970, for times without one
    despike: bool = False
    spike_threshold: float | None = None
    base_level: float | None = None  # the base's undisturbed field; by default its mean
    base_shift: float = 0  # hours by which the base's clock is ahead
    base_gap: float | None = None  # the most minutes across which the base record is interpolated


@dataclass(frozen=True)
class MagneticAnomalies:
    spike: Array
    diurnal: Array  # subtracted from the readings
    total: Array
    main_field: MainField
    residual: Array

    def columns(self) -> dict[str, Array]:
        return {
            "spike": self.spike,
            "diurnal": self.diurnal,
            "total": self.total,
            **self.main_field.columns(),
            "residual": self.residual,
        }


def reduce_magnetics(
    survey: Record,
    places: Places,
    base: Record | None,
    options: MagneticOptions,
    journal: RowJournal,
    chose: Chose,
    progress: Progress = SILENT,
) -> MagneticAnomalies:
    """Each reading less the diurnal variation and IGRF-14; NaN where either is unknown."""
    moment = _moment(survey.times, options.date)
    values, spike = _despiked(survey, _survey_readings(survey, journal), options, journal)
    diurnal = np.zeros(len(values))
    if base is not None:
        diurnal = _diurnal(survey.times, moment, base, options, journal, chose)
    height = places.height
    if height is None:
        journal.warn("No height is given, so the IGRF is that at sea level: about 25 nT too high for each km.")
        height = np.zeros(len(values))
    places = _without_lost_fixes(places, journal)
    year = decimal_years(moment)
    main_field = igrf(places.longitude, places.latitude, height, year, progress)
    _check_against_igrf(values, main_field.intensity, places, height, year, journal)
    total = values - diurnal
    residual = total - main_field.intensity
    journal.incomplete(
        np.isnan(residual), "a position, height, date or possible reading, or a base record at their time"
    )
    journal.log(
        f"Mean inclination {np.nanmean(main_field.inclination):.2f}°, declination "
        f"{np.nanmedian(main_field.declination):.2f}°."
    )
    return MagneticAnomalies(spike, diurnal, total, main_field, residual)


def _moment(times: Times, date: float | None) -> Array:
    """Seconds since 1970: of each reading, or else of the survey's date."""
    if times.dated:
        return times.seconds
    if date is None:
        raise InputError("The IGRF needs a date. Choose the date field, or give the survey date.")
    return np.asarray(date)


def _possible_readings(record: Record) -> Array:
    """The values, with NaN for blanks, dropouts and whatever else cannot be the Earth's field."""
    coded = np.isin(np.floor(record.values), BLANK_CODES) | (record.values >= HUGE_BLANK)
    measured = (record.values > 0) & ~coded
    if coded.any() and not measured.any():
        raise InputError(
            f"'{record.name}' holds only blanks ({_listed(record.values)}). Choose a field or a record that has "
            "readings of the total field."
        )
    if not measured.any() or not EARTH_FIELD[0] < np.median(record.values[measured]) < EARTH_FIELD[1]:
        raise InputError(
            f"'{record.name}' holds values near {np.nanmedian(record.values):.6g}, but the Earth's field is "
            "22,000 to 67,000 nT. Choose the measured total field in nT, not an anomaly."
        )
    possible = measured & (record.values > POSSIBLE_READING[0]) & (record.values <= POSSIBLE_READING[1])
    return np.where(possible, record.values, np.nan)


def _survey_readings(survey: Record, journal: RowJournal) -> Array:
    """The possible readings. Those far from the rest stay, since they may be what the survey is looking for."""
    values = _possible_readings(survey)
    screened = np.isnan(values) & ~np.isnan(survey.values)
    if screened.any():
        journal.warn(
            f"{journal.name_rows(screened)} hold blanks or values that cannot be the Earth's field in "
            f"'{survey.name}' ({_listed(survey.values[screened])}), and get {journal.blank}."
        )
    far = np.abs(values - np.nanmedian(values)) > GREAT_ANOMALY
    if far.any():
        journal.warn(
            f"{journal.name_rows(far)} lie over {GREAT_ANOMALY:,} nT from the survey's median "
            f"({_listed(values[far])}), and are kept. Unless they were read over ore or steel, blank them."
        )
    return values


def _base_readings(base: Record, journal: Journal) -> Array:
    """The possible readings that lie near the rest, as those of a sensor at rest must."""
    values = _possible_readings(base)
    known = np.sort(values[np.isfinite(values)])
    usual = known[(len(known) - 1) // 2]  # a reading, where the median could fall between two groups
    values[np.abs(values - usual) > GREATEST_STORM] = np.nan
    screened = np.isnan(values)
    if screened.any():
        journal.warn(
            f"{screened.sum():,} of {len(values):,} base readings in '{base.name}' are blank, impossible, or over "
            f"{GREATEST_STORM:,} nT from the usual {usual:,.0f} nT ({_listed(base.values[screened])}). They are "
            "left out of the base level and the diurnal variation."
        )
    return values


def _listed(values: Array) -> str:
    """The first few distinct values, for a message."""
    empty = np.isnan(values)
    names = [f"{value:.8g}" for value in np.unique(values[~empty])]
    return some_of(["empty", *names] if empty.any() else names)


def _despiked(record: Record, values: Array, options: MagneticOptions, journal: Journal) -> tuple[Array, Array]:
    """The record's screened ``values``, without spikes if so asked; and which were spikes."""
    if not options.despike:
        return values, np.zeros(len(values), bool)
    line = np.zeros(len(values)) if record.line is None else record.line
    values, spike = despike(values, line, options.spike_threshold)
    journal.log(f"Interpolated over {spike.sum():,} spikes in '{record.name}'.")
    return values, spike


def _without_lost_fixes(places: Places, journal: RowJournal) -> Places:
    """A receiver without a fix writes 0°, 0°, where the IGRF is that of the Gulf of Guinea."""
    distance = np.hypot(places.longitude, places.latitude)
    lost = distance == 0
    others = distance[distance > 0]
    if not lost.any() or not others.size or others.min() < NEAR_ORIGIN:
        return places
    journal.warn(f"{journal.name_rows(lost)} lie at 0°, 0°, far from the rest, and are taken to have no position.")
    return replace(places, latitude=np.where(lost, np.nan, places.latitude))


def _check_against_igrf(
    values: Array, intensity: Array, places: Places, height: Array, year: Array, journal: Journal
) -> None:
    """Warn if the readings as a whole cannot have been taken where and when they are said to be."""
    rows = np.flatnonzero(np.isfinite(values - intensity))
    if not rows.size:
        return
    misfit = float(np.median(values[rows] - intensity[rows]))
    if abs(misfit) < MISSES_IGRF:
        return
    finding = f"The median reading is {abs(misfit):,.0f} nT {'above' if misfit > 0 else 'below'} the IGRF."
    rows = rows[:: len(rows) // PLACES_TRIED + 1]
    longitude, latitude, height, year = (
        np.broadcast_to(each, values.shape)[rows] for each in (places.longitude, places.latitude, height, year)
    )
    if np.abs(longitude).max() <= 90:
        swapped = igrf(longitude=latitude, latitude=longitude, height=height, year=year)
        swapped_misfit = abs(float(np.median(values[rows] - swapped.intensity)))
        if swapped_misfit < FITS_IGRF:
            journal.warn(
                f"{finding} Latitude and longitude seem to be swapped: the other way round, at latitude "
                f"{np.median(longitude):.2f}° and longitude {np.median(latitude):.2f}°, the readings fit it to "
                f"{swapped_misfit:,.0f} nT. Exchange X and Y, and run again."
            )
            return
    journal.warn(
        f"{finding} Unless the whole survey is over strongly magnetic rock, latitude and longitude may be swapped "
        f"or have lost a sign, or the CRS, date or heights may be wrong. They were taken as latitude "
        f"{np.median(latitude):.2f}°, longitude {np.median(longitude):.2f}° and {np.median(height):,.0f} m, in "
        f"{int(np.median(year))}."
    )


def _diurnal(
    times: Times, moment: Array, base: Record, options: MagneticOptions, journal: Journal, chose: Chose
) -> Array:
    seconds, base_seconds = _on_one_calendar(times, base.times, moment)
    base_seconds = base_seconds - HOUR * options.base_shift
    values, _ = _despiked(base, _base_readings(base, journal), options, journal)
    longest_gap = MINUTE * options.base_gap if options.base_gap else None
    record = base_field_at(seconds, base_seconds, values, longest_gap)
    if np.isnan(record).all():
        raise InputError(
            f"The base record ({span_text(base_seconds)}) covers none of the survey ({span_text(seconds)}). "
            "Check dates and time zones."
        )
    mean = round(float(np.nanmean(values)), 2)
    level = options.base_level
    if level is None:
        level = mean
        chose("base_level", level, "the mean of the base record")
    elif abs(level - mean) > GREATEST_STORM:
        journal.warn(
            f"The base level of {level:,.0f} nT is far from the base record's mean of {mean:,.0f} nT, and shifts "
            "every result by the difference. Correct it, or leave it empty."
        )
    return record - level


def _on_one_calendar(survey: Times, base: Times, moment: Array) -> tuple[Array, Array]:
    """The seconds of both. If only one has dates, the other is put on the survey's day."""
    if survey.dated and not base.dated:
        first_day = np.nanmin(survey.seconds) // DAY
        if np.nanmax(survey.seconds) // DAY > first_day:
            raise InputError("The survey spans several days, so the base station needs dates too.")
        return survey.seconds, base.seconds + first_day * DAY
    if base.dated and not survey.dated:
        return survey.seconds + moment // DAY * DAY, base.seconds
    return survey.seconds, base.seconds
