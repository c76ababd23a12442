"""Voxel models: their mesh, slices, sections and bodies."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, sample_bilinear
from ..basics.lazy import ndimage


@dataclass(frozen=True)
class Mesh:
    """Layers from the top down, each a grid whose cell (0, 0) is centred on the origin of positions.

    Lengths are metres, and elevations are positive up.
    """

    rows: int
    columns: int
    dx: float
    dy: float
    elevations: Array  # of the layers' boundaries, falling

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.elevations) - 1, self.rows, self.columns

    @property
    def east(self) -> Array:
        return np.arange(self.columns) * self.dx

    @property
    def north(self) -> Array:
        return np.arange(self.rows) * self.dy

    @property
    def centres(self) -> Array:
        """The elevation of each layer's middle."""
        return (self.elevations[1:] + self.elevations[:-1]) / 2

    @property
    def thickness(self) -> Array:
        return -np.diff(self.elevations)


@dataclass(frozen=True)
class Solid:
    """A connected set of voxels. ``footprint`` covers the cells ``window`` of a layer."""

    window: tuple[slice, slice]
    footprint: Array
    top: float  # elevation in metres
    bottom: float
    depth_to_top: float  # the least cover, in metres
    volume: float  # m³
    integral: float  # of the values over the volume

    @property
    def middle(self) -> tuple[float, float]:
        """The fractional row and column of the footprint's centroid in the mesh."""
        row, column = np.nonzero(self.footprint)
        return self.window[0].start + row.mean(), self.window[1].start + column.mean()


@dataclass(frozen=True)
class Voxels:
    mesh: Mesh
    values: Array  # by layer, row and column; NaN in the air

    @property
    def ground(self) -> Array:
        """The elevation of the top of the rock in each column; NaN where there is none."""
        rock = np.isfinite(self.values)
        return np.where(rock.any(axis=0), self.mesh.elevations[np.argmax(rock, axis=0)], np.nan)

    @property
    def strongest_layer(self) -> int:
        """The one that holds the value of greatest size."""
        return int(np.argmax(np.nan_to_num(np.abs(self.values)).max(axis=(1, 2))))

    def at_elevation(self, elevation: Array | float) -> Array:
        """The values at one elevation in metres, or at one for each column.

        They are linear between the layers' centres, and NaN in the air and below the mesh.
        """
        count = len(self.values)
        elevation = np.broadcast_to(elevation, self.values.shape[1:])
        place = np.interp(-np.nan_to_num(elevation), -self.mesh.centres, np.arange(count))
        layer = place.astype(np.intp)
        upper = self._in_layers(layer)
        lower = self._in_layers(np.minimum(layer + 1, count - 1))
        values = np.where(np.isnan(upper), lower, upper + (place - layer) * (lower - upper))
        in_rock = (elevation <= self.ground) & (elevation >= self.mesh.elevations[-1])
        return np.where(in_rock, values, np.nan)

    def _in_layers(self, layer: Array) -> Array:
        """Each column's value in a layer of its own."""
        return np.take_along_axis(self.values, layer[None], axis=0)[0]

    def section(self, row: Array, column: Array) -> Array:
        """The values under fractional cells, a row for each layer."""
        return np.array([sample_bilinear(layer, row, column) for layer in self.values])

    def sample(self, elevations: Array, row: Array, column: Array) -> Array:
        """The values under fractional cells at each of some elevations; NaN where the model has none."""
        return np.array([sample_bilinear(self.at_elevation(each), row, column) for each in elevations])

    def solids(self, least: float, most: float) -> list[Solid]:
        """The bodies whose values lie in a range, largest first. Voxels belong together if they share a face."""
        mesh = self.mesh
        ground = self.ground
        labels, _ = ndimage.label((self.values >= least) & (self.values <= most))
        found = []
        for label, (layers, rows, columns) in enumerate(ndimage.find_objects(labels), 1):
            inside = labels[layers, rows, columns] == label
            volumes = inside * mesh.thickness[layers, None, None] * mesh.dx * mesh.dy
            footprint = inside.any(axis=0)
            roof = mesh.elevations[layers.start + np.argmax(inside, axis=0)]
            cover = ground[rows, columns] - roof
            solid = Solid(
                window=(rows, columns),
                footprint=footprint,
                top=float(mesh.elevations[layers.start]),
                bottom=float(mesh.elevations[layers.stop]),
                depth_to_top=float(cover[footprint].min()),
                volume=float(volumes.sum()),
                integral=float(np.sum(volumes * self.values[layers, rows, columns], where=inside)),
            )
            found.append(solid)
        return sorted(found, key=lambda solid: -solid.volume)
