"""Dates and times as people and instruments write them. Instants are seconds since 1970."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from enum import Enum

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from .column_names import words
from .numbers import is_blank

EPOCH = datetime(1970, 1, 1)  # naive, as are all times until an offset is applied
DAY = 86_400.0
SPREADSHEET_EPOCH = 25_569  # the day number of 1970-01-01
SERIAL_DAYS = (20_000, 60_000)  # a spreadsheet's day numbers for 1954 and 2064
CENTURY_PIVOT = 50  # a year of two digits is in the 1900s from this one on

_SECONDS_IN = {"Seconds": 1.0, "Minutes": 60.0, "Hours": 3600.0, "Days": DAY}
_PACKED = "hhmmss"  # 14:30:05 as the number 143005
TIME_UNITS = (*_SECONDS_IN, _PACKED)
_UNIT_WORDS = {
    **{unit.lower(): unit for unit in TIME_UNITS},
    **dict.fromkeys(["s", "sec", "secs"], "Seconds"),
    **dict.fromkeys(["min", "mins"], "Minutes"),
    **dict.fromkeys(["h", "hr", "hour"], "Hours"),
}


class DateOrder(Enum):
    DETECT = "Detect"
    DAY_FIRST = "Day, month, year"
    MONTH_FIRST = "Month, day, year"


class AmbiguousDates(InputError):
    """The dates make sense both with the day first and with the month first."""


_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_CLOCK = re.compile(
    r"(?:^|[T\s,]+)(\d{1,2}):\s?(\d{1,2})(?::\s?(\d{1,2}(?:[.,]\d+)?))?\s*([AP])?\.?(?:M\.?)?"
    r"\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d{1,2}(?::?\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
_DATE = re.compile(r"(\w{1,9}?)(?:st|nd|rd|th)?[-/., ]+(\w{1,9}?)(?:st|nd|rd|th)?[-/., ]+(\d{1,4})\.?", re.ASCII)


def _month(word: str) -> int:
    return next((n for n, name in enumerate(_MONTHS, 1) if len(word) > 2 and name.startswith(word.lower())), 0)


def parse_date(text: str, day_first: bool) -> float | None:
    """Midnight at the start of a date, or None if the text is none."""
    text = re.sub(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+", "", text.strip(), flags=re.IGNORECASE)
    match = re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)", text, re.ASCII) or _DATE.fullmatch(text)
    if match is None:
        return None
    first, second, third = match.groups()
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif _month(second) or (day_first and not _month(first)):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    if len(year) not in (2, 4):
        return None
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if full_year < CENTURY_PIVOT else 1900
    try:
        return (date(full_year, _month(month) or int(month), int(day)) - EPOCH.date()).days * DAY
    except ValueError:
        return None


def split_clock(text: str) -> tuple[str, float | None, float | None]:
    """What precedes a time of day, that time in seconds, and its stated offset from UTC in seconds."""
    text = text.strip()
    match = _CLOCK.search(text) if len(text) < 60 else None
    if match is None:
        return text, None, None
    hour = int(match[1])
    minute = int(match[2])
    second = float((match[3] or "0").replace(",", "."))
    half_of_day = (match[4] or "").upper()
    if hour > (12 if half_of_day else 24) or minute > 59 or second >= 61:
        return text, None, None
    if half_of_day:
        hour %= 12
    if half_of_day == "P":
        hour += 12
    offset = _zone_offset(match[5]) if match[5] else None
    return text[: match.start()], 3600 * hour + 60 * minute + second, offset


def _zone_offset(zone: str) -> float:
    """Seconds ahead of UTC, from such as Z, UTC+3 or -07:00."""
    signed = re.search(r"([+-])(\d\d?):?(\d\d)?$", zone)
    if signed is None:
        return 0.0
    size = 3600.0 * int(signed[2]) + 60 * int(signed[3] or 0)
    return -size if signed[1] == "-" else size


def parse_dates(texts: Sequence[str], order: DateOrder, column: str) -> Array:
    """Midnights, with NaN for what is no date."""
    distinct = sorted(set(texts))
    by_day = np.array([parse_date(text, day_first=True) for text in distinct], float)
    by_month = np.array([parse_date(text, day_first=False) for text in distinct], float)
    if order is DateOrder.DETECT:
        day_count = np.isfinite(by_day).sum()
        month_count = np.isfinite(by_month).sum()
        differing = [t for t, a, b in zip(distinct, by_day, by_month) if abs(a - b) > 0]
        # Nobody writes the month first with dots.
        if day_count == month_count and differing and "." not in differing[0]:
            raise AmbiguousDates(
                f"The date '{differing[0]}' in '{column}' could have the day or the month first. Set the "
                "date order, or write dates as 2024-01-31."
            )
        order = DateOrder.DAY_FIRST if day_count >= month_count else DateOrder.MONTH_FIRST
    lookup = dict(zip(distinct, by_day if order is DateOrder.DAY_FIRST else by_month))
    return np.array([lookup[text] for text in texts], float)


def parse_moments(cells: Sequence[str], order: DateOrder, column: str) -> tuple[Array, Array, Array]:
    """The date, time of day and stated UTC offset of each cell, in seconds, with NaN for a missing part."""
    known = {cell: split_clock(cell) for cell in set(cells)}
    parts = [known[cell] for cell in cells]
    dates = [text for text, _, _ in parts]
    days = parse_dates(dates, order, column)
    clock = np.array([seconds for _, seconds, _ in parts], float)
    offset = np.array([zone for _, _, zone in parts], float)
    follows_text = np.array([bool(text) for text in dates], bool)
    clock[np.isnan(days) & follows_text] = np.nan
    return days, clock, offset


def serial_moments(serial: Array, column: str) -> Array:
    """The instants of a spreadsheet's day numbers, with NaN for those outside 1954 to 2064."""
    plausible = (serial > SERIAL_DAYS[0]) & (serial < SERIAL_DAYS[1])
    if not plausible.any():
        raise InputError(f"Field '{column}' holds no dates. Write them as 2024-01-31.")
    return np.where(plausible, (serial - SPREADSHEET_EPOCH) * DAY, np.nan)


