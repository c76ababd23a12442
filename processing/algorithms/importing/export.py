"""The way back to Geosoft users."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from qgis.core import QgsWkbTypes

from ...formats.grids.grid_file import GridFile
from ...formats.grids.writing import write_grid
from ...formats.tables.geosoft_xyz import RecordRow, crs_remark, line_record, write_geosoft_xyz
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.progress import Progress
from ...layers.crs import Crs, crs_name, wkt
from ...layers.quantities import ANYTHING
from ...layers.raster import RasterSource
from ...layers.vector import Source, as_text
from ...layers.vector_writer import free_names
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_file
from ..framework.run import Run


def _name_if_known(crs: Crs) -> str:
    return crs_name(crs) if crs.isValid() else ""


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
            source = run.raster_source()
            grid = _grid_file(source, run.band_of())
            crs = source.frame.crs

            def write(path: Path) -> None:
                write_grid(path, grid, crs.authid(), _name_if_known(crs), run.warn, run.progress)

            write_file(run, self.OUTPUT, write)
        return run.results


def _grid_file(source: RasterSource, band: int) -> GridFile:
    frame = source.frame
    values = frame.reorder(source.whole(band))
    if np.isnan(values).all():
        raise InputError(f"Every cell of {source.name} is NoData.")
    west, south, _, _ = frame.bounds
    geotransform = (west, abs(frame.geotransform[1]), 0.0, south, 0.0, abs(frame.geotransform[5]))
    quantity = source.quantity(band)
    return GridFile(values, geotransform, wkt(frame.crs), quantity.unit, quantity.name)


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
            axes = ["X", "Y", "Z"] if QgsWkbTypes.hasZ(source.features.wkbType()) else ["X", "Y"]
            # The positions take the plain names, so that a reader finds them and not older copies.
            renamed = free_names([name for name in source.field_names if name.upper() in axes], axes)
            names = [*axes, *(renamed.get(name, name) for name in source.field_names)]
            if not source.features.featureCount():
                raise InputError(f"{source.name} has no features, or none that are selected or pass its filter.")
            remark = crs_remark(_name_if_known(source.crs))
            rows = _rows(source, line, kind, len(axes), run.progress)
            write_file(run, self.OUTPUT, lambda path: write_geosoft_xyz(path, remark, names, rows))
        return run.results


def _rows(source: Source, line: str, kind: str, dimensions: int, progress: Progress) -> Iterator[RecordRow]:
    """A row for each vertex, and one with a blank position for a feature that has none."""
    count = max(source.features.featureCount(), 1)
    for number, feature in enumerate(source.features.getFeatures()):
        progress(min(number / count, 1))
        record = ""
        if line:
            line_type = as_text(feature[kind]) if kind else ""
            record = line_record(as_text(feature[line]), line_type)
        values = [value if isinstance(value, float) else as_text(value) for value in feature.attributes()]
        places = [(vertex.x(), vertex.y(), vertex.z()) for vertex in feature.geometry().vertices()]
        for place in places or [(None, None, None)]:
            yield record, (*place[:dimensions], *values)
