"""Voxel models: their mesh, slices, sections and bodies."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, sample_bilinear
from ..basics.lazy import ndimage


@dataclass(frozen=True)
class Mesh:
    """Layers from the top down, each a grid whose cell (0, 0) is centred on the origin of positions."""

    rows: int
    columns: int
    dx: float
    dy: float
    elevations: Array  # of the layers' boundaries, falling

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.elevations) - 1, self.rows, self.columns

    @property
    def centres(self) -> Array:
        return (self.elevations[1:] + self.elevations[:-1]) / 2

    @property
    def thickness(self) -> Array:
        return -np.diff(self.elevations)


@dataclass(frozen=True)
class Solid:
    """A connected set of voxels. ``footprint`` covers the cells ``window`` of a layer."""

    window: tuple[slice, slice]
    footprint: Array
    top: float
    bottom: float
    depth_to_top: float
    volume: float
    integral: float  # of the values over the volume


@dataclass(frozen=True)
class Voxels:
    mesh: Mesh
    values: Array  # NaN in the air

    @property
    def ground(self) -> Array:
        rock = np.isfinite(self.values)
        return np.where(rock.any(axis=0), self.mesh.elevations[np.argmax(rock, axis=0)], np.nan)

    def at_elevation(self, elevation: Array | float) -> Array:
        """Linear between the layers' centres; NaN in the air and below the mesh."""
        mesh, count = self.mesh, len(self.values)
        elevation = np.broadcast_to(elevation, self.values.shape[1:])
        place = np.interp(-np.nan_to_num(elevation), -mesh.centres, np.arange(count))
        index = place.astype(np.intp)
        upper, lower = (
            np.take_along_axis(self.values, np.minimum(index + n, count - 1)[None], 0)[0] for n in (0, 1)
        )
        values = np.where(np.isnan(upper), lower, upper + (place - index) * (lower - upper))
        return np.where((elevation <= self.ground) & (elevation >= mesh.elevations[-1]), values, np.nan)

    def section(self, row: Array, column: Array) -> Array:
        """The values under fractional cells, a row for each layer."""
        return np.array([sample_bilinear(layer, row, column) for layer in self.values])

    def solids(self, least: float, most: float) -> list[Solid]:
        """The bodies whose values lie in a range, largest first. Voxels belong together if they share a face."""
        labels = ndimage.label((self.values >= least) & (self.values <= most))[0]
        mesh, ground, found = self.mesh, self.ground, []
        for label, (layers, rows, columns) in enumerate(ndimage.find_objects(labels), 1):
            inside = labels[layers, rows, columns] == label
            volumes = inside * mesh.thickness[layers, None, None] * mesh.dx * mesh.dy
            footprint, roof = inside.any(axis=0), mesh.elevations[layers.start + np.argmax(inside, axis=0)]
            found.append(
                Solid(
                    (rows, columns),
                    footprint,
                    float(mesh.elevations[layers.start]),
                    float(mesh.elevations[layers.stop]),
                    float((ground[rows, columns] - roof)[footprint].min()),
                    float(volumes.sum()),
                    float(np.sum(volumes * self.values[layers, rows, columns], where=inside)),
                )
            )
        return sorted(found, key=lambda solid: -solid.volume)
