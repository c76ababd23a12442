"""Checking and editing the outlines of bodies. Vertices are complex numbers, in metres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.machine import chunks
from .polygons import Body, cross, ring_edges, signed_area

WELD_DISTANCE = 1e-3  # m; a vertex this near to an edge lies on it
BLOCK_EDGES = 500  # compared with all others at once; this bounds the temporary arrays


def _straddles(start: Array, end: Array, first: Array, second: Array) -> Array:
    """Whether two points lie on opposite sides of the line from ``start`` to ``end``, and not just on it."""
    return cross(end - start, first - start) * cross(end - start, second - start) < -1e-9


def require_simple(body: Body) -> None:
    """Refuse a body whose edges cross, since its inside is then undefined."""
    start, end = ring_edges(body.rings)
    for block in chunks(len(start), BLOCK_EDGES):
        a, b = start[block, None], end[block, None]
        if (_straddles(a, b, start, end) & _straddles(start, end, a, b)).any():
            raise InputError(
                f"The outline of body '{body.name}' crosses itself. Move its vertices so that it does not."
            )
    if any(len(ring) < 3 or not signed_area(ring) for ring in body.rings):
        raise InputError(f"Body '{body.name}' has no area: its outline is flat, or crosses itself.")


def all_vertices(bodies: Sequence[Body]) -> Array:
    """Those of every ring in turn. A shared vertex is repeated."""
    rings = [ring for body in bodies for ring in body.rings]
    return np.concatenate(rings) if rings else np.empty(0, complex)


def _on_edge(vertices: Array, start: complex, end: complex) -> Array:
    """The vertices that lie on an edge between its ends, in order from its start."""
    length = abs(end - start)
    local = (vertices - start) * np.conj(end - start) / length
    on_line = np.abs(local.imag) < WELD_DISTANCE
    between = on_line & (np.abs(local.real - length / 2) < length / 2 - WELD_DISTANCE)
    return vertices[between][np.argsort(local.real[between])]


def weld(bodies: Sequence[Body], *more: complex) -> list[Body]:
    """Give an edge a vertex wherever another, or one of ``more``, lies on it, so that moving it opens no gap."""
    vertices = np.unique(np.concatenate([np.array(more, complex), all_vertices(bodies)]))

    def welded(ring: Array) -> Array:
        points = []
        for start, end in zip(ring, np.roll(ring, -1)):
            if start != end:
                points += [start, *_on_edge(vertices, start, end)]
        return np.array(points)

    return [replace(body, rings=tuple(map(welded, body.rings))) for body in bodies]


def moved(bodies: Sequence[Body], moves: dict[complex, complex]) -> list[Body]:
    """The bodies with each vertex in ``moves`` taken to its new place, in every body that shares it."""

    def moved_ring(ring: Array) -> Array:
        return np.array([moves.get(vertex, vertex) for vertex in ring.tolist()])

    return [replace(body, rings=tuple(map(moved_ring, body.rings))) for body in bodies]
