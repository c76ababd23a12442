"""What lies under the pointer in the section."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import QPointF, Qt

from ...processing.geophysics.forward.polygons import Body, ring_edges
from .plot import Panel

REACH = 8  # pixels


def vertex_at(panel: Panel, bodies: Sequence[Body], pixel: complex, but: complex | None = None) -> complex | None:
    vertices = [vertex for body in bodies for ring in body.rings for vertex in ring.tolist() if vertex != but]
    distance = np.abs(panel.pixels(np.array(vertices)) - pixel)
    return vertices[int(np.argmin(distance))] if vertices and distance.min() <= REACH else None


def edge_at(panel: Panel, bodies: Sequence[Body], pixel: complex, but: complex | None = None) -> complex | None:
    """The nearest point exactly on an edge within reach. Edges that end at ``but`` do not count."""
    rings = [ring for body in bodies for ring in body.rings]
    if not rings:
        return None
    start, end = ring_edges(rings)
    first = panel.pixels(start)
    step = panel.pixels(end) - first
    share = np.clip(((pixel - first) * np.conj(step)).real / np.maximum(np.abs(step) ** 2, 1e-12), 0, 1)
    distance = np.where((start == but) | (end == but), np.inf, np.abs(first + share * step - pixel))
    best = int(np.argmin(distance))
    return complex(start[best] + share[best] * (end - start)[best]) if distance[best] <= REACH else None


def body_at(panel: Panel, bodies: Sequence[Body], pixel: complex) -> int:
    """The topmost body's place in the list, or −1."""
    point = QPointF(pixel.real, pixel.imag)
    for number in reversed(range(len(bodies))):
        rings = [panel.polygon(ring) for ring in bodies[number].rings]
        around = sum(ring.containsPoint(point, Qt.FillRule.OddEvenFill) for ring in rings)
        if around % 2:  # in a hole, two rings are around it
            return number
    return -1
