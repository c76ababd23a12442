"""Lines drawn on the map, and the data along them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsGeometry

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Warn
from ...geophysics.basics.tracks import Track, default_corridor, default_spacing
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
        return self.track.azimuth(self.plane.scale.convergence)

    def positions(self, distance: Array) -> tuple[Array, Array]:
        """Map coordinates in the plane's CRS."""
        return self.plane.to_map(*self.track.at(distance))

    def track_on(self, plane: MetricPlane) -> Track:
        """On another plane of the same CRS, whose scale may differ."""
        x, y = self.plane.to_map(*self.track.vertices)
        return Track(x * plane.scale.x, y * plane.scale.y)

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


def line_plane(
    vertices: Array, own: Crs, wanted: Crs | None, context: QgsCoordinateTransformContext, name: str, warn: Warn
) -> MetricPlane:
    """Where lines are measured: in the ``wanted`` CRS or their own; in their UTM zone if that is in degrees."""
    x, y = vertices.T
    crs = wanted if wanted is not None and wanted.isValid() else own
    if crs.isGeographic():
        crs = utm_zone(*transform(x, y, own, crs, context), crs)
    bounds = bounds_of(*transform(x, y, own, crs, context))
    return MetricPlane(crs, working_scale(crs, bounds, name, warn))


def read_lines(run: Run, crs: Crs | None = None) -> list[SectionLine]:
    """The lines, measured in ``crs`` or their own; in their UTM zone if that is in degrees."""
    source, context = run.source(LINE), run.context.transformContext()
    numbers, paths = [], []
    for feature in read_shapes(source, source.crs, context):
        pieces = line_parts(feature.geometry())
        if len(pieces) > 1:
            pieces = line_parts(QgsGeometry(feature.geometry()).mergeLines())
        if len(pieces) != 1:
            raise InputError(f"Feature {feature.id()} of {source.name} is not one unbroken line.")
        numbers.append(feature.id())
        paths.append(pieces[0])
    plane = line_plane(np.concatenate(paths), source.crs, crs, context, source.name, run.warn)
    tracks = [Track(*plane.from_map(path[:, 0], path[:, 1], source.crs, context)) for path in paths]
    return [SectionLine(number, track, plane) for number, track in zip(numbers, tracks)]


def read_line(run: Run, crs: Crs | None = None) -> SectionLine:
    lines = read_lines(run, crs)
    if len(lines) > 1:
        raise InputError(f"The line layer has {len(lines)} lines. Select one, and use only the selected features.")
    return lines[0]


def corridor(run: Run, line: SectionLine) -> float:
    width = run.optional(CORRIDOR)
    if width is None:
        width = default_corridor(line.track)
        run.chose(CORRIDOR, width, "a tenth of the line's length")
    return width


def sample_spacing(run: Run, cell: float) -> float:
    spacing = run.optional(SPACING)
    if not spacing:
        spacing = default_spacing(cell)
        run.chose(SPACING, spacing, "from the data's own")
    return spacing
