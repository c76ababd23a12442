"""Coordinate systems, through QGIS and GDAL: pyproj can crash on the toolbox's worker threads."""

from __future__ import annotations

import math
import re
import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from osgeo import osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
)

from ..formats.tables.coordinates import could_be_degrees, require_degrees
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.basics.machine import chunks
from ..geophysics.basics.messages import Warn

if TYPE_CHECKING:
    from typing_extensions import TypeAlias

Crs: TypeAlias = QgsCoordinateReferenceSystem
Bounds = tuple[float, float, float, float]  # least x and y, greatest x and y

SCALE_TOLERANCE = 0.02
NO_CRS_ADVICE = "Set the CRS that it is in (Layer Properties, Source)."


def wkt(crs: Crs) -> str:
    return str(crs.toWkt(Crs.WktVariant.WKT_PREFERRED_GDAL)) if crs.isValid() else ""


def crs_name(crs: Crs) -> str:
    return " ".join(filter(None, [crs.authid(), crs.description()])) or "a custom CRS"


def _reference(crs: Crs) -> osr.SpatialReference:
    reference = osr.SpatialReference()
    reference.ImportFromWkt(wkt(crs))
    return reference


def on_earth(crs: Crs) -> bool:
    """False for a missing CRS and for a local grid."""
    return bool(crs.isValid() and (crs.isGeographic() or _reference(crs).IsProjected()))


def metres_per_unit(crs: Crs) -> float | None:
    """1 for a missing CRS, and None for degrees."""
    if not crs.isValid():
        return 1.0
    return None if crs.isGeographic() else float(_reference(crs).GetLinearUnits())


def transform(
    x: Array, y: Array, source: Crs, target: Crs, context: QgsCoordinateTransformContext
) -> tuple[Array, Array]:
    """Positions in ``target``, by the project's datum transformation; NaN where there is none."""
    if source == target or not source.isValid() or not target.isValid():
        return x, y
    operation = QgsCoordinateTransform(source, target, context)
    if not operation.isValid():
        raise InputError(f"There is no transformation from {crs_name(source)} to {crs_name(target)}.")
    points = np.column_stack([np.ravel(x), np.ravel(y)]).astype("<f8")
    known = np.flatnonzero(np.isfinite(points).all(axis=1))
    moved = np.full(points.shape, np.nan)
    for part in chunks(len(known), 200_000):
        moved[known[part]] = _transform_points(points[known[part]], operation)
    moved[~np.isfinite(moved).all(axis=1)] = np.nan
    return moved[:, 0].reshape(np.shape(x)), moved[:, 1].reshape(np.shape(x))


def _transform_points(points: Array, operation: QgsCoordinateTransform) -> Array:
    # As the vertices of one line, all the points cross into C++ in a single call.
    line = QgsGeometry()
    line.fromWkb(struct.pack("<BII", 1, 2, len(points)) + points.tobytes())
    try:
        line.transform(operation)
    except QgsCsException:
        if len(points) == 1:
            return np.full((1, 2), np.nan)
        return np.concatenate([_transform_points(half, operation) for half in np.array_split(points, 2)])
    return np.frombuffer(bytes(line.asWkb()), "<f8", offset=9).reshape(-1, 2)


def geographic_crs(crs: Crs) -> Crs:
    """Longitude and latitude on the CRS's own datum."""
    return crs if crs.isGeographic() else Crs.fromWkt(_reference(crs).CloneGeogCS().ExportToWkt())


def _degrees_per_unit(crs: Crs) -> float:
    return round(math.degrees(_reference(crs).GetAngularUnits()), 12)


def longitude_latitude(x: Array, y: Array, crs: Crs, purpose: str) -> tuple[Array, Array]:
    """Degrees east of Greenwich and north, on the CRS's own datum."""
    if not on_earth(crs):
        raise InputError(f"The layer has no CRS that gives latitudes, which {purpose} needs. {NO_CRS_ADVICE}")
    geographic = geographic_crs(crs)
    longitude, latitude = transform(x, y, crs, geographic, QgsCoordinateTransformContext())
    factor = _degrees_per_unit(geographic)
    if crs.isGeographic():
        require_degrees(longitude * factor, latitude * factor)
    meridian = float(_reference(geographic).GetAttrValue("PRIMEM", 1) or 0)
    return longitude * factor + meridian, latitude * factor


