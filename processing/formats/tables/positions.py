"""Settling the CRS of a file's coordinates, and checking them against it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Warn, some_of
from .coordinates import could_be_degrees, find_coordinate_columns, names_degrees, read_coordinate, require_degrees
from .lost_fixes import mend_lost_fixes
from .rival_pairs import settle_rivals
from .table import Table


@dataclass(frozen=True)
class NamedCrs:
    """What these rules need to know of a CRS. ``system`` is the caller's own, which is only compared."""

    system: Any
    name: str
    is_geographic: bool


@dataclass(frozen=True)
class Placement:
    """The columns that hold a table's positions, and their CRS if it is known."""

    x_name: str
    y_name: str
    crs: NamedCrs | None


def choose_crs(given: NamedCrs | None, stated: NamedCrs | None, warn: Warn) -> NamedCrs | None:
    """The CRS that the user gives, or else the one that the file states."""
    if given and stated and given.system != stated.system:
        warn(f"The file states {stated.name}, but its coordinates are taken as {given.name}.")
    return given or stated


def find_placement(
    table: Table,
    x_column: str,
    y_column: str,
    given: NamedCrs | None,
    stated: NamedCrs | None,
    datum_of: Callable[[NamedCrs], NamedCrs],
    warn: Warn,
) -> Placement:
    """Columns that are left empty are found by name. ``datum_of`` gives degrees on a CRS's own datum."""
    expected = given or stated
    geographic = expected is not None and expected.is_geographic
    x_name, y_name = find_coordinate_columns(table, geographic, x_column, y_column)
    if not x_column and not y_column:
        x_name, y_name = settle_rivals(table, x_name, y_name, warn)
    if stated and names_degrees(x_name, y_name):
        stated = datum_of(stated)
    return Placement(x_name, y_name, choose_crs(given, stated, warn))


def read_positions(table: Table, placement: Placement, warn: Warn) -> tuple[Array, Array]:
    """Each row's x and y in the units of the CRS, positive east and north, with NaN where there is none."""
    x = read_coordinate(table, placement.x_name, "EW", warn)
    y = read_coordinate(table, placement.y_name, "NS", warn)
    _check_positions(x, y, placement, warn)
    in_degrees = placement.crs is not None and placement.crs.is_geographic
    x, y = mend_lost_fixes(table, x, y, in_degrees, warn)
    unplaced = np.flatnonzero(np.isnan(x + y)) + 1
    if unplaced.size:
        warn(
            f"{unplaced.size:,} of {len(x):,} rows have no readable position and are kept without "
            f"geometry: row {some_of(unplaced.tolist())}."
        )
    return x, y


def _check_positions(x: Array, y: Array, placement: Placement, warn: Warn) -> None:
    crs = placement.crs
    both = f"'{placement.x_name}' and '{placement.y_name}'"
    named_as_degrees = names_degrees(placement.x_name, placement.y_name)
    small = could_be_degrees(x, y)
    if crs is None:
        if named_as_degrees:
            raise InputError(
                f"{both} are longitude and latitude, and no CRS is given. Give the CRS of their datum, which is "
                "EPSG:4326 for positions from GPS."
            )
        doubt = " They could also be degrees; if so, give their CRS." if small else ""
        warn(f"No CRS is given, so the coordinates are taken as metres.{doubt}")
    elif crs.is_geographic:
        require_degrees(x, y, placement.x_name, placement.y_name)
    elif named_as_degrees and small:
        raise InputError(
            f"{both} are in degrees, but {crs.name} is projected. Give the CRS that the file is in, such as "
            "EPSG:4326; gridding projects the stations later."
        )
    else:
        _doubt_projected(small, crs, warn)


def check_grid_axes(x: Array, y: Array, crs: NamedCrs | None, warn: Warn) -> None:
    """Refuse rising axes that a CRS in degrees cannot have, and warn where the CRS is missing or unlikely."""
    small = could_be_degrees(x.round(6), y.round(6))  # rounding may carry a node just past a pole
    if crs is None:
        doubt = "They look like degrees; if so, give their CRS." if small else "They are taken as metres."
        warn(f"The file states no CRS for its coordinates. {doubt}")
    elif not crs.is_geographic:
        _doubt_projected(small, crs, warn)
    elif not small:
        advice = "These look like metres: choose the projected CRS that they are in."
        if could_be_degrees(y, x):
            advice = "Longitude and latitude may be swapped: give the X and Y columns."
        raise InputError(
            f"{crs.name} is in degrees, but the grid reaches x = {x[-1]:.10g} and y = {y[-1]:.10g}. {advice}"
        )


def _doubt_projected(small: bool, crs: NamedCrs, warn: Warn) -> None:
    if small:
        warn(f"The coordinates are small enough to be degrees, but {crs.name} is projected.")
