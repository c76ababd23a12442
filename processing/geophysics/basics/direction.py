"""The direction of a magnetic field or of a magnetisation."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Direction:
    """Degrees: inclination positive down, declination clockwise from grid north."""

    inclination: float
    declination: float

    @property
    def vector(self) -> tuple[float, float, float]:
        """East, north and down."""
        dip, bearing = math.radians(self.inclination), math.radians(self.declination)
        return math.cos(dip) * math.sin(bearing), math.cos(dip) * math.cos(bearing), math.sin(dip)
