"""Reduction"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.reduction import gravity_anomalies as reduction
from .data_arrays import per_station

__all__: list[str] = ["reduce_gravity"]


@per_station
def reduce_gravity(
    gravity: ArrayLike,
    latitude: ArrayLike,
    height: ArrayLike,
    density: float = 2670.0,
    *,
    normal_gravity: str = "GRS80",
    second_order: bool = True,
    spherical_cap: bool = True,
) -> dict[str, Array]:
    """Absolute gravity in mGal to ``normal_g``, ``fa_corr``, ``boug_corr``, ``free_air`` and ``bouguer``."""
    observed, degrees, metres = np.broadcast_arrays(
        *np.atleast_1d(*(np.asarray(a, float) for a in (gravity, latitude, height)))
    )
    systems = {system.value: system for system in reduction.NormalGravity}
    if normal_gravity not in systems:
        raise InputError(f"Normal gravity must be one of: {', '.join(systems)}.")
    if (np.abs(degrees) > 90).any():
        raise InputError("Latitude must be in degrees, from −90 to 90.")
    if 0 < density < 10:
        raise InputError("Density is in kg/m³, such as 2670.")
    found = reduction.reduce_gravity(
        reduction.gravity_in_mgal(observed, "mGal"),
        degrees,
        reduction.possible_heights(metres),
        system=systems[normal_gravity],
        second_order=second_order,
        spherical_cap=spherical_cap,
        density=density,
    )
    corrections = {
        "normal_g": found.normal,
        "fa_corr": found.free_air_correction,
        "boug_corr": found.bouguer_correction,
    }
    return corrections | {"free_air": found.free_air, "bouguer": found.bouguer}
