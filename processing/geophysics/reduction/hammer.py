"""Terrain corrections from height estimates in the zones of Hammer (1939), Geophysics 4, 184."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..basics.constants import SLAB_MGAL
from ..basics.grid import Array
from ..basics.messages import Warn
from .table_rows import RowJournal

FOOT = 0.3048  # m
SEAM_TOLERANCE = 0.05  # the share of the zones' reach by which a DEM's inner radius may miss it


@dataclass(frozen=True)
class Zone:
    inner: float  # metres
    outer: float
    compartments: int


_RADII_IN_FEET = (6.56, 54.6, 175, 558, 1280, 2936, 5018, 8578, 14_662, 21_826, 32_490, 48_365, 71_996)
_COMPARTMENTS = (4, 6, 6, 8, 8, 12, 12, 12, 16, 16, 16, 16)
ZONES = {
    letter: Zone(FOOT * inner, FOOT * outer, count)
    for letter, inner, outer, count in zip("BCDEFGHIJKLM", _RADII_IN_FEET, _RADII_IN_FEET[1:], _COMPARTMENTS)
}


@dataclass(frozen=True)
class HammerCorrection:
    """In mGal, to add to the Bouguer anomaly."""

    zones: Array
    total: Array  # with the correction for the ground beyond them

    def columns(self) -> dict[str, Array]:
        return {"hammer": self.zones, "terr_total": self.total}


def zone_correction(zone: Zone, relief: Array, density: float) -> Array:
    """mGal, from each compartment's mean height in metres above or below the station (stations × compartments)."""
    ring = zone.outer - zone.inner + np.hypot(zone.inner, relief) - np.hypot(zone.outer, relief)
    return SLAB_MGAL * density * ring.mean(axis=1)


def hammer_correction(
    relief: Mapping[str, Array], density: float, outer: Array | None, journal: RowJournal
) -> HammerCorrection:
    """The sum over the zones whose letters ``relief`` has, each as ``zone_correction`` takes it.

    ``density`` is in kg/m³, and ``outer`` is the correction in mGal for the ground beyond the zones.
    """
    zones = np.sum([zone_correction(ZONES[letter], relief[letter], density) for letter in sorted(relief)], axis=0)
    total = zones.copy() if outer is None else zones + outer
    journal.incomplete(np.isnan(total), "a number for every compartment or the outer correction")
    return HammerCorrection(zones, total)


def reach_of(letters: Iterable[str]) -> float:
    """The outer radius of the last of some zones, in metres."""
    return ZONES[max(letters)].outer


def check_seam(reach: float, dem_start: float, warn: Warn) -> None:
    """Warn unless a DEM's correction starts where the zones end. Both are radii in metres."""
    if abs(dem_start - reach) > SEAM_TOLERANCE * reach:
        fate = "counted twice" if dem_start < reach else "left out"
        warn(
            f"The DEM's correction starts at {dem_start:g} m and these zones end at {reach:.1f} m, so the "
            f"ground between is {fate}. Change its inner radius."
        )
