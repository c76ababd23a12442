"""Gravity anomalies from observed gravity. Gravity is in mGal, heights in metres, latitude in degrees
and density in kg/m³.

Sources: Moritz (1980), Geodetic Reference System 1980; LaFehr (1991), Geophysics 56, 1179; Hinze and
others (2005), Geophysics 70, J25.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..basics.constants import CAP_RADIUS, CRUST_DENSITY, EARTH_RADIUS, SLAB_MGAL
from ..basics.errors import InputError
from ..basics.grid import Array

MGAL_PER_UNIT = {"mGal": 1.0, "µm/s² (g.u.)": 0.1, "µGal": 1e-3, "m/s²": 1e5}
# From an aircraft over the equator to a mine at the pole.
EARTH_GRAVITY = (972_000.0, 985_000.0)
STATION_HEIGHTS = (-5000.0, 15_000.0)
FREE_AIR_GRADIENT = 0.3086  # mGal/m


class NormalGravity(Enum):
    GRS80 = "GRS80"
    WGS84 = "WGS84"
    GRS67 = "GRS67"
    INTERNATIONAL_1930 = "International 1930"


class _Ellipsoid(NamedTuple):
    equator: float  # gravity there
    somigliana: float  # the constant k
    eccentricity2: float  # squared


_ELLIPSOIDS = {
    NormalGravity.GRS80: _Ellipsoid(978_032.677_15, 0.001_931_851_353, 0.006_694_380_022_90),
    NormalGravity.WGS84: _Ellipsoid(978_032.533_59, 0.001_931_852_652_41, 0.006_694_379_990_14),
    NormalGravity.GRS67: _Ellipsoid(978_031.845_58, 0.001_931_663_383, 0.006_694_605_328_56),
}


def _sin_squared(degrees: Array) -> Array:
    return np.sin(np.radians(degrees)) ** 2


def normal_gravity(latitude: Array, system: NormalGravity = NormalGravity.GRS80) -> Array:
    """Gravity on the ellipsoid: Somigliana's closed form, or the series that defines the 1930 formula."""
    sin2 = _sin_squared(latitude)
    if system is NormalGravity.INTERNATIONAL_1930:
        return 978_049.0 * (1 + 0.005_288_4 * sin2 - 0.000_005_9 * _sin_squared(2 * latitude))
    ellipsoid = _ELLIPSOIDS[system]
    return ellipsoid.equator * (1 + ellipsoid.somigliana * sin2) / np.sqrt(1 - ellipsoid.eccentricity2 * sin2)


def free_air_correction(latitude: Array, height: Array, second_order: bool = True) -> Array:
    """The fall of normal gravity from the ellipsoid to ``height``; added to the anomaly."""
    if not second_order:
        return FREE_AIR_GRADIENT * height
    return (0.308_769_1 - 0.000_439_8 * _sin_squared(latitude)) * height - 7.2125e-8 * height**2


def slab_attraction(height: Array, density: float) -> Array:
    """The pull of an infinite plate as thick as ``height``; subtracted from the anomaly."""
    return SLAB_MGAL * density * height


def cap_attraction(height: Array, density: float) -> Array:
    """The pull of a spherical cap of 166.735 km radius at its top centre (LaFehr's exact solution)."""
    radius = EARTH_RADIUS + height
    delta = EARTH_RADIUS / radius
    eta = height / radius
    alpha = CAP_RADIUS / EARTH_RADIUS
    cos = np.cos(alpha)
    sin2 = np.sin(alpha) ** 2
    sin_half = np.sin(alpha / 2)
    root = np.sqrt((cos - delta) ** 2 + sin2)
    rim = (
        (3 * cos**2 - 2 + cos * delta + delta**2) * root
        - 6 * cos**2 * sin_half
        + 4 * sin_half**3
        - 3 * sin2 * cos * np.log(2 * (sin_half - sin_half**2) / (cos - delta + root))
    ) / 3
    return SLAB_MGAL * density * ((1 + eta**2 / 3 - eta) * height - rim * radius)


def bouguer_correction(height: Array, density: float, spherical_cap: bool = True) -> Array:
    """The pull of the rock between the datum and the station, as a cap or a slab; subtracted from the anomaly."""
    if spherical_cap:
        return cap_attraction(height, density)
    return slab_attraction(height, density)


