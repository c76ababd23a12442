"""The International Geomagnetic Reference Field, 14th generation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress

DEGREE = 13
FIRST_YEAR = 1900
LAST_YEAR = 2030
_REFERENCE_RADIUS = 6_371_200.0  # m
_MAJOR = 6_378_137.0  # m, WGS 84
_ECCENTRICITY2 = 0.006_694_379_990_14
_NEAR_POLE = 89.999_999  # degrees; at the pole itself east has no direction
_POINTS_AT_ONCE = 20_000  # the work of one thread


@dataclass(frozen=True)
class MainField:
    """Components in nT. Inclination is in degrees down, and declination in degrees east of true north."""

    east: Array
    north: Array
    down: Array

    @property
    def intensity(self) -> Array:
        return np.sqrt(self.east**2 + self.north**2 + self.down**2)

    @property
    def inclination(self) -> Array:
        return np.degrees(np.arctan2(self.down, np.hypot(self.east, self.north)))

    @property
    def declination(self) -> Array:
        return np.degrees(np.arctan2(self.east, self.north))

    def columns(self) -> dict[str, Array]:
        return {"igrf14": self.intensity, "igrf_inc": self.inclination, "igrf_dec": self.declination}


@lru_cache
def _coefficients() -> dict[str, Array]:
    lines = (Path(__file__).parent / "data" / "igrf14.csv").read_text(encoding="utf-8").splitlines()
    rows = [line.split(",") for line in lines if not line.startswith("#")]
    return dict(zip(rows[0], np.array(rows[1:], float).T))


def decimal_years(seconds: Array) -> Array:
    """From seconds since 1970."""
    starts = np.arange("1800", "2200", dtype="datetime64[Y]").astype("datetime64[s]").astype(float)
    return np.interp(seconds, starts, np.arange(1800, 2200))


def require_covered(year: Array) -> Array:
    """Which of the decimal years the model covers. It must cover some."""
    covered = (year >= FIRST_YEAR) & (year <= LAST_YEAR)
    if not covered.any():
        raise InputError(f"IGRF-14 covers the years {FIRST_YEAR} to {LAST_YEAR}. Check the date.")
    return covered


def igrf(longitude: Array, latitude: Array, height: Array, year: Array, progress: Progress = SILENT) -> MainField:
    """The field at geodetic positions, metres above the ellipsoid and decimal years; NaN outside its years."""
    shape = np.broadcast(longitude, latitude, height, year).shape

    def flat(values: Array) -> Array:
        return np.broadcast_to(values, shape).astype(float).ravel()

    longitude, latitude, height, year = flat(longitude), flat(latitude), flat(height), flat(year)
    year = np.where(require_covered(year), year, np.nan)

    def work(part: slice) -> Array:
        return _geodetic_field(longitude[part], latitude[part], height[part], year[part])

    parts = parallel_map(work, chunks(len(year), _POINTS_AT_ONCE), progress)
    east, north, down = np.concatenate(parts, axis=1).reshape(3, *shape)
    return MainField(east, north, down)


def _geodetic_field(longitude: Array, latitude: Array, height: Array, year: Array) -> Array:
    """Rows of east, north and down, where down is along the ellipsoid's normal."""
    phi = np.radians(np.clip(latitude, -_NEAR_POLE, _NEAR_POLE))
    normal = _MAJOR / np.sqrt(1 - _ECCENTRICITY2 * np.sin(phi) ** 2)
    axial = (normal * (1 - _ECCENTRICITY2) + height) * np.sin(phi)
    equatorial = (normal + height) * np.cos(phi)
    radius = np.hypot(axial, equatorial)
    field = _geocentric_field(np.radians(longitude), axial / radius, equatorial / radius, radius, year)
    lean = phi - np.arctan2(axial, equatorial)
    north = field.north * np.cos(lean) + field.down * np.sin(lean)
    down = field.down * np.cos(lean) - field.north * np.sin(lean)
    return np.array([field.east, north, down])


def _geocentric_field(longitude: Array, cos: Array, sin: Array, radius: Array, year: Array) -> MainField:
    """The sum of the harmonics. Longitude is in radians, and ``cos`` and ``sin`` are of the colatitude."""
    table = _coefficients()
    falloff = [(_REFERENCE_RADIUS / radius) ** (n + 2) for n in range(DEGREE + 1)]
    east, north, down = np.zeros((3, len(year)))
    diagonal = _Legendre(np.ones_like(cos), np.zeros_like(cos))
    for m in range(DEGREE + 1):
        if m:
            diagonal = _next_order(diagonal, m, cos, sin)
        cos_m = np.cos(m * longitude)
        sin_m = np.sin(m * longitude)
        for n, legendre in enumerate(_rising_degrees(diagonal, m, cos, sin), m):
            if n == 0:  # there is no monopole
                continue
            g = np.interp(year, table["year"], table[f"g_{n}_{m}"])
            h = np.interp(year, table["year"], table[f"h_{n}_{m}"]) if m else 0.0
            term = falloff[n] * (g * cos_m + h * sin_m)
            north += term * legendre.slope
            down -= (n + 1) * term * legendre.value
            east += m * falloff[n] * (g * sin_m - h * cos_m) * legendre.value
    return MainField(east / sin, north, down)


class _Legendre(NamedTuple):
    """One of Schmidt's Legendre functions, and its derivative by colatitude."""

    value: Array
    slope: Array


def _next_order(last: _Legendre, m: int, cos: Array, sin: Array) -> _Legendre:
    """That of degree and order m, from that of m − 1."""
    factor = np.sqrt(1 - 0.5 / m) if m > 1 else 1.0
    return _Legendre(factor * sin * last.value, factor * (sin * last.slope + cos * last.value))


def _rising_degrees(diagonal: _Legendre, m: int, cos: Array, sin: Array) -> Iterator[_Legendre]:
    """Those of order m, from degree m upward."""
    before = _Legendre(np.zeros_like(cos), np.zeros_like(cos))
    last = diagonal
    yield last
    for n in range(m + 1, DEGREE + 1):
        a = (2 * n - 1) / np.sqrt(n * n - m * m)
        b = np.sqrt(((n - 1) ** 2 - m * m) / (n * n - m * m))
        value = a * cos * last.value - b * before.value
        slope = a * (cos * last.slope - sin * last.value) - b * before.slope
        before = last
        last = _Legendre(value, slope)
        yield last
