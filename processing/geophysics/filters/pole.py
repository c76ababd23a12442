"""Reduction to the pole and to the equator, and pseudogravity (Blakely, 1995, sections 12.3 and 12.4)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.constants import G_MGAL
from ..basics.direction import Direction
from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.trend import Plane
from .derivatives import downward_derivative
from .spectra import noise_power, radial_power
from .wavenumber import Filter, Spectrum, keep_trend, radial

SAFE_GAIN = 4.0  # that of the plain filter at an inclination of 30°
_EQUATOR_DAMPING = 1e-3


def direction_factor(direction: Direction, kx: Array, ky: Array) -> Array:
    """Θ, by which a field or a magnetisation in this direction multiplies the spectrum of a vertical one."""
    east, north, down = direction.vector
    return down + 1j * (east * kx + north * ky) / np.maximum(radial(kx, ky), 1e-30)


def plain_gain(field: Direction, magnetisation: Direction) -> float:
    """The most by which the textbook filter amplifies any wave."""
    angle = np.radians(np.r_[np.arange(0, 180, 0.5), -field.declination, -magnetisation.declination])
    size = np.abs(
        direction_factor(field, np.cos(angle), np.sin(angle))
        * direction_factor(magnetisation, np.cos(angle), np.sin(angle))
    )
    return 1 / max(float(size.min()), 1e-12)


def needs_damping(field: Direction, magnetisation: Direction) -> bool:
    return plain_gain(field, magnetisation) > SAFE_GAIN * 1.001


@dataclass(frozen=True)
class Damping:
    """At each wavenumber, the noise's power over that of the field at the pole (Hansen and Pawlowski, 1989)."""

    wavenumber: Array
    ratio: Array
    white: bool  # the spectrum ends in a level floor, which is noise and may be removed

    def limited_to(self, gain: float) -> Damping:
        return replace(self, ratio=np.maximum(self.ratio, (gain - np.sqrt(gain**2 - 1)) ** 2))


def noise_damping(spectrum: Spectrum, field: Direction, magnetisation: Direction) -> Damping:
    """A floor that rises toward the equator stands for errors that are not random, such as the grid's edges."""
    rings, angle = radial_power(spectrum), np.linspace(0, np.pi, 90, endpoint=False)
    passed = np.mean(
        np.abs(
            direction_factor(field, np.cos(angle), np.sin(angle))
            * direction_factor(magnetisation, np.cos(angle), np.sin(angle))
        )
        ** 2
    )
    noise, count = noise_power(rings), len(rings.power)
    white = bool(np.median(rings.power[count // 2 : count * 3 // 4 + 1]) < 1.5 * noise)
    ratio = noise * passed / np.maximum(rings.power - noise, 0.1 * noise + 1e-300)
    floor = _EQUATOR_DAMPING * max(1 - SAFE_GAIN / plain_gain(field, magnetisation), 0) ** 4
    return Damping(rings.wavenumber, np.clip(ratio, floor, None if white else 1), white)


def reduce_directions(
    field: Direction, magnetisation: Direction, damping: Damping | None, to_equator: bool = False
) -> Filter:
    """The field as if it and the magnetisation were vertical, or level along the declination. The trend is kept.

    With ``damping`` the waves that the field hardly shows, those along the declination, are raised only as far
    as they stand above the noise. Waves across it pass whole unless they are lost in a floor of noise.
    """
    target = replace(field, inclination=0.0 if to_equator else 90.0)
    if damping is None and not to_equator and plain_gain(field, magnetisation) > 1e6:
        raise InputError("At an inclination of 0° the plain filter is infinite. Let it be stabilised.")

    def response(kx: Array, ky: Array) -> Array:
        observed, k = direction_factor(field, kx, ky) * direction_factor(magnetisation, kx, ky), radial(kx, ky)
        small = 1e-20 + (np.interp(k, damping.wavenumber, damping.ratio).astype(k.dtype) if damping else 0)
        restored = 1 if damping and damping.white else 1 + small
        inverse = np.conj(observed) * restored / (observed.real**2 + observed.imag**2 + small)
        return np.where(k > 0, inverse * direction_factor(target, kx, ky) ** 2 if to_equator else inverse, 1)

    return Filter(response, keep_trend)


def pseudogravity(to_pole: Filter, density: float, magnetisation: float) -> Filter:
    """mGal from nT, by Poisson's relation, for sources of ``density`` kg/m³ and ``magnetisation`` A/m."""
    factor = G_MGAL * density / (100 * magnetisation)  # μ₀/4π is 100 nT m/A
    return to_pole.then(downward_derivative(-1)).then(Filter(lambda kx, ky: np.asarray(factor), lambda _: Plane()))
