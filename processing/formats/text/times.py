"""Dates and times as people and instruments write them. Instants are seconds since 1970."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from enum import Enum

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from .numbers import is_blank

EPOCH = datetime(1970, 1, 1)  # naive, as are all times until an offset is applied
DAY = 86_400.0
SPREADSHEET_EPOCH = 25_569  # the day number of 1970-01-01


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
    try:
        full_year = {2: int(year) + (2000 if int(year) < 50 else 1900), 4: int(year)}[len(year)]
        return (date(full_year, _month(month) or int(month), int(day)) - EPOCH.date()).days * DAY
    except (KeyError, ValueError):
        return None


def split_clock(text: str) -> tuple[str, float | None, float | None]:
    """What precedes a time of day, that time in seconds, and its stated offset from UTC in seconds."""
    text = text.strip()
    match = _CLOCK.search(text) if len(text) < 60 else None
    if match is None:
        return text, None, None
    hour, minute, second = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
    if hour > (12 if match[4] else 24) or minute > 59 or second >= 61:
        return text, None, None
    if match[4]:
        hour = hour % 12 + 12 * (match[4].upper() == "P")
    offset = 0.0 if match[5] else None
    if zone := re.search(r"([+-])(\d\d?):?(\d\d)?$", match[5] or ""):
        offset = float(zone[1] + "1") * (3600 * int(zone[2]) + 60 * int(zone[3] or 0))
    return text[: match.start()], 3600 * hour + 60 * minute + second, offset


def parse_dates(texts: Sequence[str], order: DateOrder, column: str) -> Array:
    """Midnights, with NaN for what is no date."""
    distinct = sorted(set(texts))
    by_day, by_month = (np.array([parse_date(text, first) for text in distinct], float) for first in (True, False))
    if order is DateOrder.DETECT:
        day_count, month_count = np.isfinite(by_day).sum(), np.isfinite(by_month).sum()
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
    days = parse_dates([part[0] for part in parts], order, column)
    clock, offset = (np.array([part[place] for part in parts], float) for place in (1, 2))
    clock[np.isnan(days) & np.array([bool(part[0]) for part in parts], bool)] = np.nan
    return days, clock, offset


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
    if np.isnan(values).all() or np.nanmin(values) < 20_000 or np.nanmax(values) > 60_000:
        return None
    texts = [iso_text(round((value - SPREADSHEET_EPOCH) * DAY, 1), "") for value in values.tolist()]
    return texts if np.nan_to_num(values % 1).any() else [text and text[:10] for text in texts]