def atmospheric_correction(height: Array) -> Array:
    """The air above the station, which normal gravity counts but which does not pull; added."""
    return 0.874 - 9.9e-5 * height + 3.56e-9 * height**2


def honkasalo_correction(latitude: Array) -> Array:
    """Takes the permanent tide out of gravity tied to IGSN71; added."""
    return 0.0371 * (1 - 3 * _sin_squared(latitude))


def gravity_in_mgal(gravity: Array, unit: str) -> Array:
    """Convert absolute gravity, with NaN for values that the Earth does not have.

    Raises if most values are such, naming the unit in which they would make sense.
    """
    known = gravity[np.isfinite(gravity)]
    if not known.size:
        raise InputError("The gravity field holds no numbers. Choose the field with observed gravity.")

    def possible(values: Array, factor: float) -> Array:
        return (values * factor >= EARTH_GRAVITY[0]) & (values * factor <= EARTH_GRAVITY[1])

    shares = {name: possible(known, factor).mean() for name, factor in {**MGAL_PER_UNIT, "Gal": 1e3}.items()}
    likely = max(shares, key=lambda name: (shares[name], name == unit))
    if likely != unit or not shares[unit]:
        if likely == unit:
            remedy = (
                "The values fit no unit: they look like meter readings or anomalies. Tie them to an "
                "absolute base first, or choose the field with absolute gravity."
            )
        elif likely == "Gal":
            remedy = "The values look like Gal: multiply them by 1000 to get mGal."
        else:
            remedy = f"The values look like {likely}: choose that as the gravity unit."
        raise InputError(
            f"Gravity of about {np.median(known):.8g} cannot be in {unit}, in which the Earth's is near "
            f"{980_000 / MGAL_PER_UNIT[unit]:.9g}. {remedy}"
        )
    return np.where(possible(gravity, MGAL_PER_UNIT[unit]), gravity * MGAL_PER_UNIT[unit], np.nan)


def possible_heights(height: Array) -> Array:
    """NaN in place of heights at which nobody measures, such as the dummy −9999."""
    return np.where((height >= STATION_HEIGHTS[0]) & (height <= STATION_HEIGHTS[1]), height, np.nan)


@dataclass(frozen=True)
class Anomalies:
    """Every term of a reduction, in mGal."""

    normal: Array
    free_air_correction: Array
    bouguer_correction: Array
    atmosphere: Array
    honkasalo: Array
    free_air: Array
    bouguer: Array
    terrain: Array  # NaN without a terrain correction, as is the complete anomaly
    complete: Array

    def columns(self) -> dict[str, Array]:
        return {
            "normal_g": self.normal,
            "fa_corr": self.free_air_correction,
            "boug_corr": self.bouguer_correction,
            "atm_corr": self.atmosphere,
            "honk_corr": self.honkasalo,
            "terr_corr": self.terrain,
            "free_air": self.free_air,
            "bouguer": self.bouguer,
            "complete": self.complete,
        }


def reduce_gravity(
    gravity: Array,
    latitude: Array,
    height: Array,
    *,
    system: NormalGravity = NormalGravity.GRS80,
    second_order: bool = True,
    spherical_cap: bool = True,
    density: float = CRUST_DENSITY,
    atmosphere: bool = False,
    honkasalo: bool = False,
    terrain: Array | None = None,
) -> Anomalies:
    """Free-air and Bouguer anomalies of stations on land. With ``terrain``, the complete one too."""
    normal = normal_gravity(latitude, system)
    free_air = free_air_correction(latitude, height, second_order)
    rock = bouguer_correction(height, density, spherical_cap)
    air = atmospheric_correction(height) if atmosphere else np.zeros_like(normal)
    tide = honkasalo_correction(latitude) if honkasalo else np.zeros_like(normal)
    anomaly = gravity + tide - normal + air + free_air
    bouguer = anomaly - rock
    if terrain is None:
        terrain = np.full_like(bouguer, np.nan)
    return Anomalies(normal, free_air, rock, air, tide, anomaly, bouguer, terrain, bouguer + terrain)
