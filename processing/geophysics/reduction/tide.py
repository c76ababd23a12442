"""The Earth tide, after Longman (1959), Journal of Geophysical Research 64, 2351."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array

ELASTIC_FACTOR = 1.1575  # 1 + h − 3k/2, with Love numbers h = 0.612 and k = 0.303
_MOON_GM, _SUN_GM = 6.673e-11 * 7.3537e22, 6.673e-11 * 1.993e30  # m³/s², from Longman's masses
_MOON_DISTANCE, _SUN_DISTANCE = 3.84402e8, 1.495e11
_MOON_ECCENTRICITY, _MOTION_RATIO = 0.05490, 0.074804
_MOON_INCLINATION, _OBLIQUITY = np.radians(5.145), np.radians(23.452)
_EPOCH = -2_209_032_000.0  # noon on 31 December 1899
_TURN = 1_296_000  # arc seconds


def _element(centuries: Array, start: tuple[int, int, float], *rates: float) -> Array:
    """An orbital angle from its degrees, minutes and seconds at the epoch and its rates in arc seconds."""
    seconds = 3600 * start[0] + 60 * start[1] + start[2]
    return np.radians(np.polyval([*rates[::-1], seconds], centuries) / 3600)


def _cos_zenith(latitude: Array, tilt: Array, along_orbit: Array, meridian: Array) -> Array:
    return np.sin(latitude) * np.sin(tilt) * np.sin(along_orbit) + np.cos(latitude) * (
        np.cos(tilt / 2) ** 2 * np.cos(along_orbit - meridian)
        + np.sin(tilt / 2) ** 2 * np.cos(along_orbit + meridian)
    )


def longman_tide(longitude: Array, latitude: Array, height: Array | float, seconds: Array) -> Array:
    """The correction in mGal to add to a reading, at UTC ``seconds`` since 1970. Longitude is east."""
    t = (seconds - _EPOCH) / (36_525 * 86_400)
    moon = _element(t, (270, 26, 11.72), 1336 * _TURN + 1_108_406.05, 7.128, 0.0072)
    perigee = _element(t, (334, 19, 46.42), 11 * _TURN + 392_522.51, -37.15, -0.036)
    sun = _element(t, (279, 41, 48.05), 129_602_768.11, 1.080)
    node = _element(t, (259, 10, 57.12), -5 * _TURN - 482_912.63, 7.58, 0.008)
    perihelion = _element(t, (281, 13, 15.0), 6189.03, 1.63, 0.012)
    earth_eccentricity = 0.016_751_04 - 4.18e-5 * t
    phi = np.radians(latitude)
    meridian = np.radians(seconds % 86_400 / 240 - 180 + longitude) + sun
    radius = 6_378_270 / np.sqrt(1 + 0.006738 * np.sin(phi) ** 2) + height

    i, omega, e, m = _MOON_INCLINATION, _OBLIQUITY, _MOON_ECCENTRICITY, _MOTION_RATIO
    tilt = np.arccos(np.cos(omega) * np.cos(i) - np.sin(omega) * np.sin(i) * np.cos(node))
    nu = np.arcsin(np.sin(i) * np.sin(node) / np.sin(tilt))
    alpha = np.arctan2(
        np.sin(omega) * np.sin(node) / np.sin(tilt),
        np.cos(node) * np.cos(nu) + np.sin(node) * np.sin(nu) * np.cos(omega),
    )
    anomaly, evection, variation = moon - perigee, moon - 2 * sun + perigee, 2 * (moon - sun)
    along = moon - node + alpha + 2 * e * np.sin(anomaly) + 1.25 * e * e * np.sin(2 * anomaly)
    along += 3.75 * m * e * np.sin(evection) + 1.375 * m * m * np.sin(variation)
    nearness = e * np.cos(anomaly) + e * e * np.cos(2 * anomaly) + 1.875 * m * e * np.cos(evection)
    nearness = (1 + (nearness + m * m * np.cos(variation)) / (1 - e * e)) / _MOON_DISTANCE
    cos = _cos_zenith(phi, tilt, along, meridian - nu)
    lunar = _MOON_GM * radius * nearness**3 * (3 * cos**2 - 1 + 1.5 * radius * nearness * (5 * cos**3 - 3 * cos))

    along = sun + 2 * earth_eccentricity * np.sin(sun - perihelion)
    nearness = (1 + earth_eccentricity * np.cos(sun - perihelion) / (1 - earth_eccentricity**2)) / _SUN_DISTANCE
    solar = _SUN_GM * radius * nearness**3 * (3 * _cos_zenith(phi, omega, along, meridian) ** 2 - 1)
    return 1e5 * ELASTIC_FACTOR * (lunar + solar)


OFFSETS = np.arange(-12, 14.25, 0.25)  # hours ahead of UTC


def offsets_that_fit(longitude: Array, latitude: Array, clock: Array, tide: Array) -> list[float]:
    """The clock's offsets from UTC under which a meter's tide column is Longman's, the best first.

    Empty if none fits, as when the meter was given a wrong position or computed no tide.
    """
    usable = np.flatnonzero(np.isfinite(longitude + latitude + clock + tide))
    usable = usable[:: len(usable) // 400 + 1]
    if not tide[usable].any():
        return []
    predicted = longman_tide(longitude[usable], latitude[usable], 0.0, clock[usable] - 3600 * OFFSETS[:, None])
    misfit = np.sqrt(np.mean((predicted - tide[usable]) ** 2, axis=1))
    # Meters' formulas and rounding differ from ours by a µGal or two.
    limit = min(max(1.5 * misfit.min(), 0.001), 0.004)
    return [float(OFFSETS[place]) for place in np.argsort(misfit) if misfit[place] <= limit]
