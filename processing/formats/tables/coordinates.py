"""Finding a table's coordinate columns and reading positions from them."""

from __future__ import annotations

import re

import numpy as np

from ...geophysics.basics.constants import EARTH_RADIUS
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Warn, some_of
from ..text.column_names import EASTING, LATITUDE, LONGITUDE, NORTHING, coordinate_kind, coordinate_rank, words
from ..text.numbers import find_dummies, parse_angle, parse_number
from .table import Table, as_floats

METRES_PER_DEGREE = EARTH_RADIUS * np.pi / 180  # of latitude
NARROW = 5  # coordinates without a CRS that span less than this are likelier degrees than metres
_PARTS_OF_A_DEGREE = (({"min", "mins", "minutes"}, 60), ({"sec", "secs", "seconds"}, 3600))
_NEGATIVE_SIDE = {"EW": "west", "NS": "south"}


class NoCoordinates(InputError):
    """Nothing in the table is named as a pair of coordinates."""


def find_coordinate_columns(table: Table, geographic: bool | None, x: str = "", y: str = "") -> tuple[str, str]:
    """The columns of x and y: those given, by name or by number from 1, or else found by name.

    ``geographic`` says whether the CRS is in degrees, if that is known, to choose between two pairs.
    """
    names = list(table.columns)
    given_x = named_column(names, x) if x else None
    given_y = named_column(names, y) if y else None
    pairs = [(LONGITUDE, LATITUDE), (EASTING, NORTHING)]
    if not geographic:
        pairs.reverse()
    for x_kind, y_kind in pairs:
        x_name = given_x or _plainest(names, x_kind)
        y_name = given_y or _plainest(names, y_kind)
        if x_name and y_name and not _is_degrees_alone(table, x_name, y_name):
            if x_name == y_name:
                raise InputError(f"'{x_name}' cannot be both the X and the Y column.")
            return x_name, y_name
    if table.merged_angle:
        raise InputError(
            f"The title '{table.merged_angle}' stands over several columns, as when cells are merged above "
            "degrees, minutes and seconds. Give each column its own title, all in one row: lat_deg, lat_min, "
            "lat_sec, lon_deg, lon_min, lon_sec."
        )
    reason = "No pair of columns is named as coordinates" if table.has_header else "The table has no header"
    raise NoCoordinates(
        f"{reason}. Give the X (longitude or easting) and Y (latitude or northing) columns, by name or by "
        f"number from 1. The columns are: {some_of(names, 30)}."
    )


def _is_degrees_alone(table: Table, *names: str) -> bool:
    """Whether one of the columns has only the whole degrees of an angle under a merged title."""
    if table.merged_angle not in names:
        return False
    column = table.columns[table.merged_angle]
    if column.dtype == object:
        return not any(re.search(r"\d\D+\d", cell or "") for cell in column)
    return not (as_floats(column) % 1 > 0).any()


def _plainest(names: list[str], kind: str) -> str | None:
    """Of the names for this coordinate, the first of the best rank."""
    ranks = {}
    for name in names:
        found = coordinate_rank(name)
        if found and found[0] == kind:
            ranks[name] = found[1]
    return min(ranks, key=lambda name: ranks[name], default=None)


def named_column(names: list[str], wanted: str) -> str:
    """The column of this name in any letter case, or else of this number from 1."""
    wanted = wanted.strip()
    for name in names:
        if name.lower() == wanted.lower():
            return name
    if wanted.isascii() and wanted.isdigit() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"The table has no column '{wanted}'. Its columns are: {some_of(names, 30)}.")


