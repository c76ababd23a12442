"""What lies under the pointer in the section."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import QPointF, Qt

from ...processing.geophysics.forward.polygons import Body
from .plot import Panel

REACH = 8  # pixels


def vertex_at(panel: Panel, bodies: Sequence[Body], pixel: complex, but: complex | None = None) -> complex | None:
    vertices = [vertex for body in bodies for ring in body.rings for vertex in ring.tolist() if vertex != but]
    distance = np.abs(panel.pixels(np.array(vertices)) - pixel)
    return vertices[int(np.argmin(distance))] if vertices and distance.min() <= REACH else None


def edge_at(
    panel: Panel, bodies: Sequence[Body], pixel: complex, but: complex | None = None
) -> tuple[complex, complex] | None:
    """The nearest point exactly on an edge, and that edge's start. Edges that end at ``but`` do not count."""
    rings = [ring for body in bodies for ring in body.rings]
    if not rings:
        return None
    start, end = np.concatenate(rings), np.concatenate([np.roll(ring, -1) for ring in rings])
    first, step = panel.pixels(start), panel.pixels(end) - panel.pixels(start)
    share = np.clip(((pixel - first) * np.conj(step)).real / np.maximum(np.abs(step) ** 2, 1e-12), 0, 1)
    distance = np.where((start == but) | (end == but), np.inf, np.abs(first + share * step - pixel))
    best = int(np.argmin(distance))
    return (
        (complex(start[best] + share[best] * (end - start)[best]), complex(start[best]))
        if distance[best] <= REACH
        else None
    )


def body_at(panel: Panel, bodies: Sequence[Body], pixel: complex) -> int:
    """The topmost body's place in the list, or −1."""
    point = QPointF(pixel.real, pixel.imag)
    inside = [
        sum(panel.polygon(ring).containsPoint(point, Qt.FillRule.OddEvenFill) for ring in body.rings) % 2
        for body in bodies
    ]
    return max((number for number, found in enumerate(inside) if found), default=-1)
