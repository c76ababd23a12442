"""What the Euler algorithms share: the table of indices, the tolerance and the layer of solutions."""

from __future__ import annotations

from ...geophysics.depth.euler import DEFAULT_INDEX, DEFAULT_WINDOW
from ...geophysics.depth.solutions import Solutions
from ...layers.provenance import Quantity
from ...layers.raster import Raster
from ...layers.vector_writer import Points
from ...presentation.vector_style import depth_points
from ..framework.algorithm import Algorithm
from ..framework.outputs import Look, write_layer
from ..framework.run import Run
from . import heights

MARKER = 2.2  # mm
INDEX_TABLE = """

    <table border="1" cellspacing="0" cellpadding="3">
    <tr><th>Source</th><th>Gravity index</th><th>Magnetic index</th></tr>
    <tr><td>Contact or fault of great depth extent</td><td>−1</td><td>0</td></tr>
    <tr><td>Thin dike, sill edge, small step</td><td>0</td><td>1</td></tr>
    <tr><td>Pipe, horizontal cylinder</td><td>1</td><td>2</td></tr>
    <tr><td>Sphere, compact body</td><td>2</td><td>3</td></tr>
    </table>"""


def add_index_and_window(algorithm: Algorithm, index: str, window: str, index_hint: str) -> None:
    algorithm.addNumber(index, "Structural index", index_hint, DEFAULT_INDEX, least=-2, most=6)
    algorithm.addNumber(
        window, "Window (cells)", "The side of the square window.", DEFAULT_WINDOW, least=3, integer=True
    )


def add_tolerance(algorithm: Algorithm, name: str, default: float) -> None:
    hint = "The largest standard error of the fit, with the structural index taken as right."
    algorithm.addNumber(name, "Depth tolerance (% of depth)", hint, default, least=0)


def write_solutions(
    run: Run,
    name: str,
    solutions: Solutions,
    raster: Raster,
    title: str,
    size: float = MARKER,
    of_gradient: bool = False,
) -> None:
    base = Quantity("Base level", raster.quantity.unit)
    if of_gradient:
        base = base.per_metre("Base level of the vertical gradient")
    fields = {
        "depth": Quantity("Depth", "m"),
        "depth_err": Quantity("Standard error of depth", "m"),
        "xy_err": Quantity("Standard error of position", "m"),
        "base": base,
        **heights.FIELDS,
    }
    look = Look(Quantity(title, "m"), depth_points(solutions.depth, solutions.depth_error, size), fields)
    points = Points(*raster.frame.to_map(solutions.east, solutions.north))
    columns = solutions.columns() | heights.height_columns(run, solutions.depth, points, raster.frame.crs)
    write_layer(run, name, columns, points, raster.frame.crs, look)
