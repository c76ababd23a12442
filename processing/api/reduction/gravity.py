"""Gravity anomalies, and the density with which to compute them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...geophysics.basics.constants import CRUST_DENSITY
from ...geophysics.basics.grid import Array
from ...geophysics.reduction import bouguer_density, gravity_anomalies
from ...geophysics.reduction.gravity_anomalies import NormalGravity, gravity_in_mgal, possible_heights
from ..arguments import numbers, one_of, require_kilograms
from ..arrays import broadcast
from ..data_arrays import per_station
from ..options import number, require_at_least, whole_number
from .inputs import ROW_JOURNAL, read_numbers, read_stations, require_latitude

SYSTEMS = {system.value: system for system in NormalGravity}


@per_station
def normal_gravity(latitude: ArrayLike, system: str = "GRS80") -> Array:
    """Gravity on the ellipsoid, in mGal.

    latitude: Geodetic, in degrees.
    system: "GRS80", "WGS84", "GRS67" or "International 1930". The last goes with the Potsdam datum.
    """
    degrees = numbers(latitude)
    require_latitude(degrees)
    return gravity_anomalies.normal_gravity(degrees, one_of("system", system, SYSTEMS))


@per_station
def reduce_gravity(
    gravity: ArrayLike,
    latitude: ArrayLike,
    height: ArrayLike,
    density: float = CRUST_DENSITY,
    *,
    normal_gravity: str = "GRS80",
    second_order: bool = True,
    spherical_cap: bool = True,
    atmosphere: bool = False,
    honkasalo: bool = False,
    terrain: ArrayLike | None = None,
) -> dict[str, Array]:
    """The anomalies of land stations and their terms, in mGal: ``free_air`` is gravity − ``normal_g`` +
    ``fa_corr``, and ``bouguer`` is that − ``boug_corr``. An impossible gravity or height gives NaN.

    gravity: Absolute, in mGal.
    latitude: Geodetic, in degrees.
    height: Metres above the datum.
    density: Of the rock above the datum, in kg/m³.
    normal_gravity: "GRS80", "WGS84", "GRS67" or "International 1930".
    second_order: Whether the free-air correction depends on latitude and the square of height, or is 0.3086
        mGal/m.
    spherical_cap: Whether the Bouguer correction is a cap of 166.7 km radius, or a slab.
    atmosphere: Add the atmospheric correction to the anomalies, and return it as ``atm_corr``.
    honkasalo: Add the term that takes the permanent tide out of IGSN71 gravity, and return it as ``honk_corr``.
    terrain: Terrain corrections in mGal for the same density. They are returned as ``terr_corr``, and their sum
        with ``bouguer`` as ``complete``.
    """
    given = broadcast(
        gravity=gravity, latitude=latitude, height=height, terrain=np.nan if terrain is None else terrain
    )
    observed, degrees, metres, terrain_mgal = np.atleast_1d(*given)
    system = one_of("normal_gravity", normal_gravity, SYSTEMS)
    require_latitude(degrees)
    density = number("density", density)
    if density > 0:
        require_kilograms(density)
    columns = gravity_anomalies.reduce_gravity(
        gravity_in_mgal(observed, "mGal"),
        degrees,
        possible_heights(metres),
        system=system,
        second_order=second_order,
        spherical_cap=spherical_cap,
        density=density,
        atmosphere=atmosphere,
        honkasalo=honkasalo,
        terrain=terrain_mgal.copy(),
    ).columns()
    if not atmosphere:
        del columns["atm_corr"]
    if not honkasalo:
        del columns["honk_corr"]
    if terrain is None:
        del columns["terr_corr"], columns["complete"]
    return columns


def estimate_density(
    free_air: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    height: ArrayLike,
    *,
    terrain: ArrayLike | None = None,
    terrain_density: float = CRUST_DENSITY,
    trend_order: int = bouguer_density.TREND_ORDER,
    spherical_cap: bool = True,
    crs: Any = None,
) -> dict[str, float]:
    """The density of the hills in kg/m³ by two methods, ``parasnis`` and ``nettleton``, with the standard errors
    ``parasnis_sigma`` and ``nettleton_sigma`` and the number of ``stations`` used. The errors allow for wrong
    heights and for broad anomalies. Both methods mislead where the geology follows the relief.

    free_air: The stations' free-air anomaly, in mGal.
    east, north: Their positions.
    height: Metres above the datum.
    terrain: Terrain corrections in mGal. Without them, steep ground gives too low a density.
    terrain_density: That with which they were computed, in kg/m³.
    trend_order: Of the regional polynomial that is removed first, from 0 to 4.
    spherical_cap: Whether the topography's pull is that of a cap or of a slab, as in the reduction.
    """
    if trend_order is not None:
        trend_order = whole_number("trend_order", trend_order, 0, bouguer_density.MAX_TREND_ORDER)
    require_kilograms(terrain_density)
    require_at_least(10, terrain_density=terrain_density)
    stations, _ = read_stations(free_air, east, north, crs)
    found = bouguer_density.estimate_density(
        stations,
        possible_heights(read_numbers("height", height, len(stations))),
        ROW_JOURNAL,
        terrain=None if terrain is None else read_numbers("terrain", terrain, len(stations)),
        terrain_density=terrain_density,
        trend_order=int(trend_order),
        spherical_cap=spherical_cap,
    )
    return {
        "parasnis": found.parasnis.value,
        "parasnis_sigma": found.parasnis.error,
        "nettleton": found.nettleton.value,
        "nettleton_sigma": found.nettleton.error,
        "stations": found.stations,
    }
