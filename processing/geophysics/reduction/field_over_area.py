"""The main field over a whole survey, and whether one direction is enough."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Warn
from .igrf import igrf

VARYING_DEGREES = 3.0  # a field that turns more than this over the data is warned of
WIDE_KILOMETRES = 300  # so are wider data, when there is no date from which to compute the turn


@dataclass(frozen=True)
class FieldOverArea:
    """The field at an area's centre, to two decimals."""

    inclination: float  # degrees, positive down
    declination: float  # degrees clockwise from true north
    intensity: float  # nT
    spread: float  # the largest angle between its directions at any two of the places, in degrees


def centre_and_corners(bounds: tuple[float, float, float, float]) -> tuple[Array, Array]:
    """The x and y at which to sample an area that reaches west, south, east and north. The centre is first."""
    west, south, east, north = bounds
    x = np.array([(west + east) / 2, west, east, west, east])
    y = np.array([(south + north) / 2, south, south, north, north])
    return x, y


def field_over_area(longitude: Array, latitude: Array, year: Array) -> FieldOverArea:
    """The IGRF on the ellipsoid in a decimal year, from places in degrees of which the first is the centre."""
    main = igrf(longitude, latitude, np.zeros(len(longitude)), year)
    directions = np.array([main.east, main.north, main.down]) / main.intensity
    least_cosine = min(np.nanmin(directions.T @ directions), 1)
    return FieldOverArea(
        inclination=round(float(main.inclination[0]), 2),
        declination=round(float(main.declination[0]), 2),
        intensity=round(float(main.intensity[0]), 2),
        spread=float(np.degrees(np.arccos(least_cosine))),
    )


def directions_on_grid(longitude: Array, latitude: Array, year: Array) -> tuple[Array, Array]:
    """The IGRF's inclination, and its declination from the grid's north, on a lattice whose rows run north."""
    if not np.isfinite(longitude + latitude).all():
        raise InputError("Part of the grid lies outside what its CRS can describe. Clip it, or check the CRS.")
    main = igrf(longitude.ravel(), latitude.ravel(), np.zeros(longitude.size), year)
    # The way up the rows, from steps in space, which stay right across the antimeridian and near a pole.
    meridian, parallel = np.exp(1j * np.radians(longitude)), np.radians(latitude)
    level_step = np.gradient(np.cos(parallel) * meridian, axis=0, edge_order=2) / meridian  # outward + i east
    axial_step = np.gradient(np.sin(parallel), axis=0, edge_order=2)
    north_step = axial_step * np.cos(parallel) - level_step.real * np.sin(parallel)
    convergence = np.degrees(np.arctan2(level_step.imag, north_step))
    return main.inclination.reshape(longitude.shape), main.declination.reshape(longitude.shape) - convergence


def warn_if_varying(field: FieldOverArea, warn: Warn, remedy: str = "Work on smaller parts.") -> None:
    if field.spread > VARYING_DEGREES:
        warn(
            f"The field's direction varies by {field.spread:.1f}° over the data, but one direction is used. "
            + remedy
        )


def warn_if_wide(width: float, height: float, warn: Warn) -> None:
    """For a field that is given, and data of this size in metres."""
    kilometres = max(width, height) / 1000
    if kilometres > WIDE_KILOMETRES:
        warn(
            f"The field's direction varies by several degrees over {kilometres:.0f} km, but one direction is used."
        )
