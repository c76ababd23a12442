"""The rows of a survey's table: numbering their labels, and telling the user about some of them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Journal

Label = TypeVar("Label", bound=Hashable)


@dataclass(frozen=True)
class RowJournal:
    """A journal that knows what its user calls the table and its rows."""

    journal: Journal
    table: str
    name_rows: Callable[[Array], str]  # counts and names those where a mask is true
    blank: str = "NULL"

    def log(self, message: str) -> None:
        self.journal.log(message)

    def note(self, message: str) -> None:
        self.journal.note(message)

    def warn(self, message: str) -> None:
        self.journal.warn(message)

    def incomplete(self, failed: Array, lacking: str, outcome: str = "") -> None:
        """Warn of the rows that ``failed``, or refuse if all did. By default their results are blank."""
        if failed.all():
            raise InputError(f"No row of {self.table} can be used: each lacks {lacking}.")
        if failed.any():
            outcome = outcome or f"get {self.blank}"
            self.warn(f"{self.name_rows(failed)} lack {lacking}, and {outcome}.")


def number_labels(labels: Sequence[Label]) -> tuple[list[Label], Array]:
    """The distinct labels in order of appearance, and each row's place among them."""
    places: dict[Label, int] = {}
    numbers = np.array([places.setdefault(label, len(places)) for label in labels], int)
    return list(places), numbers


def for_all_rows(values: Array, used: Array) -> Array:
    """Results for the ``used`` rows, with blanks for the others: NaN among floats, else masked integers."""
    whole = np.full(len(used), np.nan) if values.dtype.kind == "f" else np.ma.masked_all(len(used), int)
    whole[used] = values
    return whole
