"""Where a ZMap grid lies. Its limits are its outer nodes, but GDAL reads and writes them as the cells' edges."""

from __future__ import annotations

import math
from pathlib import Path

from ...geophysics.basics.messages import Warn
from ..text.decoding import read_bytes
from ..text.late_gdal import gdal
from .grid_file import Geotransform

COMMENT_BYTES = 1024
ROUND_DIGITS = 3  # significant, in a cell size that someone chose
SAME_SIZE = 1e-6  # relative; the limits are written to about seven figures


def zmap_geotransform(dataset: gdal.Dataset, shown: Geotransform, name: str, warn: Warn) -> Geotransform:
    """``shown`` is GDAL's own."""
    if gdal.GetConfigOption("ZMAP_PIXEL_IS_POINT", "NO").upper() not in ("NO", "FALSE", "OFF", "0"):
        return shown  # the user has told GDAL that the limits are nodes
    path = Path(dataset.GetDescription())
    by_gdal = path.is_file() and b"Created by GDAL" in read_bytes(path, COMMENT_BYTES)
    return from_limits(shown, (dataset.RasterYSize, dataset.RasterXSize), by_gdal, name, warn)


def from_limits(
    as_edges: Geotransform, shape: tuple[int, int], by_gdal: bool, name: str, warn: Warn
) -> Geotransform:
    """The header does not say which its limits are, so the reading that gives square or round cells is taken.

    Only limits that are plainly nodes, as the format has them, pass without a warning.
    """
    rows, columns = shape
    if min(shape) < 2:
        return as_edges
    west, edge_dx, _, north, _, edge_dy = as_edges
    node_dx = edge_dx * columns / (columns - 1)
    node_dy = edge_dy * rows / (rows - 1)
    as_nodes = (west - node_dx / 2, node_dx, 0.0, north - node_dy / 2, 0.0, node_dy)
    for_nodes = _signs_of_design(node_dx, node_dy)
    for_edges = _signs_of_design(edge_dx, edge_dy)
    if for_nodes > for_edges and not by_gdal:
        return as_nodes

    nodes = f"its outer nodes, with cells of {abs(node_dx):.6g} × {abs(node_dy):.6g}"
    edges = f"its outer edges, with cells of {abs(edge_dx):.6g} × {abs(edge_dy):.6g}"
    are_edges = for_edges > for_nodes or (for_edges == for_nodes and by_gdal)
    taken, other = (edges, nodes) if are_edges else (nodes, edges)
    warn(
        f"The limits in the ZMap header of {name} are taken as {taken}. They could also be {other}; if so, have "
        "the grid exported in another format."
    )
    return as_edges if are_edges else as_nodes


def _signs_of_design(dx: float, dy: float) -> int:
    """One for square cells, and one for round sizes."""
    is_square = math.isclose(abs(dx), abs(dy), rel_tol=SAME_SIZE)
    is_round = all(math.isclose(size, float(f"{size:.{ROUND_DIGITS}g}"), rel_tol=SAME_SIZE) for size in (dx, dy))
    return is_square + is_round
