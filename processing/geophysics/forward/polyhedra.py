"""The field of polyhedra, as sums over their faces' edges (Götze and Lahmeyer, 1988). Axes are east, north, up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.constants import G_MGAL
from ..basics.grid import Array
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from .measurement import NT_PER_AMPERE, Measurement, Properties
from .polygons import ring_edges, sensor_lift

BLOCK_PAIRS = 40_000  # of a point and an edge, computed at once; this bounds the temporary arrays


@dataclass(frozen=True)
class Polyhedron:
    """Every face's edges, anticlockwise as seen from outside, each with its face's outward normal."""

    start: Array
    end: Array
    normal: Array

    @classmethod
    def of_faces(cls, faces: Sequence[Sequence[Array]]) -> Polyhedron:
        """A face is its outer ring and then its holes, which run the other way. All may be inside out."""
        edges = []
        volume = 0.0  # six times the true one; only its sign is needed
        origin = faces[0][0][0]
        for rings in faces:
            start, end = ring_edges(rings)
            area = np.cross(start - start[0], end - start[0]).sum(axis=0)
            if not area.any():
                continue
            volume += area @ (start[0] - origin)
            normal = np.broadcast_to(area / np.linalg.norm(area), start.shape)
            has_length = (start != end).any(axis=1)
            edges.append(np.stack([start, end, normal])[:, has_length])
        start, end, normal = np.concatenate(edges, axis=1)
        return cls(start, end, normal) if volume > 0 else cls(end, start, -normal)

    def field(
        self, points: Array, measurement: Measurement, body: Properties, progress: Progress = SILENT
    ) -> Array:
        """mGal, positive down, or nT at rows of east, north and up in metres."""
        length = np.linalg.norm(self.end - self.start, axis=1)
        along = (self.end - self.start) / length[:, None]
        outward = np.cross(along, self.normal)  # in the face's plane
        charge = NT_PER_AMPERE * self.normal @ measurement.magnetisation(body)
        origin = self.start[0]  # map coordinates are large, and would cost digits
        points = points - origin + [0, 0, sensor_lift(measurement)]

        def offsets(block: slice, axis: Array) -> Array:
            """From each point to each edge's start, along that edge's ``axis``."""
            return np.sum((self.start - origin) * axis, axis=1) - points[block] @ axis.T

        def work(block: slice) -> Array:
            first = offsets(block, along)
            aside = offsets(block, outward)
            above = offsets(block, self.normal)
            height = np.abs(above)
            square = aside * aside + above * above + 1e-20
            line = angle = np.zeros(())
            for sign, end in ((-1, first), (1, first + length)):
                line = line + sign * np.arcsinh(end / np.sqrt(square))
                angle = angle + sign * np.arctan(end * aside / (square + height * np.sqrt(square + end * end)))
            if measurement.is_gravity:
                return (aside * line - height * angle) @ (G_MGAL * body.density * self.normal[:, 2])
            in_plane = line @ (charge * (outward @ measurement.sensor))
            out_of_plane = (np.sign(above) * angle) @ (charge * (self.normal @ measurement.sensor))
            return in_plane - out_of_plane

        return np.concatenate(parallel_map(work, chunks(len(points), BLOCK_PAIRS // len(length)), progress))


def _anticlockwise(ring: Array) -> bool:
    x, y = (ring - ring[0]).T[:2]
    return bool(x @ np.roll(y, -1) > y @ np.roll(x, -1))


def _at_elevation(ring: Array, elevation: float) -> Array:
    return np.column_stack([ring, np.full(len(ring), elevation)])


def upright_prism(rings: Sequence[Array], top: float, bottom: float) -> Polyhedron:
    """From a map polygon's outer ring and holes, as rows of east and north, and two elevations, all in metres."""
    outline, *holes = rings
    turned = [outline if _anticlockwise(outline) else outline[::-1]]
    turned += [hole[::-1] if _anticlockwise(hole) else hole for hole in holes]
    upper = [_at_elevation(ring, top) for ring in turned]
    lower = [_at_elevation(ring, bottom) for ring in turned]
    faces = [upper, [ring[::-1] for ring in lower]]
    for high, low in zip(upper, lower):
        for n in range(len(high)):
            faces.append([np.array([low[n - 1], low[n], high[n], high[n - 1]])])
    return Polyhedron.of_faces(faces)


def loft(outlines: Sequence[Array], placed: Sequence[Array]) -> Polyhedron:
    """Join outlines on successive parallel sections with triangles, and close both ends.

    ``outlines`` are rows of distance and elevation; ``placed`` are the same vertices as east, north and up.
    """
    shapes, rings = [], []
    for outline, ring in zip(outlines, placed):
        way = 1 if _anticlockwise(outline) else -1
        # Vertices are paired by their place in each outline's own box, so that a shifted body does not twist.
        shapes.append((outline[::way] - outline.min(axis=0)) / np.ptp(outline, axis=0))
        rings.append(ring[::way])
    faces = [[rings[0][::-1]], [rings[-1]]]
    for near_shape, far_shape, near, far in zip(shapes, shapes[1:], rings, rings[1:]):
        gap = np.linalg.norm(near_shape[:, None] - far_shape, axis=2)
        faces += [[triangle] for triangle in _band(near, far, gap)]
    return Polyhedron.of_faces(faces)


def _band(near: Array, far: Array, gap: Array) -> list[Array]:
    """Triangles between two rings. From the closest pair of vertices, each step takes the smaller ``gap``."""
    n, m = len(near), len(far)
    i, j = divmod(int(np.argmin(gap)), m)
    last_i, last_j = i + n, j + m
    triangles = []
    while i < last_i or j < last_j:
        near_is_closer = gap[(i + 1) % n, j % m] <= gap[i % n, (j + 1) % m]
        if j == last_j or (i < last_i and near_is_closer):
            triangles.append(np.array([near[i % n], near[(i + 1) % n], far[j % m]]))
            i += 1
        else:
            triangles.append(np.array([far[j % m], near[i % n], far[(j + 1) % m]]))
            j += 1
    return triangles