def utm_zone(x: Array, y: Array, crs: Crs) -> Crs:
    """The UTM zone at the middle of the positions, on their own datum so that nothing is shifted."""
    longitude, latitude = longitude_latitude(x, y, crs, "choosing a UTM zone")
    middle = math.degrees(np.angle(np.nanmean(np.exp(1j * np.radians(longitude)))))
    parallel = float(np.nanmean(latitude))
    if not -80 <= parallel <= 84:
        return Crs("EPSG:32661" if parallel > 0 else "EPSG:32761")
    zone, north = int((middle + 180) // 6) % 60 + 1, parallel >= 0
    datum = _reference(geographic_crs(crs)).CloneGeogCS()
    if datum.GetName() == "WGS 84" or float(datum.GetAttrValue("PRIMEM", 1) or 0):
        return Crs(f"EPSG:{(32600 if north else 32700) + zone}")
    projected = osr.SpatialReference()
    projected.SetProjCS(f"{datum.GetName()} / UTM zone {zone}{'N' if north else 'S'}")
    projected.CopyGeogCSFrom(datum)
    projected.SetUTM(zone, north)
    for match, confidence in projected.FindMatches():
        if confidence >= 70 and match.GetAuthorityName(None) == "EPSG":
            return Crs(f"EPSG:{match.GetAuthorityCode(None)}")
    return Crs.fromWkt(projected.ExportToWkt())


@dataclass(frozen=True)
class GroundScale:
    """Metres on the ground for one unit of x and of y, and the true azimuth of grid north in degrees.

    A scale is negative on an axis that counts westward or southward.
    """

    x: float = 1.0
    y: float = 1.0
    convergence: float = 0.0


def _unit_steps(crs: Crs, x: Array, y: Array) -> tuple[Array, Array]:
    """The ground covered by a unit of x and of y at each position, as east + i north in metres."""
    reference, geographic = _reference(crs), geographic_crs(crs)
    major, minor = reference.GetSemiMajor(), reference.GetSemiMinor()
    step = 1e-4 if crs.isGeographic() else 10 / reference.GetLinearUnits()
    eccentricity2 = 1 - (minor / major) ** 2
    around_x = x[:, None] + step * np.array([0.5, -0.5, 0, 0])
    around_y = y[:, None] + step * np.array([0, 0, 0.5, -0.5])
    angles = transform(around_x, around_y, crs, geographic, QgsCoordinateTransformContext())
    longitude, latitude = (np.radians(angle * _degrees_per_unit(geographic)) for angle in angles)
    normal = major / np.sqrt(1 - eccentricity2 * np.sin(latitude) ** 2)
    # Chords in space stay right across the antimeridian and at the poles.
    level = normal * np.cos(latitude) * np.exp(1j * (longitude - longitude[:, :1]))
    axial = normal * (1 - eccentricity2) * np.sin(latitude)
    towards = np.exp(-1j * np.angle(level.mean(axis=1)))
    parallel = np.arctan2(axial.mean(axis=1), np.abs(level.mean(axis=1)) * (1 - eccentricity2))
    steps = []
    for first in (0, 2):
        chord = (level[:, first] - level[:, first + 1]) * towards
        north = (axial[:, first] - axial[:, first + 1]) * np.cos(parallel) - chord.real * np.sin(parallel)
        steps.append((chord.imag + 1j * north) / step)
    return steps[0], steps[1]


def ground_scale(crs: Crs, bounds: Bounds, name: str, warn: Warn) -> GroundScale:
    """The scale at the centre of ``bounds``, with a warning if it does not hold throughout."""
    if not crs.isValid():
        warn(f"{name} has no CRS, so its coordinates are taken as metres.")
        return GroundScale()
    unit = 1.0 if crs.isGeographic() else _reference(crs).GetLinearUnits()
    if not on_earth(crs):
        return GroundScale(unit, unit)
    west, south, east, north = bounds
    x = west + (east - west) * np.array([0.5, 0, 1, 0, 1])
    y = south + (north - south) * np.array([0.5, 0, 0, 1, 1])
    if crs.isGeographic() and not could_be_degrees(x[:1], y[:1] * _degrees_per_unit(crs)):
        raise InputError(
            f"{name} has a CRS in degrees, but lies at {x[0]:.10g}, {y[0]:.10g}, which looks like metres. "
            f"{NO_CRS_ADVICE}"
        )
    along_x, along_y = _unit_steps(crs, x, y)
    if not (abs(along_x[0]) > 0 and abs(along_y[0]) > 0):
        raise InputError(f"{name} lies outside the area that {crs_name(crs)} can describe. {NO_CRS_ADVICE}")
    turn = (along_y[0] / along_x[0]) / abs(along_y[0] / along_x[0])
    variation = np.nanmax([np.abs(np.abs(axis / axis[0]) - 1) for axis in (along_x, along_y)])
    if max(variation, abs(turn.real)) > SCALE_TOLERANCE:
        warn(
            f"The ground scale of {name} varies by {100 * max(variation, abs(turn.real)):.0f} % in "
            f"{crs_name(crs)}. The scale at the centre is used throughout; for better results reproject to "
            "a local conformal CRS such as UTM."
        )
    # South Africa's Lo grids count west and south. Polar grids also turn, but by no fixed half circle.
    polar = re.search("polar|azimuthal", wkt(crs), re.IGNORECASE)
    backward = -1 if along_y[0].imag < 0 and not polar else 1
    up = backward * along_y[0]
    return GroundScale(
        backward * math.copysign(abs(along_x[0]), turn.imag),
        backward * abs(along_y[0]),
        math.degrees(math.atan2(up.real, up.imag)),
    )


def working_scale(crs: Crs, bounds: Bounds, name: str, warn: Warn) -> GroundScale:
    """Like ``ground_scale``, but the CRS's own unit where that is near enough, so that round sizes stay round."""
    scale = ground_scale(crs, bounds, name, warn)
    x, y = abs(scale.x), abs(scale.y)
    if crs.isValid() and not crs.isGeographic():
        unit = _reference(crs).GetLinearUnits()
        if max(abs(x / unit - 1), abs(y / unit - 1)) < SCALE_TOLERANCE / 2:
            x = y = unit
    return GroundScale(x, y, scale.convergence)


def bounds_of(x: Array, y: Array) -> Bounds:
    return float(np.nanmin(x)), float(np.nanmin(y)), float(np.nanmax(x)), float(np.nanmax(y))


def local_scales(crs: Crs, x: Array, y: Array, warn: Warn) -> tuple[Array, Array]:
    """Metres on the ground for a unit of x and of y at each position."""
    if not on_earth(crs):
        unit = ground_scale(crs, bounds_of(x, y), "The raster", warn).x
        return unit + 0 * x, unit + 0 * x
    along_x, along_y = _unit_steps(crs, x, y)
    if np.nanmax(np.abs(np.cos(np.angle(along_x * np.conj(along_y))))) > 2 * SCALE_TOLERANCE:
        warn(f"{crs_name(crs)} skews the cells here. For better results reproject the raster to UTM.")
    return np.abs(along_x), np.abs(along_y)
