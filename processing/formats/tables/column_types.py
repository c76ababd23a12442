"""Turning columns of text into numbers or dates."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Warn, some_of
from ..text.column_names import coordinate_kind, is_identifier, words
from ..text.numbers import (
    SAMPLE_CELLS,
    find_dummies,
    is_blank,
    likely_mark,
    looks_numeric,
    marks_that_fit,
    parse_numbers,
    split_unit,
)
from ..text.times import AmbiguousDates, DateOrder, as_iso_dates, as_iso_serials
from .table import Table, TableOptions, TextColumns, text_column, unique_names

MOSTLY = 0.6  # a column of text with a greater share of numbers gets a warning
LARGEST_EXACT_WHOLE = 2**53  # that a float holds


@dataclass(frozen=True)
class _Numbers:
    values: Array
    unit: str  # as written in the cells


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
    nulls = nulls or {}
    file_mark = options.decimal_mark or _file_mark(names, text, usual_mark)
    table = Table({}, decimal_mark=file_mark)
    blanked = []
    for number, (title, name) in enumerate(zip(names, unique_names(names))):
        cells = text.cells(number)
        if not title.strip() and not any(cells):
            continue
        numbers = None if name in texts else _numbers(name, cells, file_mark, bool(options.decimal_mark))
        if numbers is None:
            table.columns[name] = _text_or_dates(name, cells, options.date_order, warn, name in texts)
            continue
        values = numbers.values
        if numbers.unit:
            table.units[name] = numbers.unit
        days = as_iso_serials(values) if "date" in words(name) else None
        if days:
            warn(f"The numbers in '{name}' were taken as a spreadsheet's days since 1900.")
            table.columns[name] = text_column(days)
            continue
        dummy = _dummy_rows(name, values, nulls.get(name, np.nan), options.dummies)
        if summary := _blanks_summary(name, cells, values, dummy):
            blanked.append(summary)
        values[dummy] = np.nan
        table.columns[name] = _whole_if_possible(values, text.contains(number, file_mark))
    if blanked:
        warn(f"Taken as blank: {some_of(blanked, 20)}.")
    return table


def _numbers(name: str, cells: list[str], mark: str, fixed_mark: bool) -> _Numbers | None:
    """None if the column is not numeric."""
    if _must_stay_text(name, cells):
        return None
    bare, unit = split_unit(cells)
    values = parse_numbers(bare, mark)
    if values is None and not fixed_mark:
        values = parse_numbers(bare, "," if mark == "." else ".")
    if values is None or (is_identifier(name) and np.isnan(values).all()):
        return None
    return _Numbers(values, unit)


def _dummy_rows(name: str, values: Array, null: float, dummies: Sequence[float] | None) -> Array:
    declared = values == null
    if dummies is None:
        found = find_dummies(values[~declared], coordinate_kind(name) is not None)
        dummies = [value for value in found if value < 0 or not is_identifier(name)]  # station 9999 is a station
    return declared | np.isin(values, dummies)


def _blanks_summary(name: str, cells: list[str], values: Array, dummy: Array) -> str:
    """The dummies and the words that stand for blanks in a column, with their count. Empty if there are none."""
    spelled = {cells[row] for row in np.flatnonzero(np.isnan(values))} - {""}
    if not dummy.any() and not spelled:
        return ""
    marks = [f"{value:.10g}" for value in np.unique(values[dummy])] + sorted(spelled)
    count = int(dummy.sum()) + sum(cell in spelled for cell in cells)
    return f"{some_of(marks, 3)} in '{name}' ({count:,})"


def _whole_if_possible(values: Array, has_decimals: bool) -> Array:
    blank = np.isnan(values)
    filled = np.where(blank, 0, values)
    if has_decimals or blank.all() or (filled % 1).any() or np.abs(filled).max() > LARGEST_EXACT_WHOLE:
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
    as_numbers = {cell.rstrip("0") if "." in cell or "," in cell else cell for cell in distinct}
    return len(as_numbers) < len(distinct)


def _text_or_dates(name: str, cells: list[str], order: DateOrder, warn: Warn, declared: bool) -> Array:
    try:
        dates = None if is_identifier(name) else as_iso_dates(cells, order, name)
    except AmbiguousDates as doubt:
        warn(f"{doubt} The column is kept as it was written.")
        dates = None
    sample = [cell for cell in cells[:1000] if not is_blank(cell)]
    meant_as_text = dates or declared or is_identifier(name)
    if not meant_as_text and sum(map(looks_numeric, sample)) > MOSTLY * len(sample):
        odd = next((cell for cell in cells if not is_blank(cell) and not looks_numeric(cell)), None)
        if odd is not None:
            warn(f"Column '{name}' is mostly numbers, but is kept as text because it holds '{odd[:40]}'.")
    return text_column(dates or [None if cell == "*" else cell for cell in cells])


def _file_mark(names: Sequence[str], text: TextColumns, usual_mark: str) -> str:
    """The decimal mark that the columns vote for, since 1,234 alone could be either."""
    if not any(text.contains(column, ",") for column in range(len(names))):
        return "."
    votes = {".": 0, ",": 0}
    doubt = ""
    for column, name in enumerate(names):
        marked = [cell for cell in text.cells(column) if "," in cell or "." in cell]
        sample = marked[:: len(marked) // SAMPLE_CELLS + 1]
        fitting = marks_that_fit(sample)
        if len(fitting) == 1:
            votes[fitting.pop()] += 1
        elif fitting and not doubt and likely_mark(sample) is None:
            example = next(cell for cell in sample if "," in cell)
            doubt = f"'{example}' in column '{name}'"
    if votes["."] != votes[","]:
        return "." if votes["."] > votes[","] else ","
    if doubt and not usual_mark:
        raise InputError(
            f"{doubt} could have a decimal comma or a thousands separator, and no other number settles it. Set "
            "the decimal mark."
        )
    return usual_mark or "."