def named_time_unit(column: str) -> str:
    """The unit that a column's name states, as one of ``TIME_UNITS``; empty if it states none."""
    return next((_UNIT_WORDS[word] for word in words(column) if word in _UNIT_WORDS), "")


def elapsed_seconds(values: Array, unit: str) -> Array:
    """Plain numbers in one of ``TIME_UNITS``, as seconds."""
    if unit != _PACKED:
        return values * _SECONDS_IN[unit]
    hours = values // 10_000
    minutes = values // 100 % 100
    seconds = values % 100
    return hours * 3600 + minutes * 60 + seconds


def iso_text(seconds: float, zone: str = "Z") -> str | None:
    if not np.isfinite(seconds):
        return None
    moment = EPOCH + timedelta(seconds=round(seconds, 3))
    return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds") + zone


def as_iso_dates(cells: Sequence[str], order: DateOrder, column: str) -> list[str | None] | None:
    """A column of dates, with or without times, rewritten as ISO 8601; None if it is anything else."""
    first = next((cell for cell in cells if not is_blank(cell)), "")
    start = split_clock(first)[0]
    # Short forms such as 1-2-03 also name stations, so they count only under a telling title.
    if not re.search(r"\d{4}|[A-Za-z]{3}", start) and not re.search("dat|time|day|fecha", column, re.IGNORECASE):
        return None
    if start.isdigit() or (parse_date(start, True) is None and parse_date(start, False) is None):
        return None
    days, clock, offset = parse_moments(cells, order, column)
    if not all(is_blank(cells[row]) for row in np.flatnonzero(np.isnan(days))):
        return None
    moments = days + np.nan_to_num(clock) - np.nan_to_num(offset)
    texts = [iso_text(moment, "Z" if stated else "") for moment, stated in zip(moments, np.isfinite(offset))]
    return texts if np.isfinite(clock).any() else [text and text[:10] for text in texts]


def as_iso_serials(values: Array) -> list[str | None] | None:
    """A spreadsheet's day numbers as ISO 8601; None unless they all fall between 1954 and 2064."""
    if np.isnan(values).all() or np.nanmin(values) < SERIAL_DAYS[0] or np.nanmax(values) > SERIAL_DAYS[1]:
        return None
    texts = [iso_text(round((value - SPREADSHEET_EPOCH) * DAY, 1), "") for value in values.tolist()]
    return texts if np.nan_to_num(values % 1).any() else [text and text[:10] for text in texts]
