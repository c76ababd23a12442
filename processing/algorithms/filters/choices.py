"""Passing on the settings that a filter derives from the data."""

from __future__ import annotations

from ...geophysics.filters.choices import Chose
from ..framework.run import Run


def chosen_in(run: Run) -> Chose:
    """States and records them in the run, whose parameters have the settings' names in capitals."""

    def chose(setting: str, value: float, reason: str) -> None:
        run.chose(setting.upper(), value, reason)

    return chose
