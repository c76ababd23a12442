"""What the Euler algorithms share: the table of indices, and the layer of solutions."""

from __future__ import annotations

from ...formats.tables.table import Columns
from ...geophysics.depth.euler import Solutions
from ...layers.provenance import Quantity
from ...layers.raster import Raster
from ...layers.vector_writer import Points
from ...presentation.vector_style import depth_points
from ..framework.outputs import Look, write_layer
from ..framework.run import Run

INDEX_TABLE = """

    <table border="1" cellspacing="0" cellpadding="3">
    <tr><th>Source</th><th>Gravity index</th><th>Magnetic index</th></tr>
    <tr><td>Contact or fault of great depth extent</td><td>−1</td><td>0</td></tr>
    <tr><td>Thin dike, sill edge, small step</td><td>0</td><td>1</td></tr>
    <tr><td>Pipe, horizontal cylinder</td><td>1</td><td>2</td></tr>
    <tr><td>Sphere, compact body</td><td>2</td><td>3</td></tr>
    </table>"""


def write_solutions(
    run: Run,
    name: str,
    solutions: Solutions,
    raster: Raster,
    title: str,
    more: Columns | None = None,
    size: float = 2.2,
) -> None:
    columns = {
        "depth": solutions.depth,
        "depth_err": solutions.depth_error,
        "xy_err": solutions.position_error,
        "base": solutions.base,
        "si": solutions.index,
        **(more or {}),
    }
    fields = {
        "depth": Quantity("Depth", "m"),
        "depth_err": Quantity("Standard error of depth", "m"),
        "xy_err": Quantity("Standard error of position", "m"),
        "base": Quantity("Base level", raster.quantity.unit),
    }
    look = Look(Quantity(title, "m"), depth_points(solutions.depth, solutions.depth_error, size), fields)
    points = Points(*raster.frame.to_map(solutions.east, solutions.north))
    write_layer(run, name, columns, points, raster.frame.crs, look)
