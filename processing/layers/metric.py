"""A CRS seen in metres, for computations on points."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsCoordinateTransformContext

from ..geophysics.basics.grid import Array, Lattice
from .crs import Crs, GroundScale, transform
from .raster import Frame


@dataclass(frozen=True)
class MetricPlane:
    """Positions on the plane are map coordinates times ``scale``."""

    crs: Crs
    scale: GroundScale

    def from_map(
        self, x: Array, y: Array, crs: Crs, context: QgsCoordinateTransformContext
    ) -> tuple[Array, Array]:
        x, y = transform(x, y, crs, self.crs, context)
        return x * self.scale.x, y * self.scale.y

    def to_map(self, east: Array, north: Array) -> tuple[Array, Array]:
        return east / self.scale.x, north / self.scale.y

    def frame(self, lattice: Lattice) -> Frame:
        """The north-up raster whose cells are centred on the lattice's nodes."""
        left = (lattice.west - lattice.cell / 2) / self.scale.x
        top = (lattice.south + (lattice.rows - 0.5) * lattice.cell) / self.scale.y
        geotransform = (left, lattice.cell / self.scale.x, 0.0, top, 0.0, -lattice.cell / self.scale.y)
        return Frame(geotransform, lattice.shape, self.crs, self.scale)
