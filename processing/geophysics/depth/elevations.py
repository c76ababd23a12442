"""From depths below the observation surface to elevations, and to depths below the ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Chose, Journal
from ..reduction.gravity_anomalies import possible_heights

HEIGHT_DOUBT = 20.0  # metres by which a DEM and a ground survey may disagree


@dataclass(frozen=True)
class Heights:
    """What is known above each source, in metres. Any two settle the third."""

    surface: Array | float | None = None  # the elevation at which the field was measured
    ground: Array | None = None  # its elevation
    clearance: float | None = None  # of the surface above the ground


def elevation_columns(depth: Array, heights: Heights, journal: Journal, chose: Chose) -> dict[str, Array]:
    """``elevation``, positive up, and ``depth_bgl``, the depth below ground level, in metres.

    Each is NaN where the heights do not settle it. If no height is known there are no columns.
    """
    if heights.surface is None and heights.ground is None and heights.clearance is None:
        return {}
    surface = _for_each(depth, heights.surface, "observation surface", journal)
    ground = _for_each(depth, heights.ground, "DEM", journal)
    clearance = heights.clearance
    if heights.surface is not None and heights.ground is not None:
        if clearance:
            journal.warn("The clearance is not used, because the observation surface and the DEM settle it.")
        _check_clearance(surface - ground, journal)
        below_ground = depth - (surface - ground)
    else:
        if clearance is None and heights.ground is not None:
            clearance = 0.0
            chose("clearance", clearance, "as for a ground survey")
        if clearance is None:
            journal.warn("Depths below ground need a DEM or a clearance too, so depth_bgl is left empty.")
            clearance = np.nan
        if heights.surface is None:
            surface = ground + clearance
        if heights.surface is None and heights.ground is None:
            journal.log("Elevations need a DEM or an observation surface too, so they are left empty.")
        below_ground = depth - clearance
    in_air = np.count_nonzero(below_ground < 0)
    if in_air:
        journal.warn(
            f"Solutions above the ground: {in_air:,} of {len(depth):,}. They may be noise or things on the "
            "surface. If they are many, check the heights, and whether the structural index is too low."
        )
    return {"elevation": surface - depth, "depth_bgl": below_ground}


def _check_clearance(clearance: Array, journal: Journal) -> None:
    is_buried = clearance < -HEIGHT_DOUBT
    if is_buried.any():
        journal.warn(
            f"The observation surface lies up to {-clearance[is_buried].min():,.0f} m below the DEM, over "
            f"{is_buried.sum():,} of the {len(clearance):,} solutions. It must be an elevation on the DEM's "
            "datum; a flying height is the clearance."
        )


def _for_each(depth: Array, heights: Array | float | None, name: str, journal: Journal) -> Array:
    if heights is None:
        return np.full(len(depth), np.nan)
    known = possible_heights(np.full(len(depth), heights, float))
    missing = np.count_nonzero(np.isnan(known))
    if missing and missing == len(depth):
        raise InputError(f"The {name} has no height over any solution. Check its extent, CRS and NoData value.")
    if missing:
        journal.warn(f"The {name} has no height over {missing:,} of the {len(depth):,} solutions.")
    return known
