"""Isostasy"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.grid import Array
from ..geophysics.modelling.isostasy import Crust, airy_roots, require_roots_memory
from .arguments import read_grid, require_kilograms
from .data_arrays import takes_grid
from .options import number, optional
from .results import JOURNAL

__all__ = ["isostatic_regional"]


@takes_grid
def isostatic_regional(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    thickness: float = Crust.thickness,
    density: float = Crust.density,
    contrast: float = Crust.contrast,
    water_density: float = Crust.water_density,
    height: float | None = None,
    crs: Any = None,
) -> dict[str, Array]:
    """For a DEM in metres, a dict of the ``regional`` gravity of Airy's roots in mGal, and the depth of the
    ``moho`` in metres below sea level. A Bouguer anomaly less the regional is the isostatic residual.

    Beyond the DEM the heights at its edge are carried outward, so it should reach about 170 km past the survey.

    thickness: Of the crust where the ground is at sea level, in metres.
    density: Of the topography, in kg/m³, as in the Bouguer correction.
    contrast: The mantle's density less the root's, in kg/m³.
    water_density: Of what lies over ground below sea level, in kg/m³. Give 0 if that is dry.
    height: Of the gravity data, in metres above sea level. If None, they lie on the ground and on the sea.
    """
    crust = Crust(
        number("thickness", thickness),
        number("density", density),
        number("contrast", contrast),
        number("water_density", water_density),
    )
    for each in (crust.density, crust.contrast, crust.water_density):
        require_kilograms(each)
    given = read_grid(values, east, north, crs)
    require_roots_memory(given.grid.shape)
    roots = airy_roots(given.grid, crust, optional("height", height, least=0), JOURNAL.warn)
    return {"regional": given.restore(roots.regional), "moho": given.restore(roots.moho)}
