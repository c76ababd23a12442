"""What the algorithms for depths along contacts share: the continuation and the layer of points."""

from __future__ import annotations

from ...geophysics.depth.contact_depths import ContactDepths
from ...layers.provenance import Quantity
from ...layers.raster import Raster
from ...layers.vector_writer import Points
from ...presentation.vector_style import depth_points
from ..framework.algorithm import Algorithm
from ..framework.outputs import Look, write_layer
from ..framework.run import Run
from . import heights

MARKER = 1.5  # mm


def add_continuation(algorithm: Algorithm, name: str) -> None:
    algorithm.addNumber(
        name,
        "Continue upward first (m)",
        "Calms noise; it is taken off the depths again. If empty, it is chosen from the grid's noise.",
        least=0,
    )


def write_contact_depths(run: Run, name: str, found: ContactDepths, raster: Raster, title: str) -> None:
    fields = {
        "depth": Quantity("Depth", "m"),
        "depth_err": Quantity("Standard error of depth", "m"),
        **heights.FIELDS,
    }
    look = Look(Quantity(title, "m"), depth_points(found.depth, found.depth_error, MARKER), fields)
    points = Points(*raster.frame.to_map(found.east, found.north))
    columns = found.columns() | heights.height_columns(run, found.depth, points, raster.frame.crs)
    write_layer(run, name, columns, points, raster.frame.crs, look)
