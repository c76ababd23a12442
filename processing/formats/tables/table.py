"""Tables, and the typing of columns of text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Warn, some_of
from ..text.column_names import coordinate_kind, is_identifier, words
from ..text.numbers import (
    find_dummies,
    is_blank,
    likely_mark,
    looks_numeric,
    marks_that_fit,
    parse_numbers,
    split_unit,
)
from ..text.times import AmbiguousDates, DateOrder, as_iso_dates, as_iso_serials

MAX_COLUMNS = 1990  # a GeoPackage holds 2,000

#: Floats with NaN for blanks, integers (masked where blank), or objects: text and None.
Columns = dict[str, Array]


@dataclass(frozen=True)
class TableOptions:
    """What a file may leave open."""

    encoding: str = ""
    decimal_mark: str = ""  # "." or ","; empty to detect
    date_order: DateOrder = DateOrder.DETECT
    dummies: Sequence[float] | None = None  # None to detect
    sheet: str = ""


@dataclass
class Table:
    columns: Columns
    units: dict[str, str] = field(default_factory=dict)
    crs: str = ""  # what the file itself states, as an authority code, WKT or PROJ string
    decimal_mark: str = "."
    remark: str = ""  # for the log

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


class TextColumns:
    """Rows of text, stored by column in a few long strings: a string a cell would take ten times the memory."""

    def __init__(self, width: int) -> None:
        if width > MAX_COLUMNS:
            raise InputError(f"The table has {width:,} columns; at most {MAX_COLUMNS:,} can be imported.")
        self._pieces: list[list[str]] = [[] for _ in range(width)]
        self.rows = 0

    def extend(self, rows: Sequence[Sequence[str]]) -> None:
        self.rows += len(rows)
        for pieces, cells in zip(self._pieces, zip(*rows)):
            pieces.append("\0".join(cells))

    def contains(self, column: int, text: str) -> bool:
        return any(text in piece for piece in self._pieces[column])

    def cells(self, column: int) -> list[str]:
        return [cell.strip() for piece in self._pieces[column] for cell in piece.split("\0")]


def unique_names(names: Iterable[str]) -> list[str]:
    """Field names that differ in more than case, with one made up where it is missing."""
    taken: dict[str, str] = {}
    for number, name in enumerate(names, 1):
        candidate = stem = " ".join(name.split()) or f"field_{number}"
        copy = 1
        while candidate.lower() in taken:
            candidate = f"{stem}_{(copy := copy + 1)}"
        taken[candidate.lower()] = candidate
    return list(taken.values())


def as_floats(column: Array) -> Array:
    """A column of numbers with NaN for its blanks."""
    return np.ma.filled(column.astype(float), np.nan)


def text_column(cells: Iterable[str | None]) -> Array:
    return np.array([cell or None for cell in cells], object)


def type_columns(
    names: Sequence[str],
    text: TextColumns,
    options: TableOptions,
    warn: Warn,
    usual_mark: str = "",
    nulls: Mapping[str, float] | None = None,
    texts: Sequence[str] = (),
) -> Table:
    """Turn each column into numbers or ISO dates where all of it can be; otherwise it stays text.

    ``usual_mark`` is the decimal mark to assume when no number in the file settles it. ``nulls`` and
    ``texts`` are the dummies and the text columns that a header declares.
    """
    if not text.rows:
        raise InputError("The table has no rows of data.")
    file_mark = options.decimal_mark or _file_mark(names, text, usual_mark)
    table = Table({}, decimal_mark=file_mark)
    blanked = []
    for number, (title, name) in enumerate(zip(names, unique_names(names))):
        cells = text.cells(number)
        if not title.strip() and not any(cells):
            continue
        values, unit = (
            (None, "") if name in texts else _numbers(name, cells, file_mark, bool(options.decimal_mark))
        )
        if values is None:
            table.columns[name] = _text_or_dates(name, cells, options.date_order, warn, name in texts)
            continue
        if unit:
            table.units[name] = unit
        if "date" in words(name) and (days := as_iso_serials(values)):
            warn(f"The numbers in '{name}' were taken as a spreadsheet's days since 1900.")
            table.columns[name] = text_column(days)
            continue
        dummies, declared = options.dummies, values == (nulls or {}).get(name, np.nan)
        if dummies is None:
            dummies = find_dummies(values[~declared], coordinate_kind(name) is not None)
            dummies = [value for value in dummies if value < 0 or not is_identifier(name)]
        dummy = declared | np.isin(values, dummies)
        spelled = {cells[row] for row in np.flatnonzero(np.isnan(values))} - {""}
        if dummy.any() or spelled:
            marks = [f"{value:.10g}" for value in np.unique(values[dummy])] + sorted(spelled)
            count = int(dummy.sum()) + sum(cell in spelled for cell in cells)
            blanked.append(f"{some_of(marks, 3)} in '{name}' ({count:,})")
        values[dummy] = np.nan
        table.columns[name] = _whole_if_possible(values, text.contains(number, file_mark))
    if blanked:
        warn(f"Taken as blank: {some_of(blanked, 20)}.")
    return table


def _numbers(name: str, cells: list[str], mark: str, fixed_mark: bool) -> tuple[Array | None, str]:
    """The column's values and the unit written in its cells, if it is numeric."""
    if _must_stay_text(name, cells):
        return None, ""
    bare, unit = split_unit(cells)
    values = parse_numbers(bare, mark)
    if values is None and not fixed_mark:
        values = parse_numbers(bare, "," if mark == "." else ".")
    return None if values is not None and is_identifier(name) and np.isnan(values).all() else values, unit


