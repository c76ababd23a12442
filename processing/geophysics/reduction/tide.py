"""The Earth tide, after Longman (1959), Journal of Geophysical Research 64, 2351."""

from __future__ import annotations

import numpy as np

from ..basics.constants import MGAL_PER_SI
from ..basics.grid import Array
from .times import DAY, HOUR

ELASTIC_FACTOR = 1.1575  # 1 + h − 3k/2, with Love numbers h = 0.612 and k = 0.303
_MOON_GM = 6.673e-11 * 7.3537e22  # m³/s², from Longman's masses
_SUN_GM = 6.673e-11 * 1.993e30
_MOON_DISTANCE = 3.84402e8  # m, mean
_SUN_DISTANCE = 1.495e11
_MOON_ECCENTRICITY = 0.05490
_MOTION_RATIO = 0.074804  # the Sun's mean motion over the Moon's
_MOON_INCLINATION = np.radians(5.145)  # to the ecliptic
_OBLIQUITY = np.radians(23.452)
_EPOCH = -2_209_032_000.0  # noon on 31 December 1899
_CENTURY = 36_525 * DAY
_SECONDS_PER_DEGREE = 240  # of the Earth's rotation
_TURN = 1_296_000  # arc seconds

OFFSETS = np.arange(-12, 14.25, 0.25)  # hours ahead of UTC
MOST_COMPARED = 400  # readings, in the search for a clock's offset
# An offset fits if its RMS misfit is within this multiple of the best one's, held between these bounds in mGal.
# Meters' formulas and rounding differ from ours by a µGal or two.
NEARLY_BEST = 1.5
FIT_BOUNDS = (0.001, 0.004)


def longman_tide(longitude: Array, latitude: Array, height: Array | float, seconds: Array) -> Array:
    """The correction in mGal to add to a reading, at UTC ``seconds`` since 1970.

    Longitude is in degrees east, latitude in degrees north and height in metres.
    """
    centuries = (seconds - _EPOCH) / _CENTURY
    sun = _element(centuries, (279, 41, 48.05), 129_602_768.11, 1.080)  # its mean longitude
    phi = np.radians(latitude)
    with np.errstate(invalid="ignore"):  # numpy 1.20 warns of a blank time
        time_of_day = seconds % DAY
    meridian = np.radians(time_of_day / _SECONDS_PER_DEGREE - 180 + longitude) + sun  # its right ascension
    radius = 6_378_270 / np.sqrt(1 + 0.006738 * np.sin(phi) ** 2) + height
    lunar = _lunar_pull(centuries, sun, phi, meridian, radius)
    solar = _solar_pull(centuries, sun, phi, meridian, radius)
    return MGAL_PER_SI * ELASTIC_FACTOR * (lunar + solar)


def _lunar_pull(centuries: Array, sun: Array, phi: Array, meridian: Array, radius: Array) -> Array:
    """Upward, in m/s². The short names are Longman's."""
    moon = _element(centuries, (270, 26, 11.72), 1336 * _TURN + 1_108_406.05, 7.128, 0.0072)
    perigee = _element(centuries, (334, 19, 46.42), 11 * _TURN + 392_522.51, -37.15, -0.036)
    node = _element(centuries, (259, 10, 57.12), -5 * _TURN - 482_912.63, 7.58, 0.008)
    i = _MOON_INCLINATION
    omega = _OBLIQUITY
    e = _MOON_ECCENTRICITY
    m = _MOTION_RATIO

    # The orbit's tilt to the equator, and where the two cross.
    tilt = np.arccos(np.cos(omega) * np.cos(i) - np.sin(omega) * np.sin(i) * np.cos(node))
    nu = np.arcsin(np.sin(i) * np.sin(node) / np.sin(tilt))
    sin_alpha = np.sin(omega) * np.sin(node) / np.sin(tilt)
    cos_alpha = np.cos(node) * np.cos(nu) + np.sin(node) * np.sin(nu) * np.cos(omega)
    alpha = np.arctan2(sin_alpha, cos_alpha)

    anomaly = moon - perigee
    evection = moon - 2 * sun + perigee
    variation = 2 * (moon - sun)
    along_orbit = moon - node + alpha + 2 * e * np.sin(anomaly) + 1.25 * e * e * np.sin(2 * anomaly)
    along_orbit += 3.75 * m * e * np.sin(evection) + 1.375 * m * m * np.sin(variation)
    swing = e * np.cos(anomaly) + e * e * np.cos(2 * anomaly) + 1.875 * m * e * np.cos(evection)
    swing += m * m * np.cos(variation)
    nearness = (1 + swing / (1 - e * e)) / _MOON_DISTANCE  # one over the distance

    cos = _cos_zenith(phi, tilt, along_orbit, meridian - nu)
    third_degree = 1.5 * radius * nearness * (5 * cos**3 - 3 * cos)
    return _MOON_GM * radius * nearness**3 * (3 * cos**2 - 1 + third_degree)


def _solar_pull(centuries: Array, sun: Array, phi: Array, meridian: Array, radius: Array) -> Array:
    """Upward, in m/s²."""
    perihelion = _element(centuries, (281, 13, 15.0), 6189.03, 1.63, 0.012)
    eccentricity = 0.016_751_04 - 4.18e-5 * centuries
    along_orbit = sun + 2 * eccentricity * np.sin(sun - perihelion)
    nearness = (1 + eccentricity * np.cos(sun - perihelion) / (1 - eccentricity**2)) / _SUN_DISTANCE
    cos = _cos_zenith(phi, _OBLIQUITY, along_orbit, meridian)
    return _SUN_GM * radius * nearness**3 * (3 * cos**2 - 1)


def _element(centuries: Array, start: tuple[int, int, float], *rates: float) -> Array:
    """An orbital angle from its degrees, minutes and seconds at the epoch and its rates in arc seconds."""
    seconds = 3600 * start[0] + 60 * start[1] + start[2]
    return np.radians(np.polyval([*rates[::-1], seconds], centuries) / 3600)


def _cos_zenith(latitude: Array, tilt: Array, along_orbit: Array, meridian: Array) -> Array:
    return np.sin(latitude) * np.sin(tilt) * np.sin(along_orbit) + np.cos(latitude) * (
        np.cos(tilt / 2) ** 2 * np.cos(along_orbit - meridian)
        + np.sin(tilt / 2) ** 2 * np.cos(along_orbit + meridian)
    )


def offsets_that_fit(longitude: Array, latitude: Array, clock: Array, tide: Array) -> list[float]:
    """The clock's hours ahead of UTC under which a meter's tide column, in mGal, is Longman's; the best first.

    Empty if none fits, as when the meter was given a wrong position or computed no tide.
    """
    usable = np.flatnonzero(np.isfinite(longitude + latitude + clock + tide))
    usable = usable[:: len(usable) // MOST_COMPARED + 1]
    if not tide[usable].any():
        return []
    predicted = longman_tide(longitude[usable], latitude[usable], 0.0, clock[usable] - HOUR * OFFSETS[:, None])
    misfit = np.sqrt(np.mean((predicted - tide[usable]) ** 2, axis=1))
    limit = np.clip(NEARLY_BEST * misfit.min(), *FIT_BOUNDS)
    return [float(OFFSETS[place]) for place in np.argsort(misfit) if misfit[place] <= limit]
