"""Numbers that users give in another unit than ours."""

from __future__ import annotations

from .messages import Warn


def in_kilograms(density: float, warn: Warn) -> float:
    """A density or contrast in kg/m³. One under 10 was meant as g/cm³."""
    if not 0 < abs(density) < 10:
        return density
    warn(f"A density of {density:g} is taken as g/cm³ and converted to {1000 * density:g} kg/m³.")
    return round(1000 * density, 6)
