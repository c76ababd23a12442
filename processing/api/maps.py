"""Maps"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.grid import Array
from ..geophysics.maps import shading
from .arguments import read_grid
from .data_arrays import takes_grid
from .options import number

__all__: list[str] = ["shaded_relief"]


@takes_grid
def shaded_relief(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    sun_azimuth: float = shading.DEFAULT_SUN_AZIMUTH,
    *,
    exaggeration: float = 1,
    crs: Any = None,
) -> Array:
    """Brightness from 0 to 1, with highs as hills under a sun 45° high. Level ground has 0.71.

    Slopes are scaled by their median, so the grid's unit does not matter.

    sun_azimuth: Where the light comes from, in degrees clockwise from true north. Features that strike toward it
        are hidden.
    exaggeration: The depth of the relief. 1 suits most grids.
    """
    sun_azimuth = number("sun_azimuth", sun_azimuth)
    exaggeration = number("exaggeration", exaggeration, least=0)
    given = read_grid(values, east, north, crs)
    return given.restore(shading.shaded_relief(given.grid, sun_azimuth, exaggeration))
