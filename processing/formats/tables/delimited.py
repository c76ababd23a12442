"""Tables in text: separated by commas, semicolons, tabs or bars, or aligned with spaces."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn, some_of
from ...geophysics.basics.progress import SILENT, Progress
from ..text.aligned_columns import aligned_rows
from ..text.header import (
    COMMENT,
    SAMPLE_ROWS,
    Header,
    NumberedRow,
    Row,
    filled,
    find_header,
    is_rule,
    numeric_rows,
)
from ..text.numbers import looks_numeric
from .column_types import type_columns
from .table import Table, TableOptions, TextColumns

BATCH_ROWS = 2000  # few enough that the garbage collector never has many lists to visit
SPACES = " "
DELIMITER_ROWS = 60  # the last of the sample, which settle the delimiter
_SUMMARIES = ("total", "totals", "total:", "grand total", "sum", "average", "mean")


def parse_delimited(lines: list[str], options: TableOptions, warn: Warn, progress: Progress = SILENT) -> Table:
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        lines[0] = ""
    delimiter = declared[1] if declared else _find_delimiter(lines)
    if delimiter == SPACES:
        rows: Iterator[NumberedRow] = aligned_rows(lines)
    else:
        rows = _separated_rows(lines, delimiter)
    table_progress = progress.part(0, 0.6)
    header, text = collect_rows(rows, warn, lambda line: table_progress(line / len(lines)))
    lines.clear()
    return typed_table(header, text, options, warn, "," if delimiter == ";" else "")


def typed_table(header: Header, text: TextColumns, options: TableOptions, warn: Warn, mark: str) -> Table:
    table = type_columns(header.names, text, options, warn, mark)
    table.units |= {name: unit for name, unit in zip(header.names, header.units) if unit.strip("-")}
    table.merged_angle = header.merged_angle
    return table


def collect_rows(
    rows: Iterator[NumberedRow], warn: Warn, reached: Callable[[int], None] | None = None
) -> tuple[Header, TextColumns]:
    """Find the header among numbered rows, and gather the data below it."""
    batch = list(islice(rows, SAMPLE_ROWS))
    header = find_header([row for _, row in batch])
    width = len(header.names)
    names = [name.lower() for name in header.names]
    for line, row in batch[: header.first_row]:
        cells = " ".join(row).split()
        if cells and not COMMENT.match(cells[0]) and 2 * sum(map(looks_numeric, cells)) > len(cells) > 1:
            warn(f"Line {line} holds numbers but was taken as part of the title, and left out.")
    text = TextColumns(width)
    batch = batch[header.first_row :]
    not_data = {names[0], *_SUMMARIES}
    second = min(1, width - 1)
    short: list[int] = []
    notes: list[int] = []
    while batch:
        kept = []
        for line, row in batch:
            # Nearly every row passes this quick test, and is spared the others.
            if len(row) == width and row[0][:1].isalnum() and row[second] and row[0].lower() not in not_data:
                kept.append(row)
            elif not filled(row) or is_rule(row) or _is_comment(row, width) or _repeats(row, names):
                continue
            elif _is_note(row, width):
                notes.append(line)
            elif filled(row[width:]):
                raise InputError(
                    f"Line {line} has {len(row)} values where the table has {width} columns. A value may "
                    "hold the separator, as a decimal comma does; put such values in quotes."
                )
            else:
                if len(row) < width:
                    short.append(line)
                kept.append(row[:width] + [""] * (width - len(row)))
        text.extend(kept)
        if reached:
            reached(batch[-1][0])
        batch = list(islice(rows, BATCH_ROWS))
    if notes:
        warn(f"Left out as notes or totals: line {some_of(notes)}.")
    if short:
        warn(f"Line {some_of(short)}: fewer values than columns, so the last are blank. Is the file cut short?")
    return header, text


def _is_comment(row: Row, width: int) -> bool:
    """A name such as #12 at the start of a full row is data."""
    mark = COMMENT.match(row[0])
    return bool(mark and (len(row) != width or mark[0].endswith(" ") or not any(map(looks_numeric, row[1:]))))


def _repeats(row: Row, names: list[str]) -> bool:
    return [cell.strip().lower() for cell in row] == names[: len(row)]


def _is_note(row: Row, width: int) -> bool:
    sentence = filled(row) == 1 and len(row[0].split()) > 2
    if row[0].strip().lower() in _SUMMARIES:
        return True
    return not any(map(looks_numeric, row)) and (len(row) < width or sentence)


def _separated_rows(lines: Iterable[str], delimiter: str) -> Iterator[NumberedRow]:
    # An odd quote in a comment would swallow the lines that follow.
    fed = (line.replace('"', "") if line[:1] == "#" and line.count('"') % 2 else line for line in lines)
    reader = csv.reader((line + "\n" for line in fed), delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            spans_lines = reader.line_num > line + 1
            if spans_lines and any(_holds_rows(cell, delimiter) for cell in row):
                raise InputError(f"Line {line + 1} opens a quote that runs on into the following rows. Close it.")
            line = reader.line_num
            if row:
                yield line, row
    except csv.Error as error:
        raise InputError(f"Line {line + 1} cannot be split into values: {error}.") from error


def _holds_rows(cell: str, delimiter: str) -> bool:
    breaks = cell.count("\n")
    return breaks > 0 and cell.count(delimiter) > 2 * breaks


def _find_delimiter(lines: list[str]) -> str:
    sample = list(islice((line[:50_000] for line in lines if line.strip()), SAMPLE_ROWS))
    sample = sample[len(sample) // 3 :][-DELIMITER_ROWS:]  # clear of any title
    scores = {}
    for delimiter in "\t;,|":
        split = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in sample]
        data = numeric_rows([row for row in split if len(row) > 1])
        # Tabs that only align columns come in runs, or mixed with spaces.
        aligning = delimiter == "\t" and data and (_ragged_runs(data) or _holds_several_numbers(data))
        scores[delimiter] = 0 if aligning else sum(looks_numeric(cell) for row in data for cell in row)
    best = max(scores, key=lambda delimiter: scores[delimiter])
    by_spaces = sum(looks_numeric(cell) for line in sample if not COMMENT.match(line) for cell in line.split())
    holding = sum(best in line for line in sample)
    if best != ",":
        return best if scores[best] and 2 * holding > len(sample) else SPACES
    # Decimal commas between spaces also split into a few numbers, but into fewer than the spaces give.
    return best if scores[best] and (scores[best] >= by_spaces or _commas_separate(sample)) else SPACES


def _commas_separate(lines: list[str]) -> bool:
    """Whether the commas cannot all be decimal marks or thousands separators."""
    loose = sum(bool(re.search(r"\D,|,\D|\.\d+,\d", line)) for line in lines)
    return 2 * loose > len(lines)


def _ragged_runs(rows: Sequence[Row]) -> bool:
    return (
        len({len(row) for row in rows}) > 1
        and len({filled(row) for row in rows}) == 1
        and any("" in row[: filled(row)] for row in rows)
    )


def _holds_several_numbers(rows: Sequence[Row]) -> bool:
    crowded = (cell.split() for row in rows for cell in row if not looks_numeric(cell))
    return sum(len(parts) > 1 and all(map(looks_numeric, parts)) for parts in crowded) >= len(rows)
