"""A table file to points."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...formats.tables.coordinates import (
    could_be_degrees,
    find_coordinate_columns,
    names_degrees,
    read_coordinate,
    require_degrees,
)
from ...formats.tables.opening import read_table
from ...formats.tables.table import Table, TableOptions
from ...formats.text.times import DateOrder
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...layers.crs import Crs, crs_name, geographic_crs
from ...layers.provenance import Quantity
from ...layers.vector_writer import Points
from ..common.clock import DATE_ORDER, add_date_order
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer
from ..framework.run import Run
from .options import CRS, X_COLUMN, Y_COLUMN, add_dummies, chosen_crs, dummies, stated_crs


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
            points, crs = self._positions(run, table)
            units = {name: Quantity(name, unit) for name, unit in table.units.items()}
            write_layer(run, self.OUTPUT, table.columns, points, crs, Look(Quantity("Stations"), fields=units))
            run.log(f"Imported {len(table):,} rows and {len(table.columns)} columns.")
        return run.results

    def _positions(self, run: Run, table: Table) -> tuple[Points, Crs]:
        given = [run.text(key) for key in (X_COLUMN, Y_COLUMN)]
        crs, stated = self.parameterAsCrs(run.parameters, CRS, run.context), stated_crs(table.crs)
        names = find_coordinate_columns(table, (crs if crs.isValid() else stated).isGeographic(), *given)
        crs = chosen_crs(run, geographic_crs(stated) if stated.isValid() and names_degrees(*names) else stated)
        for key, name, wanted in zip((X_COLUMN, Y_COLUMN), names, given):
            if not wanted:
                run.chose(key, name, "found by its name")
        x, y = read_coordinate(table, names[0], "EW", run.warn), read_coordinate(table, names[1], "NS", run.warn)
        _check_against_crs(run, x, y, names, crs)
        unplaced = np.flatnonzero(np.isnan(x + y)) + 1
        if unplaced.size:
            run.warn(
                f"{unplaced.size:,} of {len(x):,} rows have no readable position and are kept without "
                f"geometry: row {some_of(unplaced.tolist())}."
            )
        return Points(x, y), crs


def _check_against_crs(run: Run, x: Array, y: Array, names: tuple[str, str], crs: Crs) -> None:
    degrees = could_be_degrees(x, y)
    if crs.isGeographic():
        require_degrees(x, y, *names)
    elif names_degrees(*names) and not crs.isValid():
        raise InputError(
            f"'{names[0]}' and '{names[1]}' are longitude and latitude, and no CRS is given. Give the CRS of "
            "their datum, which is EPSG:4326 for positions from GPS."
        )
    elif names_degrees(*names) and degrees:
        raise InputError(
            f"'{names[0]}' and '{names[1]}' are in degrees, but {crs_name(crs)} is projected. Give the CRS "
            "that the file is in, such as EPSG:4326; gridding projects the stations later."
        )
    elif not crs.isValid():
        doubt = " They could also be degrees; if so, give their CRS." if degrees else ""
        run.warn(f"No CRS is given, so the coordinates are taken as metres.{doubt}")
    elif degrees:
        run.warn(f"The coordinates are small enough to be degrees, but {crs_name(crs)} is projected.")
