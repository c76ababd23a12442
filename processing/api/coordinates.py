"""Coordinates"""

from __future__ import annotations

import importlib
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from .arrays import broadcast

__all__ = ["project", "unproject"]

UTM_LATITUDES = (-80, 84)  # beyond these, the polar stereographic grids take over


class Projected(NamedTuple):
    east: Array
    north: Array
    crs: str


def pyproj() -> Any:
    """Imported late: QGIS loads this package too, and pyproj can crash on its threads."""
    try:
        return importlib.import_module("pyproj")
    except ImportError as error:
        raise InputError(f"A CRS needs the Python package pyproj: {error}. Install it with pip.") from error


def as_crs(crs: Any) -> Any:
    try:
        return pyproj().CRS.from_user_input(crs)
    except RuntimeError as error:
        raise InputError(f"{crs!r} is not a CRS that pyproj knows. Give one such as 'EPSG:4326'.") from error


def metres_per_unit(crs: Any) -> float:
    """Of a CRS's axes: 1 without a CRS, and NaN for degrees."""
    if crs is None:
        return 1.0
    system = as_crs(crs)
    return math.nan if system.is_geographic else float(system.axis_info[0].unit_conversion_factor)


def crs_text(crs: Any) -> str:
    """Its code, if it has one, and else its WKT."""
    code = crs.to_authority()
    return ":".join(code) if code else str(crs.to_wkt())


def transform(x: ArrayLike, y: ArrayLike, source: Any, target: Any) -> tuple[Array, Array]:
    """NaN where there is no answer."""
    x, y = broadcast(x=x, y=y)
    transformer = pyproj().Transformer.from_crs(source, target, always_xy=True)
    moved = np.array(transformer.transform(x.ravel().tolist(), y.ravel().tolist())).reshape(2, *x.shape)
    moved = np.where(np.isfinite(moved).all(axis=0), moved, np.nan)
    return moved[0], moved[1]


def utm_zone(x: ArrayLike, y: ArrayLike, crs: Any) -> Any:
    """That at the middle of the positions, on their own datum so that nothing is shifted."""
    longitude, latitude = unproject(x, y, crs)
    if np.isnan(longitude + latitude).all():
        raise InputError("No point has a position.")
    middle = math.degrees(np.angle(np.nanmean(np.exp(1j * np.radians(longitude)))))
    parallel = float(np.nanmean(latitude))
    if not UTM_LATITUDES[0] <= parallel <= UTM_LATITUDES[1]:
        return as_crs("EPSG:32661" if parallel > 0 else "EPSG:32761")
    zone, hemisphere = int((middle + 180) // 6) % 60 + 1, "N" if parallel >= 0 else "S"
    datum = as_crs(crs).geodetic_crs
    if datum.name == "WGS 84" or datum.prime_meridian.longitude:
        return as_crs(f"EPSG:{(32600 if hemisphere == 'N' else 32700) + zone}")
    conversion = importlib.import_module("pyproj.crs.coordinate_operation").UTMConversion(zone, hemisphere)
    return pyproj().crs.ProjectedCRS(conversion, f"{datum.name} / UTM zone {zone}{hemisphere}", geodetic_crs=datum)


def project(longitude: ArrayLike, latitude: ArrayLike, crs: Any = "EPSG:4326", to: Any = None) -> Projected:
    """Positions on a map, as the named tuple ``east, north, crs``.

    longitude, latitude: Degrees east and north, or any other x and y in ``crs``.
    crs: Their system, as anything that pyproj takes. The wrong datum moves stations by hundreds of metres.
    to: The system wanted. If None, the points' UTM zone on their own datum, in metres.
    """
    longitude, latitude = broadcast(longitude=longitude, latitude=latitude)
    if as_crs(crs).is_geographic:
        _require_degrees(longitude, latitude)
    target = utm_zone(longitude, latitude, crs) if to is None else as_crs(to)
    return Projected(*transform(longitude, latitude, as_crs(crs), target), crs_text(target))


def unproject(east: ArrayLike, north: ArrayLike, crs: Any) -> tuple[Array, Array]:
    """Longitude east of Greenwich and latitude north, in degrees, on the datum of ``crs``.

    east, north: Positions in the units of ``crs``.
    """
    east, north = broadcast(east=east, north=north)
    system = as_crs(crs)
    datum = system.geodetic_crs
    if datum is None:
        raise InputError(f"{system.name} is a local grid, which gives no latitudes.")
    if system.is_geographic:
        _require_degrees(east, north)
    longitude, latitude = transform(east, north, system, datum)
    per_unit = round(math.degrees(datum.axis_info[0].unit_conversion_factor), 12)
    meridian = math.degrees(datum.prime_meridian.longitude * datum.prime_meridian.unit_conversion_factor)
    return longitude * per_unit + meridian, latitude * per_unit


def _require_degrees(longitude: Array, latitude: Array) -> None:
    if (np.abs(longitude) > 360).any() or (np.abs(latitude) > 90).any():
        raise InputError("The CRS is in degrees, but the positions are not. Longitude comes first, then latitude.")
