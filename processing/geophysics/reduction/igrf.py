"""The International Geomagnetic Reference Field, 14th generation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress

DEGREE = 13
FIRST_YEAR, LAST_YEAR = 1900, 2030
_REFERENCE_RADIUS = 6_371_200.0
_MAJOR, _ECCENTRICITY2 = 6_378_137.0, 0.006_694_379_990_14  # WGS 84


@dataclass(frozen=True)
class MainField:
    """Components in nT."""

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


@lru_cache
def _coefficients() -> dict[str, Array]:
    lines = (Path(__file__).parent / "data" / "igrf14.csv").read_text(encoding="utf-8").splitlines()
    names, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    return dict(zip(names, np.array(rows, float).T))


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
    arrays = np.broadcast_arrays(longitude, latitude, height, year)
    longitude, latitude, height, year = (np.ravel(array).astype(float) for array in arrays)
    year = np.where(require_covered(year), year, np.nan)
    parts = parallel_map(
        lambda part: _synthesise(longitude[part], latitude[part], height[part], year[part]),
        chunks(len(year), 20_000),
        progress,
    )
    return MainField(*np.concatenate(parts, axis=1).reshape(3, *arrays[0].shape))


def _synthesise(longitude: Array, latitude: Array, height: Array, year: Array) -> Array:
    table = _coefficients()
    phi = np.radians(np.clip(latitude, -89.999_999, 89.999_999))
    normal = _MAJOR / np.sqrt(1 - _ECCENTRICITY2 * np.sin(phi) ** 2)
    axial, equatorial = (normal * (1 - _ECCENTRICITY2) + height) * np.sin(phi), (normal + height) * np.cos(phi)
    radius = np.hypot(axial, equatorial)
    cos, sin = axial / radius, equatorial / radius  # of the geocentric colatitude
    falloff = [(_REFERENCE_RADIUS / radius) ** (n + 2) for n in range(DEGREE + 1)]
    east, north, down = np.zeros((3, len(year)))
    # Schmidt's Legendre functions and their derivatives by colatitude, along the diagonal and then by degree.
    diagonal, diagonal_slope = np.ones_like(cos), np.zeros_like(cos)
    for m in range(DEGREE + 1):
        if m:
            factor = np.sqrt(1 - 0.5 / m) if m > 1 else 1.0
            diagonal, diagonal_slope = factor * sin * diagonal, factor * (sin * diagonal_slope + cos * diagonal)
        value, slope, last_value, last_slope = diagonal, diagonal_slope, 0 * cos, 0 * cos
        cos_m, sin_m = np.cos(m * np.radians(longitude)), np.sin(m * np.radians(longitude))
        for n in range(m, DEGREE + 1):
            if n > m:
                a, b = (2 * n - 1) / np.sqrt(n * n - m * m), np.sqrt(((n - 1) ** 2 - m * m) / (n * n - m * m))
                slope, last_slope = a * (cos * slope - sin * value) - b * last_slope, slope
                value, last_value = a * cos * value - b * last_value, value
            if n:
                g = np.interp(year, table["year"], table[f"g_{n}_{m}"])
                h = np.interp(year, table["year"], table[f"h_{n}_{m}"]) if m else 0.0
                term = falloff[n] * (g * cos_m + h * sin_m)
                north += term * slope
                down -= (n + 1) * term * value
                east += m * falloff[n] * (g * sin_m - h * cos_m) * value
    lean = phi - np.arctan2(axial, equatorial)
    return np.array(
        [east / sin, north * np.cos(lean) + down * np.sin(lean), down * np.cos(lean) - north * np.sin(lean)]
    )
