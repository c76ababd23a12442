"""How much an inclined field hides, and how far reduction to the pole may raise it again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.direction import Direction
from ..basics.grid import Array
from .field_model import Response, mean_over_ring
from .spectra import Rings, noise_power
from .wavenumber import radial

SAFE_GAIN = 4.0  # that of the plain filter at an inclination of 30°
GAIN_TOLERANCE = 1.001  # so that rounding does not decide at 30° itself
EQUATOR_DAMPING = 1e-3  # the least ratio of noise to signal at the equator; it fades to 0 at the safe gain
WHITE_TOLERANCE = 1.5  # the spectrum ends level if its third quarter has under this times the power of its last
LEAST_SIGNAL = 0.1  # of the noise's power, assumed where the spectrum shows less


def direction_factor(direction: Direction, kx: Array, ky: Array) -> Array:
    """Θ, by which a field or a magnetisation in this direction multiplies the spectrum of a vertical one."""
    east, north, down = direction.vector
    return down + 1j * (east * kx + north * ky) / np.maximum(radial(kx, ky), 1e-30)


def recorded_by(field: Direction, magnetisation: Direction) -> Response:
    """Θf Θm, which turns the spectrum of an anomaly at the pole into that of the total-field anomaly."""
    return lambda kx, ky: direction_factor(field, kx, ky) * direction_factor(magnetisation, kx, ky)


def _recorded_share(field: Direction, magnetisation: Direction, angle: Array) -> Array:
    """|Θf Θm| for waves that run at ``angle`` radians anticlockwise from east."""
    return np.abs(recorded_by(field, magnetisation)(np.cos(angle), np.sin(angle)))


def plain_gain(field: Direction, magnetisation: Direction) -> float:
    """The most by which the textbook filter amplifies any wave."""
    # Every half degree, and exactly across each declination, where that factor is least.
    angle = np.radians(np.r_[np.arange(0, 180, 0.5), -field.declination, -magnetisation.declination])
    least = float(_recorded_share(field, magnetisation, angle).min())
    return 1 / max(least, 1e-12)


def needs_damping(field: Direction, magnetisation: Direction) -> bool:
    return plain_gain(field, magnetisation) > SAFE_GAIN * GAIN_TOLERANCE


@dataclass(frozen=True)
class Damping:
    """At each wavenumber, the noise's power over that of the field at the pole (Hansen and Pawlowski, 1989)."""

    wavenumber: Array  # rad/m
    ratio: Array
    white: bool  # the spectrum ends in a level floor, which is noise and may be removed

    def limited_to(self, gain: float) -> Damping:
        """Raised so that no wave is amplified more than ``gain`` times."""
        # A ratio r allows a gain of at most (1 + r) / (2 √r).
        least = (gain - np.sqrt(gain**2 - 1)) ** 2
        return replace(self, ratio=np.maximum(self.ratio, least))


def noise_damping(rings: Rings, field: Direction, magnetisation: Direction) -> Damping:
    """The damping that the grid's own noise calls for.

    A floor that rises toward the equator stands for errors that are not random, such as the grid's edges.
    """
    noise = noise_power(rings)
    count = len(rings.power)
    third_quarter = rings.power[count // 2 : count * 3 // 4 + 1]
    white = bool(np.median(third_quarter) < WHITE_TOLERANCE * noise)

    factor = recorded_by(field, magnetisation)
    recorded = mean_over_ring(lambda kx, ky: np.abs(factor(kx, ky)) ** 2)  # of a ring's power at the pole
    signal = np.maximum(rings.power - noise, LEAST_SIGNAL * noise + 1e-300)
    ratio = noise * recorded / signal

    nearness = max(1 - SAFE_GAIN / plain_gain(field, magnetisation), 0)  # 1 at the equator
    floor = EQUATOR_DAMPING * nearness**4
    ceiling = None if white else 1
    return Damping(rings.wavenumber, np.clip(ratio, floor, ceiling), white)
