"""The values that a method derives, logged and recorded as those of the parameters."""

from __future__ import annotations

from ...geophysics.modelling.choices import Chose
from ..framework.run import Run


def recorded_in(run: Run) -> Chose:
    """A setting has the name of its parameter, in lower case."""

    def chose(setting: str, value: float, reason: str) -> None:
        run.chose(setting.upper(), value, reason)

    return chose
