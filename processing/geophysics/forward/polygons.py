"""The field of polygons in a vertical section, infinite or of finite strike.

For infinite strike this is the method of Talwani and others (1959) and of Won and Bevis (1987). Here each edge
stands for a rectangle as long as the strike, so that one closed form serves both.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..basics.constants import G_MGAL
from ..basics.grid import Array
from ..basics.machine import chunks
from .measurement import NT_PER_AMPERE, Measurement, Properties

INFINITE = 1e13  # m; the half strike that stands for an endless one
SENSOR_CLEARANCE = 0.01  # m; at a magnetic body's corner the field is infinite
BLOCK_PAIRS = 20_000  # of a station and an edge, computed at once; this bounds the temporary arrays


@dataclass(frozen=True, eq=False)
class Body:
    """``rings`` are the outline and then any holes, as distance + i elevation without the closing vertex."""

    name: str
    rings: tuple[Array, ...]
    properties: Properties = field(default_factory=Properties)
    strike: float = np.inf  # whole length in metres, centred on the section
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)  # of each property, for fitting
    fixed: bool = False
    attributes: dict[str, Any] = field(default_factory=dict)  # whatever else its feature holds

    def with_property(self, name: str, value: float) -> Body:
        return replace(self, properties=replace(self.properties, **{name: float(value)}))


def sensor_lift(measurement: Measurement) -> float:
    """Metres by which stations are raised, so that one on a body's corner still has a field."""
    return 0.0 if measurement.is_gravity else SENSOR_CLEARANCE


def section_north(azimuth: float) -> float:
    """The ``north`` of a measurement on a section, whose x axis runs toward ``azimuth``. Both are degrees."""
    return azimuth - 90


def cross(first: Array, second: Array) -> Array:
    """The cross product of plane vectors given as complex numbers."""
    return (np.conj(first) * second).imag


def signed_area(ring: Array) -> float:
    """In m², positive if the ring runs anticlockwise."""
    return float(cross(ring - ring[0], np.roll(ring, -1) - ring[0]).sum() / 2)


def ring_edges(rings: Sequence[Array]) -> tuple[Array, Array]:
    """The start and the end of every edge of the rings."""
    return np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])


def edges_of(body: Body) -> tuple[Array, Array]:
    """The start and end of each edge, running with the body on the left whichever way it was drawn."""
    outline, *holes = body.rings
    rings = [outline if signed_area(outline) > 0 else outline[::-1]]
    rings += [hole[::-1] if signed_area(hole) > 0 else hole for hole in holes]
    return ring_edges(rings)


def _end_terms(u: Array, across: Array, half: float) -> tuple[Array, Array]:
    """The logarithm and the angle in the integral over an edge's rectangle, at the end ``u`` along it."""
    square = u * u + across * across
    logarithm = np.arcsinh(half / np.sqrt(square))
    angle = np.arctan(u / across * (half / np.sqrt(square + half * half)))
    return logarithm, angle


def _end_potential(u: Array, across: Array, half: float) -> Array:
    """The integral of 1/r over half of an edge's rectangle, at the end ``u`` along it."""
    logarithm, angle = _end_terms(u, across, half)
    sideways = u if half == INFINITE else half * np.arcsinh(u / np.hypot(half, across))
    return u * logarithm + sideways - across * angle


def edge_fields(
    start: Array, end: Array, strike: float, stations: Array, measurement: Measurement, body: Properties
) -> Array:
    """Each edge's share of the field at each station (stations × edges), in mGal or nT. x is along the section."""
    half = min(strike / 2, INFINITE)
    length = np.abs(end - start)
    along = (end - start) / np.maximum(length, 1e-300)
    normal = -1j * along  # outward
    sensors = stations[:, None] + 1j * sensor_lift(measurement)
    # Each edge as seen from each station: it runs from ``first`` to ``last``, and lies ``across`` to the side.
    local = (start - sensors) * np.conj(along)
    first = local.real
    last = first + length
    across = np.where(local.imag == 0, 1e-12, -local.imag)

    if measurement.is_gravity:
        potential = 2 * (_end_potential(last, across, half) - _end_potential(first, across, half))
        return G_MGAL * body.density * normal.imag * potential

    first_logarithm, first_angle = _end_terms(first, across, half)
    last_logarithm, last_angle = _end_terms(last, across, half)
    logarithm = 2 * (last_logarithm - first_logarithm)
    angle = 2 * (last_angle - first_angle)
    fx, fy, fz = measurement.sensor
    mx, my, mz = NT_PER_AMPERE * measurement.magnetisation(body)
    charge = normal.real * mx + normal.imag * mz
    sensor_along = along.real * fx + along.imag * fz
    sensor_outward = normal.real * fx + normal.imag * fz
    # The two ends' share follows from Laplace's equation, which gives the term in fy × my.
    return charge * sensor_along * logarithm + (fy * my - charge * sensor_outward) * angle


def body_field(body: Body, stations: Array, measurement: Measurement) -> Array:
    """One body's part of ``section_field``."""
    start, end = edges_of(body)
    blocks = []
    for block in chunks(len(stations), BLOCK_PAIRS // len(start)):
        shares = edge_fields(start, end, body.strike, stations[block], measurement, body.properties)
        blocks.append(shares.sum(axis=1))
    return np.concatenate(blocks)


def section_field(bodies: Sequence[Body], stations: Array, measurement: Measurement) -> Array:
    """mGal, positive down, or nT at stations given as distance + i elevation in metres.

    Where bodies overlap, their contrasts add.
    """
    return sum((body_field(body, stations, measurement) for body in bodies), np.zeros(len(stations)))
