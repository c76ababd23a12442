"""Dumps of Scintrex CG-5 and CG-6 and ZLS Burris gravimeters, told apart by their content."""

from __future__ import annotations

import math
from pathlib import Path

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn, some_of
from ..text.decoding import read_lines
from .burris import is_burris, mark_tide, read_burris
from .cg5 import Cg5Reader, is_cg5
from .cg6 import is_cg6, read_cg6
from .reading import Reading

SNIFFED_LINES = 300


def read_gravimeter(path: Path, warn: Warn) -> tuple[str, list[Reading]]:
    """The meter's model and its readings, in mGal and on the meter's own clock."""
    lines = read_lines(path, warn)
    start = "\n".join(lines[:SNIFFED_LINES])
    if is_cg6(start):
        model = "CG-6"
        rows = read_cg6(lines)
    elif is_burris(lines[:SNIFFED_LINES]):
        model = "Burris"
        rows = read_burris(lines)
    elif is_cg5(start):
        model = "CG-5"
        rows = Cg5Reader(warn).read(lines)
    else:
        raise InputError(
            f"{path.name} is not a Scintrex CG-5 or CG-6 or a ZLS Burris dump. Adjust gravity network also "
            "takes any table of station, time and reading."
        )
    readings = []
    unread = []
    for number, reading in rows:
        if reading and reading.station and math.isfinite(reading.clock + reading.value):
            readings.append(reading)
        else:
            unread.append(number)
    if not readings:
        cause = f" Line {some_of(unread)} could not be read." if unread else ""
        raise InputError(f"{path.name} looks like a {model} dump, but holds no readings.{cause}")
    if unread:
        warn(f"{path.name}: line {some_of(unread)} is damaged or cut short, and was left out.")
    if model == "Burris":
        mark_tide(readings)
    return model, readings
