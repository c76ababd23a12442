"""A table file to points."""

from __future__ import annotations

from pathlib import Path

from ...formats.tables.opening import read_table
from ...formats.tables.positions import NamedCrs, find_placement, read_positions
from ...formats.tables.table import Table, TableOptions
from ...formats.text.times import DateOrder
from ...layers.crs import Crs, crs_name, geographic_crs
from ...layers.provenance import Quantity
from ...layers.vector_writer import Points
from ..common.clock import DATE_ORDER, add_date_order
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer
from ..framework.run import Run
from .options import CRS, X_COLUMN, Y_COLUMN, add_dummies, dummies, given_crs, output_crs, stated_crs


class ImportTable(Algorithm):
    DECIMAL_MARK = "DECIMAL_MARK"
    SHEET = "SHEET"
    ENCODING = "ENCODING"

    ID = "importtable"
    TITLE = "Import table"
    GROUP = groups.IMPORT
    TAGS = "csv, text, xlsx, excel, geosoft xyz, aseg-gdf2, ubc, stations, points, survey, open"
    HELP = """Makes points from a table of stations or line data: CSV and other text, a workbook,
        Geosoft XYZ, ASEG-GDF2 or UBC observations. The format, the header and the coordinate columns
        are found from the file, and every row and column is kept.

        Longitude and latitude need their CRS, because the wrong datum moves stations by hundreds of
        metres. A GPS receiver gives EPSG:4326. Eastings and northings without a CRS are taken as metres.

        Rows at 0, 0 in a survey that lies elsewhere had no fix: they are interpolated in time between
        close fixes, or left without geometry. Of rival pairs of coordinates, such as a towed sensor's and
        its boat's, the sensor's is taken if the names tell it, and a warning names both.

        Dummies such as * and −9999 become NULL, and the log lists them. Names such as 007 stay text."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addFile(self.INPUT, "Table file", "The table, which may be compressed.")
        self.addCrs(CRS, "CRS of the coordinates", "The system that the file's coordinates are in.")
        self.addText(X_COLUMN, "X column", "Longitude or easting, by name or number. Found if empty.")
        self.addText(Y_COLUMN, "Y column", "Latitude or northing, by name or number. Found if empty.")
        self.addChoice(
            self.DECIMAL_MARK,
            "Decimal mark",
            "Needed only when every number could be read both ways, as 1,234 can.",
            ["Detect", "Point", "Comma"],
            advanced=True,
        )
        add_date_order(self)
        add_dummies(self)
        self.addText(self.SHEET, "Sheet", "Of a workbook. If empty, the first that has coordinates.", True)
        self.addText(self.ENCODING, "Text encoding", "For a file that is not Unicode, such as cp1251.", True)
        self.addLayerOutput(self.OUTPUT, "Stations", "A point for each row.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            path = Path(self.parameterAsFile(parameters, self.INPUT, context))
            options = TableOptions(
                run.text(self.ENCODING).strip(),
                run.option(self.DECIMAL_MARK, ["", ".", ","]),
                run.option(DATE_ORDER, list(DateOrder)),
                dummies(run),
                run.text(self.SHEET).strip(),
            )
            table = read_table(path, options, run.warn, run.progress.part(0, 0.85))
            if table.remark:
                run.log(table.remark)
            points, crs = _points(run, table)
            units = {name: Quantity(name, unit) for name, unit in table.units.items()}
            write_layer(run, self.OUTPUT, table.columns, points, crs, Look(Quantity("Stations"), fields=units))
            run.log(f"Imported {len(table):,} rows and {len(table.columns)} columns.")
        return run.results


def _points(run: Run, table: Table) -> tuple[Points, Crs]:
    x_column = run.text(X_COLUMN)
    y_column = run.text(Y_COLUMN)
    stated = stated_crs(table.crs)
    placement = find_placement(table, x_column, y_column, given_crs(run), stated, _datum_of, run.warn)
    crs = output_crs(run, placement.crs)
    if not x_column:
        run.chose(X_COLUMN, placement.x_name, "found by its name")
    if not y_column:
        run.chose(Y_COLUMN, placement.y_name, "found by its name")
    x, y = read_positions(table, placement, run.warn)
    return Points(x, y), crs


def _datum_of(crs: NamedCrs) -> NamedCrs:
    datum = geographic_crs(crs.system)
    return NamedCrs(datum, crs_name(datum), is_geographic=True)
