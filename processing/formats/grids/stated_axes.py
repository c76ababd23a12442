"""The unit that a grid file states for its axes, and what follows from it."""

from __future__ import annotations

import math
import re

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn
from .grid_file import Geotransform

DEGREES = "degrees"
ASSUMED_DATUM = "EPSG:4326"
SAME_UNIT = 1e-3  # relative; the international and the US survey foot count as one
# Half the globe, each way. A continent is narrower, and only gets a warning that its scale varies.
WIDEST_FLAT = 180.0
TALLEST_FLAT = 90.0
METRES_PER_DEGREE = 111_195.0
_METRES_IN = {
    "m|met(er|re)s?": 1.0,
    "kms?|kilomet(er|re)s?|1000m": 1000.0,
    "cm|centimet(er|re)s?": 0.01,
    "mm|millimet(er|re)s?": 0.001,
    "(international)?(ft|foot|feet)": 0.3048,
    "us(survey)?(ft|foot|feet)|(ft|foot|feet)us": 1200 / 3937,
    "yd|yards?": 0.9144,
    "mi|miles?": 1609.344,
    "nmi|nauticalmiles?": 1852.0,
}


def metres_in(unit: str) -> float | None:
    """None if the unit is not a known length."""
    plain = re.sub(r"[\W_]", "", unit).lower()
    return next((metres for names, metres in _METRES_IN.items() if re.fullmatch(names, plain)), None)


def in_crs_units(
    geotransform: Geotransform, axis_unit: str, crs_metres: float | None, name: str, warn: Warn
) -> Geotransform:
    """From the unit that the file states for its axes, if any, to that of the CRS.

    ``crs_metres`` is the size of the CRS's unit: 1 without a CRS, and None for degrees.
    """
    if not axis_unit or (axis_unit == DEGREES and crs_metres is None):
        return geotransform
    if axis_unit == DEGREES:
        raise InputError(
            f"The axes of {name} are longitude and latitude, but its CRS is projected. Give it the CRS that it "
            f"is in, such as {ASSUMED_DATUM}, and reproject it afterwards."
        )
    metres = metres_in(axis_unit)
    if metres is None:
        warn(f"The axes of {name} are in '{axis_unit}', which is not a known unit. They are not converted.")
        return geotransform
    if crs_metres is None:
        raise InputError(
            f"The axes of {name} are in {axis_unit}, but its CRS is in degrees. Give it the projected CRS that "
            "it is in, or none."
        )
    factor = metres / crs_metres
    if math.isclose(factor, 1, rel_tol=SAME_UNIT):
        return geotransform
    target = "metres" if crs_metres == 1 else "the unit of its CRS"
    warn(f"The axes of {name} are in {axis_unit}, and were converted to {target}.")
    x, dx, x_by_row, y, y_by_column, dy = (term * factor for term in geotransform)
    return x, dx, x_by_row, y, y_by_column, dy


def assumed_crs(axis_unit: str, name: str, warn: Warn) -> str:
    """For a grid that has no CRS. Empty unless its axes are longitude and latitude."""
    if axis_unit != DEGREES:
        return ""
    warn(
        f"The axes of {name} are in degrees, but it names no datum, so it is taken as WGS 84 ({ASSUMED_DATUM}). "
        "On another datum it may lie some hundreds of metres off; if so, give its CRS."
    )
    return ASSUMED_DATUM


def require_flat(width: float, height: float, name: str) -> None:
    """Refuse a grid that no plane can stand for. Its width and height are in degrees."""
    if width > WIDEST_FLAT or height > TALLEST_FLAT:
        raise InputError(
            f"{name} spans {min(width, 360):.0f}° by {min(height, 180):.0f}° of the globe, which is too wide for "
            "a transform that takes the Earth as flat. Clip it to your region, and reproject that to a local CRS."
        )
