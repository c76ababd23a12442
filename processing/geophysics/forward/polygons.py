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
from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.machine import chunks
from .measurement import NT_PER_AMPERE, Measurement, Properties

INFINITE = 1e13
SENSOR_CLEARANCE = 0.01  # m; at a magnetic body's corner the field is infinite
WELD_DISTANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Body:
    """``rings`` are the outline and then any holes, as distance + i elevation without the closing vertex."""

    name: str
    rings: tuple[Array, ...]
    properties: Properties = field(default_factory=Properties)
    strike: float = np.inf  # whole length, centred on the section
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)  # of each property, for fitting
    fixed: bool = False
    attributes: dict[str, Any] = field(default_factory=dict)  # whatever else its feature holds


def cross(first: Array, second: Array) -> Array:
    return (np.conj(first) * second).imag


def require_simple(body: Body) -> None:
    """Refuse a body whose edges cross, since its inside is then undefined."""
    start, end = np.concatenate(body.rings), np.concatenate([np.roll(ring, -1) for ring in body.rings])
    for part in chunks(len(start), 500):
        a, b = start[part, None], end[part, None]
        ours, theirs = (
            cross(b - a, start - a) * cross(b - a, end - a),
            cross(end - start, a - start) * cross(end - start, b - start),
        )
        if ((ours < -1e-9) & (theirs < -1e-9)).any():
            raise InputError(
                f"The outline of body '{body.name}' crosses itself. Move its vertices so that it does not."
            )
    if any(len(ring) < 3 or not _area(ring) for ring in body.rings):
        raise InputError(f"Body '{body.name}' has no area: its outline is flat, or crosses itself.")


def _area(ring: Array) -> float:
    return float(cross(ring - ring[0], np.roll(ring, -1) - ring[0]).sum() / 2)


def edges_of(body: Body) -> tuple[Array, Array]:
    """The start and end of each edge, running with the body on the left whichever way it was drawn."""
    rings = [ring if (_area(ring) > 0) == (number == 0) else ring[::-1] for number, ring in enumerate(body.rings)]
    return np.concatenate(rings), np.concatenate([np.roll(ring, -1) for ring in rings])


def edge_fields(
    start: Array, end: Array, strike: float, stations: Array, measurement: Measurement, body: Properties
) -> Array:
    """Each edge's share of the field at each station (stations × edges). x is along the section."""
    half = min(strike / 2, INFINITE)
    along = (end - start) / np.maximum(np.abs(end - start), 1e-300)
    stations = stations[:, None] + 1j * (0 if measurement.is_gravity else SENSOR_CLEARANCE)
    local = (start - stations) * np.conj(along)
    across = np.where(local.imag == 0, 1e-12, -local.imag)  # along the outward normal
    logarithm = angle = potential = np.zeros(())
    for sign, u in ((-2, local.real), (2, local.real + np.abs(end - start))):
        square = u * u + across * across
        depth_term, angle_term = (
            np.arcsinh(half / np.sqrt(square)),
            np.arctan(u / across * (half / np.sqrt(square + half * half))),
        )
        if measurement.is_gravity:
            sideways = u if half == INFINITE else half * np.arcsinh(u / np.hypot(half, across))
            potential = potential + sign * (u * depth_term + sideways - across * angle_term)
        else:
            logarithm, angle = logarithm + sign * depth_term, angle + sign * angle_term
    normal = -1j * along
    if measurement.is_gravity:
        return G_MGAL * body.density * normal.imag * potential
    (fx, fy, fz), (mx, my, mz) = measurement.sensor, NT_PER_AMPERE * measurement.magnetisation(body)
    charge = normal.real * mx + normal.imag * mz
    # The two ends' share follows from Laplace's equation, which gives the term in fy × my.
    return (
        charge * (along.real * fx + along.imag * fz) * logarithm
        + (fy * my - charge * (normal.real * fx + normal.imag * fz)) * angle
    )


def body_field(body: Body, stations: Array, measurement: Measurement) -> Array:
    start, end = edges_of(body)
    parts = chunks(len(stations), 20_000 // len(start))
    return np.concatenate(
        [
            edge_fields(start, end, body.strike, stations[p], measurement, body.properties).sum(axis=1)
            for p in parts
        ]
    )


def section_field(bodies: Sequence[Body], stations: Array, measurement: Measurement) -> Array:
    """mGal or nT at stations given as distance + i elevation. Where bodies overlap, their contrasts add."""
    return sum((body_field(body, stations, measurement) for body in bodies), np.zeros(len(stations)))


def weld(bodies: Sequence[Body], *more: complex) -> list[Body]:
    """Give an edge a vertex wherever another, or one of ``more``, lies on it, so that moving it opens no gap."""
    vertices = np.unique(
        np.concatenate([np.array(more, complex), *(ring for body in bodies for ring in body.rings)])
    )

    def welded(ring: Array) -> Array:
        points = []
        for start, end in zip(ring, np.roll(ring, -1)):
            if start != end:
                local = (vertices - start) * np.conj(end - start) / abs(end - start)
                between = (np.abs(local.imag) < WELD_DISTANCE) & (
                    np.abs(local.real - abs(end - start) / 2) < abs(end - start) / 2 - WELD_DISTANCE
                )
                points += [start, *vertices[between][np.argsort(local.real[between])]]
        return np.array(points)

    return [replace(body, rings=tuple(map(welded, body.rings))) for body in bodies]


def moved(bodies: Sequence[Body], moves: dict[complex, complex]) -> list[Body]:
    """The bodies with each vertex in ``moves`` taken to its new place, in every body that shares it."""
    return [
        replace(body, rings=tuple(np.array([moves.get(v, v) for v in ring.tolist()]) for ring in body.rings))
        for body in bodies
    ]
