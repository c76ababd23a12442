"""Lists of numbers typed into one text parameter."""

from __future__ import annotations

from ...formats.text.typed_lists import parse_list
from .run import Run


def read_numbers(run: Run, name: str, whole: bool = False) -> list[float]:
    label = run.algorithm.parameterDefinition(name).description()
    return parse_list(run.text(name), label, run.warn, whole)
