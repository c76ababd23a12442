"""How a computation tells its user what it found, whether they are in QGIS or in Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

Warn = Callable[[str], None]
#: Is told of a setting that was left open: its name, the value derived for it, and the reason.
Chose = Callable[[str, "float | str", str], None]


class Journal(Protocol):
    def log(self, message: str) -> None:
        """Say what was done."""

    def note(self, message: str) -> None:
        """State a finding that a report should repeat."""

    def warn(self, message: str) -> None:
        """Say why the result may not be what the user expects."""


class _Mute:
    def log(self, message: str) -> None:
        pass

    note = warn = log


#: For a step that is repeated many times, whose findings would flood the log.
MUTE: Journal = _Mute()


def some_of(items: list[Any], shown: int = 5) -> str:
    """The first few items of a list, for a message."""
    listed = ", ".join(str(item) for item in items[:shown])
    return f"{listed} and {len(items) - shown:,} more" if len(items) > shown else listed
