"""Observation files of UBC-GIF's GRAV3D and MAG3D: a count, then easting, northing, elevation, value, error."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn
from ..text.numbers import parse_number
from .column_types import type_columns
from .table import Table, TableOptions, TextColumns

# The rows of each kind of header.
GRAVITY = 1
MAGNETICS = 3

_COMMENT = re.compile(r"!|(?<=\d)\s+(?:a?inc|ndat|#)", re.IGNORECASE)


def _rows(lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        cells = _COMMENT.split(line)[0].replace(",", " ").split()
        if cells:
            yield number, cells


def header_rows(lines: Sequence[str]) -> int:
    """1 for gravity, 3 for magnetics, whose count follows two directions; 0 if this is another kind of file."""
    rows = [cells for _, cells in islice(_rows(lines), 4)]
    for count in (GRAVITY, MAGNETICS):
        start = rows[: count + 1]
        if len(start) > count and all(parse_number(cell) is not None for row in start for cell in row[:9]):
            *directions, total, first = start
            counted = len(total) == 1 and total[0].isascii() and total[0].isdigit() and len(total[0]) < 12
            if counted and len(first) >= 3 and all(len(row) in (2, 3) for row in directions):
                return count
    return 0


def parse_ubc(lines: list[str], options: TableOptions, warn: Warn) -> Table:
    count = header_rows(lines)
    rows = list(_rows(lines))
    header = [cells for _, cells in rows[:count]]
    rows = rows[count:]
    each_own_direction = count == MAGNETICS and header[1][2:] == ["0"]
    direction = ["incl", "decl"] if each_own_direction else []
    names = ["easting", "northing", "elevation", *direction, "anomaly", "error"]
    width = len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width or width > len(names):
            raise InputError(
                f"Line {number} has {len(cells)} values, not {min(width, len(names))}. Is it cut short?"
            )
    if len(rows) != int(header[-1][0]):
        warn(f"The file's header counts {int(header[-1][0]):,} observations, but it holds {len(rows):,}.")
    text = TextColumns(width)
    text.extend([cells for _, cells in rows])
    table = type_columns(names[:width], text, options, warn, ".")
    unit = "nT" if count == MAGNETICS else "mGal"
    table.units = {name: unit for name in ("anomaly", "error") if name in table.columns}
    if count == MAGNETICS:
        table.remark = f"The file's inducing field (inclination, declination, nT): {', '.join(header[0])}."
    return table
