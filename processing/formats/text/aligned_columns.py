"""Splitting text whose columns are parted by spaces."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import some_of
from .header import COMMENT, SAMPLE_ROWS, NumberedRow, Row, is_rule, numeric_rows, usual_width
from .numbers import looks_numeric

NumberedLine = tuple[int, str]

LONGEST_ALIGNED_LINE = 5000  # characters
CHECKED_LINES = 2000  # about this many, spread over the file, are checked against the columns found


def _split_spaces(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"(?=\s|$)|(\S+)', line)]


def aligned_rows(lines: list[str]) -> Iterator[NumberedRow]:
    """Split at spaces or, where blank cells or spaces within values upset that, at the aligned gaps."""
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line and not line.isspace()]
    sample = [_split_spaces(line) for _, line in numbered[:SAMPLE_ROWS]]
    data = numeric_rows(sample)
    if not data:
        return iter([])
    width = usual_width(data)
    start = next(
        place
        for place, row in enumerate(sample)
        if row in data and (len(row) == width or not _reads_as_prose(row))
    )
    above = numbered[:start]
    body = [(number, line) for number, line in numbered[start:] if _could_be_data(line)]
    odd = [number for number, line in body if len(_split_spaces(line)) != width]
    titles = [(number, _title_cells(line, width)) for number, line in above]
    last_title = titles[-1][1] if titles else []
    narrow_title = 1 < len(last_title) < width and not any(map(looks_numeric, last_title))
    if odd or narrow_title:
        heading = next((line for _, line in reversed(above) if not is_rule([line])), "")
        spans = _column_spans([line for _, line in body], heading)
        if spans:
            return _cut_rows(above, body, spans)
        cut_short = odd == [body[-1][0]]
        if odd and not cut_short:
            raise InputError(
                f"Line {some_of(odd)}: not {width} values as in the other rows, and the columns are not "
                "aligned, so it is unclear which is which. Mark blanks with * and quote names with spaces."
            )
    return chain(titles, ((number, _split_spaces(line)) for number, line in numbered[start:]))


def _could_be_data(line: str) -> bool:
    return not COMMENT.match(line) and any(character.isdigit() for character in line)


def _cut_rows(above: list[NumberedLine], body: list[NumberedLine], spans: list[slice]) -> Iterator[NumberedRow]:
    for number, line in above:
        yield number, _title_cells(line, len(spans), spans)
    for number, line in body:
        expanded = line.expandtabs()
        yield number, [expanded[span].strip() for span in spans]


def _reads_as_prose(row: Row) -> bool:
    return 2 * sum(map(looks_numeric, row)) <= len(row)


def _title_cells(line: str, width: int, spans: Sequence[slice] = ()) -> list[str]:
    """Split a line above the data so that, if it names the columns, it has one cell for each."""
    mark = COMMENT.match(line)
    bare = line[mark.end() :] if mark else line
    attempts = [
        _split_spaces(bare),
        re.split(r"\s{2,}|\t", bare.strip()),
        re.findall(r"\S+(?:\s[(\[][^)\]]*[)\]])?", bare),
        [cell.strip() for cell in re.split("[,;]", bare)],
    ]
    if spans and not any(re.match(r"\S\S", line[span.start - 1 :]) for span in spans[1:]):
        attempts.append([line[span].strip() for span in spans])
    cells = next((cells for cells in attempts if len(cells) == width), [bare.strip()])
    return ["#" + cells[0], *cells[1:]] if mark else cells


def _column_spans(lines: list[str], heading: str) -> list[slice]:
    """The columns between runs of spaces that all lines share. Empty if the lines are not aligned."""
    length = max(len(line.expandtabs()) for line in [heading, *lines])
    if length > LONGEST_ALIGNED_LINE:
        return []
    checked = [line.expandtabs() for line in lines[:: len(lines) // CHECKED_LINES + 1]]
    for texts in ([heading, *lines], lines):
        cuts = _word_starts(texts, length)[1:]
        spans = [slice(start, end) for start, end in zip([0, *cuts], [*cuts, None])]
        crowded = any(_holds_several_numbers(line[span]) for line in checked for span in spans)
        titled = len(_title_cells(heading, len(spans), spans)) == len(spans)
        if cuts and not crowded and (titled or not heading or COMMENT.match(heading)):
            return spans
    return []


def _word_starts(lines: Sequence[str], length: int) -> list[int]:
    """Where words would start if the lines were printed over one another."""
    used = np.zeros(length, bool)
    for line in lines:
        characters = np.frombuffer(line.expandtabs().encode("utf-32-le"), "<u4")
        used[: len(characters)] |= characters != ord(" ")
    after_space = np.r_[True, ~used[:-1]]
    return np.flatnonzero(used & after_space).tolist()


def _holds_several_numbers(cell: str) -> bool:
    parts = cell.split()
    return len(parts) > 1 and sum(map(looks_numeric, parts)) > 1
