"""Lines drawn on the map, and the data along them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsGeometry

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.rounding import roundest_between, significant
from ...geophysics.basics.tracks import Track
from ...layers.crs import Crs, bounds_of, transform, utm_zone, working_scale
from ...layers.metric import MetricPlane
from ...layers.raster import Raster
from ...layers.shapes import line_parts, read_shapes
from ...layers.vector import Rows
from ...layers.warping import sample
from ..framework.algorithm import LINES, Algorithm
from ..framework.run import Run

LINE = "LINE"
CORRIDOR = "CORRIDOR"
SPACING = "SPACING"


@dataclass(frozen=True)
class SectionLine:
    """A track on a metric plane; ``number`` is the id of its feature."""

    number: int
    track: Track
    plane: MetricPlane

    @property
    def azimuth(self) -> float:
        """From true north, from the line's start to its end."""
        return round((self.track.bearing + self.plane.scale.convergence) % 360, 3)

    def positions(self, distance: Array) -> tuple[Array, Array]:
        """Map coordinates in the plane's CRS."""
        return self.plane.to_map(*self.track.at(distance))

    def sample(self, run: Run, raster: Raster, distance: Array) -> Array:
        return sample(raster, *self.positions(distance), self.plane.crs, run.context.transformContext())

    def project(self, run: Run, rows: Rows) -> tuple[Array, Array]:
        x, y = run.positions_in(rows, self.plane.crs, "The line")
        return self.track.project(x * self.plane.scale.x, y * self.plane.scale.y)


def add_line(algorithm: Algorithm, optional: bool = False) -> None:
    algorithm.addSource(
        LINE, "Line", "Distance counts from its start. Draw it in a scratch layer.", LINES, optional
    )


def add_corridor(algorithm: Algorithm) -> None:
    algorithm.addNumber(
        CORRIDOR, "Corridor for stations (m)", "To each side. If empty, a tenth of the line's length.", least=0
    )
    algorithm.addNumber(
        SPACING, "Spacing of samples (m)", "If empty, a raster's cell size.", least=0, advanced=True
    )


def read_lines(run: Run, crs: Crs | None = None) -> list[SectionLine]:
    """The lines, measured in ``crs`` or their own; in their UTM zone if that is in degrees."""
    source, context = run.source(LINE), run.context.transformContext()
    parts = []
    for feature in read_shapes(source, source.crs, context):
        geometry = feature.geometry()
        pieces = line_parts(QgsGeometry(geometry).mergeLines() if len(line_parts(geometry)) > 1 else geometry)
        if len(pieces) != 1:
            raise InputError(f"Feature {feature.id()} of {source.name} is not one unbroken line.")
        parts.append((feature.id(), pieces[0]))
    x, y = np.concatenate([vertices for _, vertices in parts]).T
    crs = crs if crs is not None and crs.isValid() else source.crs
    if crs.isGeographic():
        crs = utm_zone(*transform(x, y, source.crs, crs, context), crs)
    plane = MetricPlane(
        crs, working_scale(crs, bounds_of(*transform(x, y, source.crs, crs, context)), source.name, run.warn)
    )
    return [
        SectionLine(number, Track(*plane.from_map(vertices[:, 0], vertices[:, 1], source.crs, context)), plane)
        for number, vertices in parts
    ]


def read_line(run: Run, crs: Crs | None = None) -> SectionLine:
    lines = read_lines(run, crs)
    if len(lines) > 1:
        raise InputError(f"The line layer has {len(lines)} lines. Select one, and use only the selected features.")
    return lines[0]


def corridor(run: Run, line: SectionLine) -> float:
    width = run.optional(CORRIDOR)
    if width is None:
        run.chose(CORRIDOR, width := significant(line.track.length / 10), "a tenth of the line's length")
    return width


def sample_spacing(run: Run, cell: float) -> float:
    spacing = run.optional(SPACING)
    if not spacing:
        run.chose(SPACING, spacing := roundest_between(0.98 * cell, 1.02 * cell), "from the data's own")
    return spacing