def _whole_if_possible(values: Array, has_decimals: bool) -> Array:
    blank = np.isnan(values)
    filled = np.where(blank, 0, values)
    if has_decimals or blank.all() or (filled % 1).any() or np.abs(filled).max() > 2**53:
        return values
    return np.ma.array(filled.astype(np.int64), mask=blank) if blank.any() else filled.astype(np.int64)


def _must_stay_text(name: str, cells: Sequence[str]) -> bool:
    """Whether reading the cells as numbers would change a name, such as 007, 12E3 or 1.10 beside 1.1."""
    if coordinate_kind(name):
        return False
    joined = "\0" + "\0".join(cells) + "\0"
    if re.search(r"\0(?:0\d+|\d{16,})\0", joined):
        return not re.search(r"[.,]", joined) or is_identifier(name)
    if not is_identifier(name):
        return False
    if re.search(r"[\d.][eEdD]\d|[A-Za-z(]", joined):
        return True
    distinct = {cell for cell in set(cells) if not is_blank(cell)}
    return len({cell.rstrip("0") if "." in cell or "," in cell else cell for cell in distinct}) < len(distinct)


def _text_or_dates(name: str, cells: list[str], order: DateOrder, warn: Warn, declared: bool) -> Array:
    try:
        dates = None if is_identifier(name) else as_iso_dates(cells, order, name)
    except AmbiguousDates as doubt:
        warn(f"{doubt} The column is kept as it was written.")
        dates = None
    sample = [cell for cell in cells[:1000] if not is_blank(cell)]
    if not (dates or declared or is_identifier(name)) and 0.6 * len(sample) < sum(map(looks_numeric, sample)):
        odd = next((cell for cell in cells if not is_blank(cell) and not looks_numeric(cell)), None)
        if odd is not None:
            warn(f"Column '{name}' is mostly numbers, but is kept as text because it holds '{odd[:40]}'.")
    return text_column(dates or [None if cell == "*" else cell for cell in cells])


def _file_mark(names: Sequence[str], text: TextColumns, usual_mark: str) -> str:
    """The decimal mark that the columns vote for, since 1,234 alone could be either."""
    votes, doubtful = {".": 0, ",": 0}, None
    if not any(text.contains(column, ",") for column in range(len(names))):
        return "."
    for column, name in enumerate(names):
        marked = [cell for cell in text.cells(column) if "," in cell or "." in cell]
        sample = marked[:: len(marked) // 2000 + 1]
        fitting = marks_that_fit(sample)
        if len(fitting) == 1:
            votes[fitting.pop()] += 1
        elif fitting and likely_mark(sample) is None:
            doubtful = doubtful or (name, next(cell for cell in sample if "," in cell))
    if doubtful and votes["."] == votes[","] and not usual_mark:
        raise InputError(
            f"'{doubtful[1]}' in column '{doubtful[0]}' could have a decimal comma or a thousands "
            "separator, and no other number settles it. Set the decimal mark."
        )
    if votes["."] == votes[","]:
        return usual_mark or "."
    return "." if votes["."] > votes[","] else ","
