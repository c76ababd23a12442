"""Choosing between pairs of coordinates in one table, such as a towed sensor's and its boat's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import MUTE, Warn
from ..text.column_names import EASTING, LATITUDE, LONGITUDE, NORTHING, axis_and_owner, coordinate_kind, is_sensors
from .coordinates import METRES_PER_DEGREE, names_degrees, read_coordinate
from .table import Table

SAME_PLACE = 0.1  # m; pairs any closer differ by rounding
LONGEST_TOW = 10_000.0  # m; pairs any farther apart are in different systems, or are not both positions
LEGS = 20  # into which a track is cut, to see whether another follows it
LEG_MISMATCH = 0.5  # of a leg's length

_ADVICE = "Give the X and Y columns to choose."


@dataclass(frozen=True)
class _Pair:
    x: str
    y: str

    def __str__(self) -> str:
        return f"'{self.x}' and '{self.y}'"

    @property
    def is_sensors(self) -> bool:
        return is_sensors(self.x) and is_sensors(self.y)

    @property
    def is_plainly_a_position(self) -> bool:
        """Not so Mag_X and Mag_Y, which may be components of the field."""
        return bool(coordinate_kind(self.x) and coordinate_kind(self.y))


def settle_rivals(table: Table, x_name: str, y_name: str, warn: Warn) -> tuple[str, str]:
    """The sensor's pair if the names tell it, else the pair that was found. Warns of the rivals."""
    found = _Pair(x_name, y_name)
    in_degrees = names_degrees(x_name, y_name)
    pairs = _pairs(table, in_degrees)
    rivals = [pair for pair in pairs if pair != found and _separation(table, found, pair, in_degrees) is not None]
    chosen = next((pair for pair in (found, *rivals) if pair.is_sensors), found)
    reason = ", named as the sensor's" if chosen.is_sensors else ""
    for pair in (found, *rivals):
        apart = None if pair == chosen else _separation(table, chosen, pair, in_degrees)
        if apart is not None:
            distance = f"{apart:,.0f}" if apart >= 10 else f"{apart:.1f}"
            warn(
                f"The positions are taken from {chosen}{reason}, but {pair} hold rival ones, typically "
                f"{distance} m away. {_ADVICE}"
            )
    if not any(pair.is_sensors for pair in (chosen, *pairs)):
        for pair in _pairs(table, not in_degrees):
            if pair.is_sensors and pair.is_plainly_a_position:
                warn(
                    f"The positions are taken from {chosen}, but {pair} are named as the sensor's and may lie "
                    "elsewhere. To use those, give them as the X and Y columns, with their CRS."
                )
    return chosen.x, chosen.y


def _pairs(table: Table, in_degrees: bool) -> list[_Pair]:
    """Columns whose names differ only in the axis."""
    x_kind, y_kind = (LONGITUDE, LATITUDE) if in_degrees else (EASTING, NORTHING)
    named = [(name, *parts) for name in table.columns if (parts := axis_and_owner(name))]
    pairs = []
    for x_name, kind, owner in named:
        if kind == x_kind:
            pairs += [_Pair(x_name, name) for name, *parts in named if parts == [y_kind, owner]]
    return pairs


def _separation(table: Table, first: _Pair, second: _Pair, in_degrees: bool) -> float | None:
    """The median distance in metres between two pairs; None if they are no rivals."""
    try:
        one = _track(table, first)
        other = _track(table, second)
    except InputError:  # a column that holds no coordinates
        return None
    known = np.isfinite(one + other) & (one != 0) & (other != 0)
    if not known.any():
        return None
    one = one[known]
    other = other[known]
    offset = other - one
    if in_degrees:
        east = ((offset.real + 180) % 360 - 180) * np.cos(np.radians(one.imag))
        offset = (east + 1j * offset.imag) * METRES_PER_DEGREE
    apart = float(np.median(np.abs(offset)))
    if not SAME_PLACE < apart <= LONGEST_TOW:
        return None
    are_positions = first.is_plainly_a_position and second.is_plainly_a_position
    return apart if are_positions or _follows(one, other) else None


def _track(table: Table, pair: _Pair) -> Array:
    """Positions as x + iy."""
    scratch = replace(table, columns=dict(table.columns))  # reading may retype a column
    return read_coordinate(scratch, pair.x, "EW", MUTE.warn) + 1j * read_coordinate(
        scratch, pair.y, "NS", MUTE.warn
    )


def _follows(one: Array, other: Array) -> bool:
    """Whether two tracks move together."""
    if len(one) < 2:
        return False
    stride = max(len(one) // LEGS, 1)
    legs = np.diff(one[::stride])
    mismatch = np.diff(other[::stride]) - legs
    return bool(np.median(np.abs(mismatch)) < LEG_MISMATCH * np.median(np.abs(legs)))
