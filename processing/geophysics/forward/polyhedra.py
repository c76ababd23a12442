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
from .polygons import SENSOR_CLEARANCE


@dataclass(frozen=True)
class Polyhedron:
    """Every face's edges, anticlockwise as seen from outside, each with its face's outward normal."""

    start: Array
    end: Array
    normal: Array

    @classmethod
    def of_faces(cls, faces: Sequence[Sequence[Array]]) -> Polyhedron:
        """A face is its outer ring and then its holes, which run the other way. All may be inside out."""
        edges, volume = [], 0.0
        origin = faces[0][0][0]
        for rings in faces:
            start, end = np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
            area = np.cross(start - start[0], end - start[0]).sum(axis=0)
            if area.any():
                volume += area @ (start[0] - origin)
                edges.append(
                    np.stack([start, end, np.broadcast_to(area / np.linalg.norm(area), start.shape)])[
                        :, (start != end).any(axis=1)
                    ]
                )
        start, end, normal = np.concatenate(edges, axis=1)
        return cls(start, end, normal) if volume > 0 else cls(end, start, -normal)

    def field(
        self, points: Array, measurement: Measurement, body: Properties, progress: Progress = SILENT
    ) -> Array:
        length = np.linalg.norm(self.end - self.start, axis=1)
        along = (self.end - self.start) / length[:, None]
        outward, origin = np.cross(along, self.normal), self.start[0]
        charge = NT_PER_AMPERE * self.normal @ measurement.magnetisation(body)
        points = points - origin + [0, 0, 0 if measurement.is_gravity else SENSOR_CLEARANCE]

        def work(part: slice) -> Array:
            u, d, w = (
                np.sum((self.start - origin) * axis, axis=1) - points[part] @ axis.T
                for axis in (along, outward, self.normal)
            )
            square, height = d * d + w * w + 1e-20, np.abs(w)
            line = angle = np.zeros(())
            for sign, end in ((-1, u), (1, u + length)):
                line = line + sign * np.arcsinh(end / np.sqrt(square))
                angle = angle + sign * np.arctan(end * d / (square + height * np.sqrt(square + end * end)))
            if measurement.is_gravity:
                return (d * line - height * angle) @ (G_MGAL * body.density * self.normal[:, 2])
            return line @ (charge * (outward @ measurement.sensor)) - (np.sign(w) * angle) @ (
                charge * (self.normal @ measurement.sensor)
            )

        return np.concatenate(parallel_map(work, chunks(len(points), 40_000 // len(length)), progress))


def _anticlockwise(ring: Array) -> bool:
    x, y = (ring - ring[0]).T[:2]
    return bool(x @ np.roll(y, -1) > y @ np.roll(x, -1))


def upright_prism(rings: Sequence[Array], top: float, bottom: float) -> Polyhedron:
    """From a map polygon's outer ring and holes, as rows of east and north."""
    rings = [ring if _anticlockwise(ring) == (number == 0) else ring[::-1] for number, ring in enumerate(rings)]
    upper, lower = ([np.column_stack([ring, np.full(len(ring), z)]) for ring in rings] for z in (top, bottom))
    sides = [
        [np.array([low[n - 1], low[n], high[n], high[n - 1]])]
        for high, low in zip(upper, lower)
        for n in range(len(high))
    ]
    return Polyhedron.of_faces([upper, [ring[::-1] for ring in lower], *sides])


def loft(outlines: Sequence[Array], placed: Sequence[Array]) -> Polyhedron:
    """Join outlines on successive parallel sections with triangles, and close both ends.

    ``outlines`` are rows of distance and elevation; ``placed`` are the same vertices as east, north and up.
    """
    turned = [slice(None, None, 1 if _anticlockwise(outline) else -1) for outline in outlines]
    shapes = [
        (outline[way] - outline.min(axis=0)) / np.ptp(outline, axis=0) for outline, way in zip(outlines, turned)
    ]
    rings = [ring[way] for ring, way in zip(placed, turned)]
    faces = [[rings[0][::-1]], [rings[-1]]]
    for near_shape, far_shape, near, far in zip(shapes, shapes[1:], rings, rings[1:]):
        # Vertices are paired by their place in each outline's own box, so that a shifted body does not twist.
        gap = np.linalg.norm(near_shape[:, None] - far_shape, axis=2)
        i, j = (int(index) for index in np.unravel_index(np.argmin(gap), gap.shape))
        last_i, last_j, n, m = i + len(near), j + len(far), len(near), len(far)
        while i < last_i or j < last_j:
            if j == last_j or (i < last_i and gap[(i + 1) % n, j % m] <= gap[i % n, (j + 1) % m]):
                faces.append([np.array([near[i % n], near[(i := i + 1) % n], far[j % m]])])
            else:
                faces.append([np.array([far[j % m], near[i % n], far[(j := j + 1) % m]])])
    return Polyhedron.of_faces(faces)
