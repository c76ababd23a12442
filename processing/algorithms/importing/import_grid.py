"""A grid file to a styled raster."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...formats.grids.opening import GridChoices, read_grid
from ...formats.tables.coordinates import could_be_degrees
from ...geophysics.basics.errors import InputError
from ...layers.crs import crs_name
from ...layers.provenance import Quantity
from ...layers.raster import Frame
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .options import CRS, X_COLUMN, Y_COLUMN, add_dummies, chosen_crs, dummies, stated_crs


class ImportGrid(Algorithm):
    VARIABLE = "VARIABLE"
    NAME = "NAME"
    UNIT = "UNIT"

    ID = "importgrid"
    TITLE = "Import grid"
    GROUP = groups.IMPORT
    TAGS = "geosoft, oasis montaj, grd, gxf, surfer, ers, er mapper, netcdf, icgem, gdf, xyz, raster, open"
    HELP = """Opens a grid as a styled raster: Geosoft .grd, GXF, Surfer, ER Mapper, netCDF, ICGEM .gdf,
        XYZ on a lattice, and whatever else GDAL reads. The format is told from the content.

        Each node becomes the centre of a cell, and dummies become NoData. A rotated grid is resampled
        to north-up. Keep a Geosoft grid's .xml file beside it: that holds the CRS."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addFile(self.INPUT, "Grid file", "The grid, in any of the formats.")
        self.addCrs(CRS, "CRS of the grid", "Needed if the file states none. It overrides what the file states.")
        self.addText(self.UNIT, "Unit of the values", "Such as mGal or nT, for legends. Values are not converted.")
        self.addText(self.NAME, "Name of the quantity", "For legends. The file's if empty.", True)
        self.addText(self.VARIABLE, "Variable, band or column", "For a file that holds several grids.", True)
        self.addText(X_COLUMN, "X column", "For XYZ: by name or number. Found if empty.", True)
        self.addText(Y_COLUMN, "Y column", "For XYZ: by name or number. Found if empty.", True)
        add_dummies(self)
        self.addRasterOutput(self.OUTPUT, "Grid", "The grid, north-up.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            path = Path(self.parameterAsFile(parameters, self.INPUT, context))
            variable, x_column, y_column, name, unit = (
                run.text(key).strip() for key in (self.VARIABLE, X_COLUMN, Y_COLUMN, self.NAME, self.UNIT)
            )
            geographic = self.parameterAsCrs(parameters, CRS, context).isGeographic()
            choices = GridChoices(variable, x_column, y_column, geographic, dummies(run))
            grid = read_grid(path, choices, run.warn, run.progress.part(0, 0.8))
            x, dx, _, y, _, dy = grid.geotransform
            rows, columns = grid.values.shape
            frame = Frame(
                (x, dx, 0.0, y + rows * dy, 0.0, -dy), (rows, columns), chosen_crs(run, stated_crs(grid.crs))
            )
            _check_position(run, frame)
            quantity = Quantity(name or grid.quantity or path.name.split(".")[0], unit or grid.unit)
            write_raster(run, self.OUTPUT, grid.values, frame, quantity)
            run.log(
                f"Imported {columns:,} × {rows:,} cells of {dx:.6g} × {dy:.6g}; {np.isnan(grid.values).sum():,} "
                f"are blank. Values run from {np.nanmin(grid.values):.6g} to {np.nanmax(grid.values):.6g}."
            )
        return run.results


def _check_position(run: Run, frame: Frame) -> None:
    x, y = frame.to_map(
        *(np.array([0, (n - 1) * abs(frame.geotransform[i])]) for n, i in zip(frame.shape[::-1], (1, 5)))
    )
    degrees = could_be_degrees(x.round(6), y.round(6))
    if frame.crs.isGeographic() and not degrees:
        advice = "These look like metres: choose the projected CRS that they are in."
        if could_be_degrees(y, x):
            advice = "Longitude and latitude may be swapped: give the X and Y columns."
        raise InputError(
            f"{crs_name(frame.crs)} is in degrees, but the grid reaches x = {x[1]:.10g} and y = {y[1]:.10g}. "
            f"{advice}"
        )
    if not frame.crs.isValid():
        doubt = "They look like degrees; if so, give their CRS." if degrees else "They are taken as metres."
        run.warn(f"The file states no CRS for its coordinates. {doubt}")
    elif degrees and not frame.crs.isGeographic():
        run.warn(f"The coordinates are small enough to be degrees, but {crs_name(frame.crs)} is projected.")
