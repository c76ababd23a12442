"""Terrain corrections from height estimates in the zones of Hammer (1939), Geophysics 4, 184."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.constants import SLAB_MGAL
from ..basics.grid import Array


@dataclass(frozen=True)
class Zone:
    inner: float  # metres
    outer: float
    compartments: int


_FEET = (6.56, 54.6, 175, 558, 1280, 2936, 5018, 8578, 14_662, 21_826, 32_490, 48_365, 71_996)
_COMPARTMENTS = (4, 6, 6, 8, 8, 12, 12, 12, 16, 16, 16, 16)
ZONES = {
    letter: Zone(0.3048 * inner, 0.3048 * outer, count)
    for letter, inner, outer, count in zip("BCDEFGHIJKLM", _FEET, _FEET[1:], _COMPARTMENTS)
}


def zone_correction(zone: Zone, relief: Array, density: float) -> Array:
    """mGal, from each compartment's mean height above or below the station (stations × compartments)."""
    ring = zone.outer - zone.inner + np.hypot(zone.inner, relief) - np.hypot(zone.outer, relief)
    return SLAB_MGAL * density * ring.mean(axis=1)
