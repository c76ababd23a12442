"""Making the values sampled along a line ready for a section."""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Journal


def require_data(values: Array) -> None:
    if np.isnan(values).all():
        raise InputError("The line meets no data. Draw it over them, or widen the corridor.")


def profile_elevation(
    values: Array, heights: Array, ground: Array | None, journal: Journal, blank: str = "NULL"
) -> Array:
    """Each point's elevation in metres: its own height, or else the ground's. With neither anywhere, 0.

    ``blank`` is what the user calls a missing number.
    """
    elevation = heights
    if ground is not None:
        elevation = np.where(np.isnan(heights), ground, heights)
    elif np.isnan(heights).all():
        journal.log("There are no heights, so the elevation is 0 throughout.")
        elevation = np.zeros(len(values))
    lacking = int(np.isnan(values + elevation).sum())
    if lacking:
        journal.warn(f"{lacking:,} of {len(values):,} points have no value or no elevation, and get {blank}.")
    return elevation


def profile_azimuth(azimuths: Array) -> float:
    """The one azimuth in degrees that stands for those of a profile's points."""
    return float(np.nanmedian(azimuths))
