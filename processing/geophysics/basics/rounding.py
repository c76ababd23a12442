"""Round numbers for cell sizes, intervals and legends."""

from __future__ import annotations

import math


def nearest_round(value: float, steps: tuple[float, ...] = (1, 2, 2.5, 5, 10)) -> float:
    """The nearest, by ratio, of 1, 2, 2.5 and 5 times a power of ten."""
    exponent = math.floor(math.log10(value))
    step = min(steps, key=lambda candidate: abs(math.log(candidate * 10.0**exponent / value)))
    return float(f"{step}e{exponent}")


def significant(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def roundest_between(low: float, high: float) -> float:
    """The number with the fewest digits in a closed range."""
    if low <= 0 <= high:
        return 0.0
    middle = (low + high) / 2
    start = math.ceil(math.log10(max(abs(low), abs(high))))
    for exponent in range(start, start - 16, -1):
        for step in (10, 5, 2):
            count = round(middle / (step * 10.0 ** (exponent - 1)))
            candidate = float(f"{count * step}e{exponent - 1}")
            if low <= candidate <= high:
                return candidate
    return middle