def read_coordinate(table: Table, name: str, letters: str, warn: Warn) -> Array:
    """One axis as numbers, with NaN where there is none. ``letters`` is "EW" or "NS"."""
    column = table.columns[name]
    if column.dtype == object:
        values = np.array([_position(cell, table.decimal_mark, name, letters) for cell in column], float)
        values[np.isin(values, find_dummies(values, coordinate=True))] = np.nan
        if np.isfinite(values).sum() == sum(cell is not None for cell in column):
            table.columns[name] = values
    else:
        values = as_floats(column)
    if np.isnan(values).all():
        example = next((f", but text such as '{cell}'" for cell in column if isinstance(cell, str)), "")
        raise InputError(f"Column '{name}' holds no coordinates{example}. Choose the X and Y columns.")
    label = words(f"{name} {table.units.get(name, '')}")
    if coordinate_kind(name) in (LONGITUDE, LATITUDE):
        values = _with_following_columns(table, name, values, letters)
        side = _NEGATIVE_SIDE[letters]
        if (side in label or side[0] in label) and np.nanmin(values) >= 0:
            warn(f"'{name}' counts toward the {side}, so its values were made negative.")
            values = -values
    elif "km" in label:
        warn(f"'{name}' is in kilometres and was converted to metres.")
        values = values * 1000
    return values


def _position(cell: str | None, mark: str, name: str, letters: str) -> float | None:
    if cell is None:
        return None
    number = parse_number(cell, mark)
    if number is not None:
        return number
    angle = parse_angle(cell)
    if angle and angle[1] not in letters:
        raise InputError(
            f"Column '{name}' holds '{cell}', which lies on the other axis. Swap the X and Y columns."
        )
    return angle[0] if angle else None


def _with_following_columns(table: Table, name: str, degrees: Array, letters: str) -> Array:
    """Add minutes, seconds and a hemisphere that stand in the next columns."""
    names = list(table.columns)
    size = np.abs(degrees)
    negative = np.signbit(degrees)
    following = names[names.index(name) + 1 :]
    is_whole = not (np.nan_to_num(degrees) % 1).any()
    for spellings, per_degree in _PARTS_OF_A_DEGREE:
        if not is_whole or not following:
            break
        column = table.columns[following[0]]
        if column.dtype == object or not spellings.intersection(words(following[0])):
            break
        part = as_floats(column)
        size = size + np.abs(part) / per_degree
        negative |= part < 0
        del following[0]
    if following and table.columns[following[0]].dtype == object:
        sides = [(cell or letters[0]).upper() for cell in table.columns[following[0]]]
        if set(sides) <= set(letters):
            negative |= np.array(sides) == letters[1]
    return np.where(negative, -size, size)


def names_degrees(x_name: str, y_name: str) -> bool:
    return coordinate_kind(x_name) in (LONGITUDE, LATITUDE) or coordinate_kind(y_name) in (LONGITUDE, LATITUDE)


def could_be_degrees(x: Array, y: Array) -> bool:
    return bool(np.nanmax(np.abs(x)) <= 360 and np.nanmax(np.abs(y)) <= 90)


def likely_degrees(x: Array, y: Array) -> bool:
    """Whether positions without a CRS lie too close together to be a survey in metres."""
    span = max(np.nanmax(axis) - np.nanmin(axis) for axis in (x, y))
    return could_be_degrees(x, y) and bool(span < NARROW)


def require_degrees(x: Array, y: Array, x_name: str = "x", y_name: str = "y") -> None:
    """Refuse positions that a CRS in degrees cannot have, saying what is likely wrong."""
    wrong = (x < -180) | (x > 360) | (np.abs(y) > 90)
    if not wrong.any():
        return
    row = int(np.argmax(wrong))
    if np.nanmedian(np.maximum(np.abs(x), np.abs(y))) > 360:
        advice = "They look like metres: choose the projected CRS that they are in."
    elif could_be_degrees(y, x):
        advice = "Longitude and latitude may be swapped."
    else:
        advice = "Correct or remove that row."
    raise InputError(
        f"The CRS is in degrees, but row {row + 1} has {x_name} = {x[row]:.10g} and {y_name} = {y[row]:.10g}, "
        f"out of range for longitude (−180 to 360) and latitude (−90 to 90). {advice}"
    )
