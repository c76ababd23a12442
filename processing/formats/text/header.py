"""Finding the header, the units and the data among a table's first rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...geophysics.basics.errors import InputError
from .column_names import LATITUDE, LONGITUDE, coordinate_kind, names_position
from .numbers import is_blank, looks_numeric

Row = Sequence[str]
NumberedRow = tuple[int, list[str]]  # with its line in the file

SAMPLE_ROWS = 600  # searched for the header
TYPICAL_ROWS = 50  # the last of the sample, which show the columns that hold numbers
COMMENT = re.compile(r"\s*(?:#+|/+|!+|%+)\s*")
_RULE = re.compile(r"[-=_+|:\s]*[-=_]{3}[-=_+|:\s]*")
_UNIT = re.compile(
    r"[(\[].*[)\]]|-+|°\s?[nsew]?|%|units?|k?m|cm|ft|feet|met(er|re)s?|masl|m a\.?s\.?l\.?|dd|s|sec|min|h|utc"
    r"|(dec(imal|\.)?[ _]?)?deg(rees?|\.)?([ _]?(north|east|[nsew]))?|[mµμu]?gals?|g\.?u\.?|[µμu]?m/s(2|²|\^2)|nt"
    r"|gammas?|(kg/m|g/cm|t/m)(3|³)|g/cc|si|text|none|n/a|id|[ymd/-]{8,10}|hh:mm(:ss)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    names: list[str]  # empty strings where the table has no header
    units: list[str]
    first_row: int  # of the data
    merged_angle: str = ""  # a title such as Latitude that stands over several columns of numbers


def filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def is_rule(row: Row) -> bool:
    joined = "".join(row)
    return len(joined) < 2000 and bool(_RULE.fullmatch(joined))


def usual_width(rows: Sequence[Row]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0]


def numeric_rows(rows: Sequence[Row]) -> list[Row]:
    """The rows that are richest in numbers, which are data rather than titles or notes."""
    counts = [0 if row and COMMENT.match(row[0]) else sum(map(looks_numeric, row)) for row in rows]
    ranked = sorted(count for count in counts if count)
    if not ranked:
        return []
    upper_quartile = ranked[len(ranked) * 3 // 4]
    return [row for row, count in zip(rows, counts) if count > upper_quartile / 2]


def find_header(rows: Sequence[Row]) -> Header:
    data = numeric_rows(rows)
    if not data:
        raise InputError("The table has no rows of data: none of its first rows holds numbers.")
    width = usual_width(data)
    data = [row for row in data if len(row) == width][-TYPICAL_ROWS:]
    numeric = [c for c in range(width) if 2 * sum(looks_numeric(row[c]) for row in data) > len(data)]

    def is_data(row: Row) -> bool:
        cells = [row[column] for column in numeric if column < len(row)]
        numbers = sum(map(looks_numeric, cells))
        return 2 * numbers > len(numeric) and not COMMENT.match(row[0]) and 2 * len(row) > width

    first = next((number for number, row in enumerate(rows) if row and is_data(row)), None)
    if first is None:
        raise InputError("The table has no rows of data: its rows differ too much to tell its columns.")
    above = {number: _uncommented(rows[number]) for number in range(first) if not is_rule(rows[number])}
    named = [number for number, row in above.items() if _could_name(row, numeric, width)]
    merged_angle = _merged_angle(list(above.values()), numeric)
    if not named:
        return Header([""] * width, [], first, merged_angle)
    with_coordinates = [n for n in named if names_position(above[n])]
    uncommented = [number for number in named if not COMMENT.match(rows[number][0])]
    place = (with_coordinates or uncommented or named)[-1]
    names = above[place]
    units: list[str] = []
    start = place + 1
    for number, row in above.items():
        second_title = number in named and number == place + 1
        if number > place and (second_title or _is_units(row)):
            units = [cell.strip("()[] ") for cell in row]
            start = number + 1
    unnamed = [""] * (width - len(names))
    return Header(names + unnamed, units if len(units) == len(names) else [], start, merged_angle)


def _merged_angle(titles: Sequence[Row], numeric: list[int]) -> str:
    """A merged cell is saved as its text in the first of its columns, and blanks in the others."""
    for row in titles:
        for column, (title, following) in enumerate(zip(row, row[1:])):
            over_numbers = column in numeric and column + 1 in numeric
            if over_numbers and not following and coordinate_kind(title) in (LONGITUDE, LATITUDE):
                return title
    return ""


def _uncommented(row: Row) -> list[str]:
    cells = [cell.strip() for cell in row]
    if cells and (mark := COMMENT.match(cells[0])):
        rest = cells[0][mark.end() :]
        return [rest or cells[0], *cells[1:]]
    return cells


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row if cell.strip()]
    return 3 * sum(bool(_UNIT.fullmatch(cell.strip())) for cell in cells) > 2 * len(cells)


def _could_name(row: Row, numeric: list[int], width: int) -> bool:
    titles = sum(not is_blank(row[c]) and not looks_numeric(row[c]) for c in numeric if c < len(row))
    return len(row) >= width - 1 and 3 * titles >= 2 * len(numeric) and filled(row) > 1 and not _is_units(row)
