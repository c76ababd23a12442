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
        if any(row is each for each in data) and (len(row) == width or not _reads_as_prose(row))
    )
    body = [
        (number, line)
        for number, line in numbered[start:]
        if not COMMENT.match(line) and any(character.isdigit() for character in line)
    ]
    odd = [number for number, line in body if len(_split_spaces(line)) != width]
    titles = [(number, _title_cells(line, width)) for number, line in numbered[:start]]
    narrow_title = any(1 < len(row) < width and not any(map(looks_numeric, row)) for _, row in titles[-1:])
    if odd or narrow_title:
        heading = next((line for _, line in numbered[:start][::-1] if not is_rule([line])), "")
        cuts = _column_gaps([line for _, line in body], heading)
        if cuts:
            spans = [slice(*ends) for ends in zip([0, *cuts], [*cuts, None])]
            titles = [(number, _title_cells(line, len(spans), spans)) for number, line in numbered[:start]]
            return iter(titles + [(n, [line.expandtabs()[span].strip() for span in spans]) for n, line in body])
        cut_short = odd == [body[-1][0]]
        if odd and not cut_short:
            raise InputError(
                f"Line {some_of(odd)}: not {width} values as in the other rows, and the columns are not "
                "aligned, so it is unclear which is which. Mark blanks with * and quote names with spaces."
            )
    return chain(titles, ((number, _split_spaces(line)) for number, line in numbered[start:]))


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


def _column_gaps(lines: list[str], heading: str) -> list[int]:
    """Where columns part: runs of spaces common to all lines. Empty if the lines are not aligned."""
    length = max(len(line.expandtabs()) for line in [heading, *lines])
    if length > 5000:
        return []

    def occupied(texts: Sequence[str]) -> list[bool]:
        used = np.zeros(length, bool)
        for text in texts:
            used[: len(text.expandtabs())] |= np.frombuffer(text.expandtabs().encode("utf-32-le"), "<u4") != 32
        return list(used)

    for texts in ([heading, *lines], lines):
        used = occupied(texts)
        starts = [place for place in range(1, length) if used[place] and not used[place - 1] and any(used[:place])]
        spans = [slice(*ends) for ends in zip([0, *starts], [*starts, None])]
        cells = [[line.expandtabs()[span] for span in spans] for line in lines[:: len(lines) // 2000 + 1]]
        crowded = any(
            len(parts := cell.split()) > 1 and sum(map(looks_numeric, parts)) > 1 for row in cells for cell in row
        )
        titled = len(_title_cells(heading, len(spans), spans)) == len(spans)
        if starts and not crowded and (titled or not heading or COMMENT.match(heading)):
            return starts
    return []
