"""The way back to Geosoft users."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from qgis.core import QgsWkbTypes

from ...formats.grids.geosoft_grid import sidecar_text, write_geosoft_grid
from ...formats.grids.grid_file import GridFile
from ...formats.grids.gxf import write_gxf
from ...formats.tables.geosoft_xyz import LINE_TYPES, write_geosoft_xyz
from ...formats.text.stated_crs import describe
from ...geophysics.basics.errors import InputError
from ...layers.crs import Crs, crs_name, wkt
from ...layers.quantities import ANYTHING
from ...layers.vector import as_text
from ...layers.vector_writer import free_names
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_file
from ..framework.run import Run

Row = tuple[str, Sequence[object]]


def _crs_remark(crs: Crs) -> str:
    return f"CRS: {crs_name(crs) if crs.isValid() else 'not known'}."


class ExportGrid(Algorithm):
    ID = "exportgrid"
    TITLE = "Export grid to Geosoft"
    GROUP = groups.IMPORT
    TAGS = "export, save, geosoft, oasis montaj, grd, gxf, xyz"
    HELP = """Writes a raster for Oasis montaj and other geophysical programs. The file's extension chooses
        the format: Geosoft .grd with its CRS in a .grd.xml, GXF, or XYZ.

        The centre of each cell becomes a node. For other formats, use the layer's own Export menu."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(help_="The raster to export.", holds=ANYTHING)
        kinds = "Geosoft grids (*.grd);;Grid exchange files (*.gxf);;Geosoft XYZ (*.xyz)"
        self.addFileOutput(self.OUTPUT, "Geosoft file", "A .grd, .gxf or .xyz file.", kinds)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            source, band = run.raster_source(), run.band_of()
            frame, crs = source.frame, source.frame.crs
            values = frame.reorder(source.whole(band))
            if np.isnan(values).all():
                raise InputError(f"Every cell of {source.name} is NoData.")
            (west, south, _, _), quantity = frame.bounds, source.quantity(band)
            geotransform = (west, abs(frame.geotransform[1]), 0.0, south, 0.0, abs(frame.geotransform[5]))
            grid = GridFile(values, geotransform, wkt(crs), quantity.unit, quantity.name)

            def write(path: Path) -> None:
                if path.suffix.lower() == ".grd":
                    write_geosoft_grid(path, grid)
                    Path(f"{path}.xml").write_text(sidecar_text(grid.crs, crs.authid()), encoding="utf-8")
                elif path.suffix.lower() == ".gxf":
                    write_gxf(path, grid)
                    if crs.isValid() and not describe(grid.crs):
                        run.warn(f"GXF cannot state {crs_name(crs)}. Name that CRS to whoever gets the file.")
                elif path.suffix.lower() == ".xyz":
                    remark = f"{quantity.label}. {_crs_remark(crs)}"
                    write_geosoft_xyz(path, remark, ["X", "Y", "value"], _nodes(run, grid))
                else:
                    raise InputError("The output's name must end in .grd, .gxf or .xyz.")

            write_file(run, self.OUTPUT, write)
        return run.results


def _nodes(run: Run, grid: GridFile) -> Iterator[Row]:
    x, y, dx, dy = grid.nodes
    for row, values in enumerate(grid.values):
        run.progress(row / len(grid.values))
        for column, value in enumerate(values.tolist()):
            yield "", (x + column * dx, y + row * dy, float(f"{value:.9g}"))


class ExportPoints(Algorithm):
    LINE_FIELD = "LINE_FIELD"
    TYPE_FIELD = "TYPE_FIELD"

    ID = "exportxyz"
    TITLE = "Export points to Geosoft XYZ"
    GROUP = groups.IMPORT
    TAGS = "export, save, geosoft, oasis montaj, xyz, lines, database"
    HELP = """Writes points with all their fields as Geosoft XYZ, which Oasis montaj imports as a database.
        Blanks become *, and a comment names the CRS.

        With a line field, a Line or Tie record is written wherever its value changes."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Points", "Stations, line data or depth solutions.")
        self.addField(
            self.LINE_FIELD,
            "Line field",
            "The number of each point's line.",
            optional=True,
            likely=["line", "linenumber", "flightline"],
            exact=True,
        )
        self.addField(
            self.TYPE_FIELD,
            "Line type field",
            "Such as LINE and TIE, or L and T.",
            optional=True,
            likely=["linetype"],
            exact=True,
        )
        self.addFileOutput(self.OUTPUT, "Geosoft file", "The XYZ file.", "Geosoft XYZ (*.xyz)")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            source = run.source()
            line = run.field(self.LINE_FIELD, source)
            kind = run.field(self.TYPE_FIELD, source)
            axes = ["X", "Y", "Z"][: 2 + QgsWkbTypes.hasZ(source.features.wkbType())]
            # The positions take the plain names, so that a reader finds them and not older copies.
            renamed = free_names([name for name in source.field_names if name.upper() in axes], axes)
            names = [*axes, *(renamed.get(name, name) for name in source.field_names)]
            if not source.features.featureCount():
                raise InputError(f"{source.name} has no features, or none that are selected or pass its filter.")

            def rows() -> Iterator[Row]:
                count = max(source.features.featureCount(), 1)
                for number, feature in enumerate(source.features.getFeatures()):
                    run.progress(min(number / count, 1))
                    record = (
                        _record(as_text(feature[line]), as_text(feature[kind]) if kind else "") if line else ""
                    )
                    values = [v if isinstance(v, float) else as_text(v) for v in feature.attributes()]
                    for place in [(v.x(), v.y(), v.z()) for v in feature.geometry().vertices()] or [(None,) * 3]:
                        yield record, (*place[: len(axes)], *values)

            write_file(
                run, self.OUTPUT, lambda path: write_geosoft_xyz(path, _crs_remark(source.crs), names, rows())
            )
        return run.results


def _record(line: str, kind: str) -> str:
    """A record's name must be a letter or two, or hold a digit."""
    word = next((each for each in LINE_TYPES if kind and each.lower().startswith(kind.lower()[:3])), "Line")
    name = re.sub(r"[\s,]+", "_", line)
    return f"{word} {name if re.fullmatch('[A-Za-z]{1,2}|.*[0-9].*', name) else name + '0'}"
