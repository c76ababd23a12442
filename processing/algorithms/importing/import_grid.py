"""A grid file to a styled raster."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...formats.grids.opening import GridChoices, in_units_of_crs, read_grid
from ...formats.grids.stated_axes import assumed_crs
from ...formats.tables.positions import check_grid_axes, choose_crs
from ...layers.crs import metres_per_unit
from ...layers.provenance import Quantity
from ...layers.raster import Frame
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .options import CRS, X_COLUMN, Y_COLUMN, add_dummies, dummies, given_crs, output_crs, stated_crs


class ImportGrid(Algorithm):
    VARIABLE = "VARIABLE"
    NAME = "NAME"
    UNIT = "UNIT"

    ID = "importgrid"
    TITLE = "Import grid"
    GROUP = groups.IMPORT
    TAGS = "geosoft, oasis montaj, grd, gxf, surfer, ers, er mapper, netcdf, icgem, gdf, zmap, xyz, raster, open"
    HELP = """Opens a grid as a styled raster: Geosoft .grd, GXF, Surfer, ER Mapper, netCDF, ICGEM .gdf,
        ZMap, XYZ on a lattice, and whatever else GDAL reads. The format is told from the content.

        Each node becomes the centre of a cell, and dummies become NoData. A rotated grid is resampled
        to north-up. Keep a Geosoft grid's .xml file beside it: that holds the CRS. Axes that the file
        states in kilometres or feet are converted to the unit of the CRS, or to metres if there is none."""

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
            given = given_crs(run)
            choices = GridChoices(
                variable=run.text(self.VARIABLE).strip(),
                x_column=run.text(X_COLUMN).strip(),
                y_column=run.text(Y_COLUMN).strip(),
                geographic=given is not None and given.is_geographic,
                dummies=dummies(run),
            )
            grid = read_grid(path, choices, run.warn, run.progress.part(0, 0.8))
            chosen = choose_crs(given, stated_crs(grid.crs), run.warn)
            chosen = chosen or stated_crs(assumed_crs(grid.axis_unit, path.name, run.warn))
            crs = output_crs(run, chosen)
            grid = in_units_of_crs(grid, metres_per_unit(crs), path.name, run.warn)
            check_grid_axes(*grid.axes, chosen, run.warn)

            west, dx, _, south, _, dy = grid.geotransform
            rows, columns = grid.values.shape
            frame = Frame((west, dx, 0.0, south + rows * dy, 0.0, -dy), (rows, columns), crs)
            name = run.text(self.NAME).strip() or grid.quantity or path.name.split(".")[0]
            unit = run.text(self.UNIT).strip() or grid.unit
            write_raster(run, self.OUTPUT, grid.values, frame, Quantity(name, unit))
            run.log(
                f"Imported {columns:,} × {rows:,} cells of {dx:.6g} × {dy:.6g}; {np.isnan(grid.values).sum():,} "
                f"are blank. Values run from {np.nanmin(grid.values):.6g} to {np.nanmax(grid.values):.6g}."
            )
        return run.results
