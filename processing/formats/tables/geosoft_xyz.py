"""Geosoft XYZ: rows of values under Line and Tie records, with comments that start with a slash."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn
from ...geophysics.basics.progress import Progress
from ..text.column_names import names_position
from ..text.decoding import split_quoted
from ..text.header import is_rule, usual_width
from ..text.numbers import looks_numeric
from .column_types import type_columns
from .delimited import BATCH_ROWS
from .table import Table, TableOptions, TextColumns

RecordRow = tuple[str, Sequence[object]]  # the record, such as "Tie 10" or an empty string, and the values

LINE_TYPES = ("Line", "Tie", "Base", "Trend", "Test", "Special", "Random")
_SHORT_TYPES = {"L": "Line", "T": "Tie"}
# Such as "Line 10", "Tie Line: 20", "L10" and "Line 10 5 2020/03/04", which adds the flight and the date.
_RECORD = re.compile(
    rf"\s*(?:({'|'.join(LINE_TYPES)})(?: ?line)?(?:[\s:,]+|(?=\d))|([LT])(?=\d))([^\s,]*\d[^\s,]*|[A-Z]{{1,2}})"
    r"(?:\s+(\d+)\s+(\d+[/-]\d+[/-]\d+))?[\s,]*$",
    re.IGNORECASE,
)
_PROSE = {"in", "of", "and", "the", "are", "is", "for", "from"}
_FLIGHT_OR_DATE = re.compile(r"\s*//\s*(flight|date)\s+(\S+)", re.IGNORECASE)


def _cells(line: str) -> list[str]:
    if '"' in line:
        return split_quoted(line)
    # Decimal commas stand between digits, once in a number.
    if "," in line and re.search(r"\D,|,\D|[.,]\d+,", line):
        return [cell.strip() for cell in line.split(",")]
    return line.split()


def _is_data(line: str) -> bool:
    return line.lstrip()[:1] not in ("", "/") and not _RECORD.match(line)


def is_geosoft_xyz(lines: Sequence[str]) -> bool:
    """Whether numbers follow a record among the first lines. A title such as "Line 3" has a header below it."""
    rows = [line[:2000] for line in islice(lines, 5000) if line.lstrip()[:1] not in ("", "/")]
    first = next((place for place, line in enumerate(rows) if _RECORD.match(line)), len(rows))
    below = next(filter(_is_data, rows[first:]), "")
    # Above the record there may be a header, or rows that belong to no line.
    plain_above = first < 2 or any(map(looks_numeric, _cells(rows[0])))
    return plain_above and ";" not in below and sum(map(looks_numeric, _cells(below))) > 1


def parse_geosoft_xyz(lines: list[str], options: TableOptions, warn: Warn, progress: Progress) -> Table:
    title = next((number for number, line in enumerate(lines) if _is_data(line)), 0)
    if not any(map(looks_numeric, _cells(lines[title]))):
        lines[title] = "/" + lines[title]
    sample = [_cells(line) for line in islice(filter(_is_data, lines), 200)]
    if not sample:
        raise InputError("The table has no rows of data.")
    width = usual_width(sample)
    first = next(number for number, line in enumerate(lines) if _is_data(line))
    last = next(number for number in range(len(lines), 0, -1) if lines[number - 1].strip())
    names = _names(lines[:first], width)
    state = {"line": "", "line_type": "", "flight": "", "date": ""}
    text = TextColumns(width + len(state))
    batch: list[list[str]] = []
    for number, line in enumerate(lines, 1):
        if _is_data(line):
            cells = _cells(line)
            if len(cells) == width:
                batch.append([*cells, *state.values()])
            elif number == last and len(cells) < width:
                warn(f"Line {number}, the last, is cut short and was left out.")
            else:
                raise InputError(f"Line {number} has {len(cells)} values, not {width}. Mark blanks with *.")
        elif record := _RECORD.match(line):
            word, letter, name, flight, date = record.groups()
            kind = word or _SHORT_TYPES[letter.upper()]
            state.update(line=name, line_type=kind.upper())
            if flight:
                state.update(flight=flight, date=date)
        elif remark := _FLIGHT_OR_DATE.match(line):
            state[remark[1].lower()] = remark[2]
        if len(batch) == BATCH_ROWS or number == len(lines):
            text.extend(batch)
            batch = []
            progress(0.6 * number / len(lines))
    lines.clear()
    # Without a name, a column that stayed empty is dropped.
    added = [name if value else "" for name, value in state.items()]
    return type_columns(names + added, text, options, warn)


def _names(above: list[str], width: int) -> list[str]:
    comments = [_cells(line.strip().lstrip("/")) for line in above if line.lstrip().startswith("/")]
    fitting = [c for c in comments if len(c) == width and not is_rule(c) and not any(map(looks_numeric, c[:2]))]
    fitting = [cells for cells in fitting if not _PROSE.intersection(cells)]
    with_coordinates = [cells for cells in fitting if names_position(cells)]
    candidates = with_coordinates or fitting
    return candidates[-1] if candidates else [f"field_{number + 1}" for number in range(width)]


def line_record(line: str, kind: str) -> str:
    """The record that opens a line, such as "Tie 10". Its name must be a letter or two, or hold a digit."""
    word = next((each for each in LINE_TYPES if kind and each.lower().startswith(kind.lower()[:3])), "Line")
    name = re.sub(r"[\s,]+", "_", line)
    if not re.fullmatch("[A-Za-z]{1,2}|.*[0-9].*", name):
        name += "0"
    return f"{word} {name}"


def crs_remark(crs_name: str) -> str:
    return f"CRS: {crs_name or 'not known'}."


def write_geosoft_xyz(path: Path, remark: str, names: Sequence[str], rows: Iterable[RecordRow]) -> None:
    """A record is written wherever it changes."""
    titles = ["_".join(name.split()) for name in names]
    with path.open("w", encoding="utf-8") as file:
        file.write(f"// {' '.join(remark.split())}\n/ {' '.join(titles)}\n")
        current = ""
        for record, values in rows:
            if record != current:
                file.write(f"{record}\n")
                current = record
            file.write(" ".join(map(_written, values)) + "\n")


def _written(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}" if abs(value) < 1e99 else "*"
    text = " ".join(str("" if value is None else value).replace('"', "'").split())
    return f'"{text}"' if re.search("[ ,]", text) else text or "*"
