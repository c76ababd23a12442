"""What is measured, and the properties of a body that cause it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.direction import Direction
from ..basics.grid import Array

NT_PER_AMPERE = 100.0  # μ₀/4π in nT m/A
FLIP_VERTICAL = (1, 1, -1)  # turns a vector's down into up, or back


class Component(Enum):
    GRAVITY = "Gravity"
    TOTAL_FIELD = "Total-field anomaly"
    VERTICAL = "Vertical magnetic anomaly"
    HORIZONTAL = "Horizontal magnetic anomaly"

    @property
    def unit(self) -> str:
        return "mGal" if self is Component.GRAVITY else "nT"


@dataclass(frozen=True)
class Properties:
    """Contrasts with the surroundings."""

    density: float = 0.0  # kg/m³
    susceptibility: float = 0.0  # SI
    remanence: float = 0.0  # A/m
    remanent_inclination: float = 0.0  # degrees, positive down
    remanent_declination: float = 0.0  # degrees clockwise from true north


@dataclass(frozen=True)
class Measurement:
    """A component in a frame whose y axis has the true azimuth ``north``. Vectors are x, y and up.

    The vertical component is positive down, and the horizontal one toward magnetic north.
    """

    component: Component = Component.GRAVITY
    inclination: float = 90.0  # of the Earth's field, in degrees, positive down
    declination: float = 0.0  # degrees clockwise from true north
    intensity: float = 50_000.0  # nT
    north: float = 0.0

    @property
    def is_gravity(self) -> bool:
        return self.component is Component.GRAVITY

    def _vector(self, inclination: float, declination: float) -> Array:
        return np.array(Direction(inclination, declination - self.north).vector) * FLIP_VERTICAL

    @property
    def sensor(self) -> Array:
        """The unit vector along which a magnetic anomaly is measured."""
        dips = {Component.VERTICAL: 90.0, Component.HORIZONTAL: 0.0}
        return self._vector(dips.get(self.component, self.inclination), self.declination)

    def magnetisation(self, body: Properties) -> Array:
        """Induced and remanent together, in A/m. Self-demagnetisation is neglected."""
        induced = body.susceptibility * self.intensity / (4 * math.pi * NT_PER_AMPERE)
        remanent = body.remanence * self._vector(body.remanent_inclination, body.remanent_declination)
        return induced * self._vector(self.inclination, self.declination) + remanent

    @property
    def fitted_property(self) -> str:
        """The name of the one of a body's ``Properties`` that a fit to this component adjusts."""
        return "density" if self.is_gravity else "susceptibility"

    @property
    def unit_properties(self) -> Properties:
        """Those of a body whose field is the derivative by the fitted property."""
        return Properties(**{self.fitted_property: 1.0})
