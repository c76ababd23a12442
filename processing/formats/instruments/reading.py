"""A gravimeter's reading, and the cells that its dumps are written in."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Optional

import numpy as np

from ...geophysics.basics.grid import Array
from ..text.numbers import likely_mark, parse_leniently
from ..text.times import split_clock

NAN = math.nan
LONGEST_ROW = 10_000  # characters


@dataclass
class Reading:
    """``value`` is the meter's final one, which holds ``tide`` if ``tide_applied``. Gravity is in mGal."""

    station: str
    clock: float  # seconds since 1970 on the meter's clock
    value: float
    meter: str = ""
    line: str = ""
    deviation: float = NAN
    tilt_x: float = NAN  # arc seconds
    tilt_y: float = NAN
    tide: float = NAN
    tide_applied: bool = False
    instrument_height: float = NAN
    longitude: float = NAN
    latitude: float = NAN
    elevation: float = NAN
    tide_longitude: float = NAN  # the position that the meter was given for its tide
    tide_latitude: float = NAN
    stated_offset: float = NAN  # hours by which the file says its clock is ahead of UTC
    enabled: bool = True


#: Each row's line in the file, with None for a row that is damaged.
NumberedReadings = Iterator[tuple[int, Optional[Reading]]]


def values_of(readings: list[Reading], attribute: str) -> Array:
    return np.array([getattr(reading, attribute) for reading in readings])


def number_in(text: str | None) -> float:
    return numbers_in([text or ""])[0]


def numbers_in(cells: list[str]) -> list[float]:
    """Meters write no thousands separators, so a comma is a decimal mark unless the row shows otherwise."""
    return list(parse_leniently(cells, likely_mark(cells) or ",").tolist())


def time_of_day(text: str) -> float:
    """Seconds since midnight, or NaN if the text is anything else."""
    rest, seconds, _ = split_clock(text)
    return NAN if rest or seconds is None else seconds


def header_setting(line: str) -> tuple[str, str]:
    """The key, in lower case, and the value of a line such as "/ GMT DIFF.: 3.0"."""
    key, _, value = line.lstrip("/ \t").partition(":")
    return " ".join(key.lower().split()), value.strip()


def split_row(line: str, columns: int) -> list[str]:
    """At the separator that would give most of the columns expected, or else at spaces."""
    for separator in "\t;,":
        if line.count(separator) >= columns * 3 // 4:
            return [cell.strip() for cell in next(csv.reader([line[:LONGEST_ROW]], delimiter=separator))]
    return line.split()
