"""Tables, as text and as typed columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ..text.times import DateOrder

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
    merged_angle: str = ""  # as in its header

    @property
    def has_header(self) -> bool:
        return next(iter(self.columns)) != "field_1"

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
            copy += 1
            candidate = f"{stem}_{copy}"
        taken[candidate.lower()] = candidate
    return list(taken.values())


def as_floats(column: Array) -> Array:
    """A column of numbers with NaN for its blanks."""
    return np.ma.filled(column.astype(float), np.nan)


def text_column(cells: Iterable[str | None]) -> Array:
    return np.array([cell or None for cell in cells], object)
