"""Lists of numbers typed into one text parameter."""

from __future__ import annotations

import re

from ...formats.text.numbers import parse_number
from ...geophysics.basics.errors import InputError
from .run import Run


def numbers_in(text: str, label: str) -> list[float]:
    values = [parse_number(part) for part in re.split(r"[\s;,]+", text.strip()) if part]
    if None in values:
        raise InputError(f"'{label}' must be numbers parted by spaces, with a point for decimals, not '{text}'.")
    return [value for value in values if value is not None]


def read_numbers(run: Run, name: str) -> list[float]:
    text = run.text(name)
    return numbers_in(text, run.algorithm.parameterDefinition(name).description())
