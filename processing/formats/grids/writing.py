"""Writing a grid in the format that its file's name asks for."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn
from ...geophysics.basics.progress import SILENT, Progress
from ..tables.geosoft_xyz import RecordRow, crs_remark, write_geosoft_xyz
from ..text.stated_crs import describe
from .geosoft_grid import sidecar_text, write_geosoft_grid
from .grid_file import GridFile
from .gxf import write_gxf


def write_grid(
    path: Path, grid: GridFile, crs_code: str, crs_name: str, warn: Warn, progress: Progress = SILENT
) -> None:
    """Write a north-up grid, whose CRS is WKT, as Geosoft .grd with its .grd.xml, as GXF or as XYZ.

    ``crs_code`` is such as EPSG:32737, and ``crs_name`` is for people. Each is empty if there is none.
    """
    extension = path.suffix.lower()
    if extension == ".grd":
        write_geosoft_grid(path, grid)
        Path(f"{path}.xml").write_text(sidecar_text(grid.crs, crs_code), encoding="utf-8")
    elif extension == ".gxf":
        write_gxf(path, grid)
        if crs_name and not describe(grid.crs):
            warn(f"GXF cannot state {crs_name}. Name that CRS to whoever gets the file.")
    elif extension == ".xyz":
        label = f"{grid.quantity} ({grid.unit})" if grid.unit else grid.quantity
        write_geosoft_xyz(path, f"{label}. {crs_remark(crs_name)}", ["X", "Y", "value"], _nodes(grid, progress))
    else:
        raise InputError("The output's name must end in .grd, .gxf or .xyz.")


def _nodes(grid: GridFile, progress: Progress) -> Iterator[RecordRow]:
    x, y, dx, dy = grid.nodes
    for row, values in enumerate(grid.values):
        progress(row / len(grid.values))
        for column, value in enumerate(values.tolist()):
            rounded = float(f"{value:.9g}")  # all that single precision holds
            yield "", (x + column * dx, y + row * dy, rounded)
