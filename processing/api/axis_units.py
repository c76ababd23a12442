"""Noticing coordinates that are not in the unit in which they are taken."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..formats.tables.coordinates import could_be_degrees, likely_degrees, names_degrees
from ..geophysics.basics.grid import Array
from .coordinates import metres_per_unit
from .results import JOURNAL

FINEST_CELL = 0.1  # cells under this both ways are likelier degrees; an archaeological survey has 0.25 m
SAME_UNIT = 1e-3  # relative; the international and the US survey foot count as one
METRES_IN = {
    **dict.fromkeys(["km", "kilometer", "kilometers", "kilometre", "kilometres"], 1000.0),
    **dict.fromkeys(["ft", "foot", "feet"], 0.3048),
}
MAY_BE_DEGREES = (
    "The coordinates look like degrees, but without a CRS they are taken as metres. If they are degrees, give "
    "crs, such as 'EPSG:4326'. A Gridded keeps its own if it is passed whole, without the *."
)


def stated_unit(axis: Any) -> str:
    """That in a DataArray's attributes, in lower case, or empty."""
    return str(getattr(axis, "attrs", {}).get("units", "")).strip().lower()


def unit_conflict(axes: tuple[Any, Any], crs: Any) -> str:
    """What to tell of axes that state a length which is not that of the CRS. Empty if they do not."""
    for unit in map(stated_unit, axes):
        if unit in METRES_IN and not math.isclose(METRES_IN[unit], metres_per_unit(crs), rel_tol=SAME_UNIT):
            taken = "metres" if crs is None else "the unit of their CRS"
            return f"The axes state the unit '{unit}', but are taken in {taken}. Convert them and their 'units'."
    return ""


def _named_as_degrees(given: tuple[Any, ...]) -> bool:
    """By the names or the units of the caller's Series or DataArrays."""
    if not given:
        return False
    names = [str(getattr(each, "name", "")) for each in given]
    return names_degrees(*names) or any("degree" in stated_unit(each) for each in given)


def warn_of_degree_axes(x: Array, y: Array, given: tuple[Any, Any]) -> None:
    """For a grid without a CRS. A small local grid may look the same, so it is not refused."""
    is_fine = max(abs(x[1] - x[0]), abs(y[1] - y[0])) < FINEST_CELL
    if could_be_degrees(x, y) and (is_fine or _named_as_degrees(given)):
        JOURNAL.warn(MAY_BE_DEGREES)


def warn_of_degree_points(x: Array, y: Array, given: tuple[Any, ...]) -> None:
    """Likewise for positions, of which a single one tells nothing."""
    known = np.isfinite(x + y)
    if known.sum() < 2:
        return
    x, y = x[known], y[known]
    if likely_degrees(x, y) or (could_be_degrees(x, y) and _named_as_degrees(given)):
        JOURNAL.warn(MAY_BE_DEGREES)
