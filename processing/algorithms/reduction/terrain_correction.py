"""Terrain corrections from a DEM."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.constants import CAP_RADIUS, CRUST_DENSITY
from ...geophysics.basics.grid import Array
from ...geophysics.reduction.terrain_correction import (
    correct_survey,
    over_dem,
    require_heights,
    sites_within,
    window_around,
)
from ...geophysics.reduction.terrain_integral import SEA_WATER_DENSITY, Mismatch, Sites, TerrainOptions
from ...layers.crs import local_scales
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS
from ...layers.raster import RasterSource
from ...layers.vector import Rows, read_rows
from ...presentation import scales
from ..common.stations import HEIGHT_FIELD, HEIGHT_HELP, HEIGHT_NAMES, find_height_field, heights, row_journal
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended
from ..framework.run import Run

QUANTITIES = {"terrain": Quantity("Terrain correction", "mGal"), "dem_diff": Quantity("Station less DEM", "m")}


class TerrainCorrection(Algorithm):
    DEM = "DEM"
    DENSITY = "DENSITY"
    RADIUS = "RADIUS"
    INNER_RADIUS = "INNER_RADIUS"
    SEA = "SEA"
    WATER_DENSITY = "WATER_DENSITY"
    MISMATCH = "MISMATCH"
    INTERPOLATE = "INTERPOLATE"
    CURVATURE = "CURVATURE"
    TERRAIN_FIELD = "TERRAIN_FIELD"

    ID = "terraincorrection"
    TITLE = "Terrain correction from a DEM"
    GROUP = groups.REDUCTION
    TAGS = "terrain, topography, dem, prism, bullard c, complete bouguer, bathymetry"
    HELP = """Computes the terrain correction in mGal, for the terrain field of <i>Reduce gravity to
        anomalies</i>. Cells near a station are exact prisms; blocks grow with distance. With the Earth's
        curvature, distant ground can make the correction slightly negative.

        A station's height seldom equals the DEM's, and the false step would add tenths of a mGal. By
        default the nearby DEM is bent to meet the station. <b>dem_diff</b> is the station's height less the
        DEM's, and <b>dem_cover</b> the percentage of the circle that the DEM covers.

        Gaps inside the DEM are interpolated. Ground beyond its edge counts as level with the station.
        Ground below 0 m counts as dry land, with a warning, unless you say that it is under the sea."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Stations", "Points on the ground.")
        self.addField(
            HEIGHT_FIELD, "Height field (m)", HEIGHT_HELP, optional=True, likely=HEIGHT_NAMES, holds=ELEVATIONS
        )
        self.addRaster(
            self.DEM, "DEM (m)", "Heights on the stations' vertical datum, in any CRS.", holds=ELEVATIONS
        )
        self.addBand("DEM_BAND", self.DEM, "DEM band")
        self.addNumber(
            self.DENSITY, "Density (kg/m³)", "The same as for the Bouguer correction.", CRUST_DENSITY, least=0
        )
        self.addNumber(self.RADIUS, "Outer radius (m)", "If empty, 166,735 m or as far as the DEM goes.", least=0)
        self.addSwitch(self.SEA, "Ground below 0 m is under the sea", "For a DEM with bathymetry.")
        self.addSwitch(
            self.INTERPOLATE,
            "Interpolate the DEM around each station",
            "Sloping ground instead of flat-topped cells. Better on steep slopes with a coarse DEM.",
        )
        self.addNumber(
            self.INNER_RADIUS,
            "Inner radius (m)",
            "Nearer ground is left to Hammer's zones.",
            0,
            least=0,
            advanced=True,
        )
        self.addChoice(
            self.MISMATCH,
            "Where station and DEM differ",
            "Bending fades out over 24 cells.",
            [m.value for m in Mismatch],
            advanced=True,
        )
        self.addSwitch(
            self.CURVATURE, "Earth's curvature", "On for the spherical cap, off for the slab.", True, advanced=True
        )
        self.addNumber(
            self.WATER_DENSITY,
            "Density of the sea (kg/m³)",
            "Used under the sea.",
            SEA_WATER_DENSITY,
            least=0,
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Terrain corrections", "The stations with the field terrain.")
        self.addFieldNameOutput(self.TERRAIN_FIELD, "Name of the terrain field")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            options = self._options(run)
            source = run.source()
            field = find_height_field(run, source)
            rows = read_rows(source, [field])
            raster = run.raster_source(self.DEM)
            sites = _sites_on(run, raster, rows, heights(run, rows, field))
            dem_rows, dem_columns = window_around(sites, options.radius, raster.frame.shape)
            dem = raster.values(run.band_of(self.DEM), dem_rows, dem_columns, run.progress.part(0, 0.1))
            require_heights(dem, raster.name, "Set its NoData value (Layer Properties, Transparency)")
            sites = sites_within(sites, dem_rows, dem_columns)
            result = correct_survey(dem, sites, options, row_journal(run, rows), run.progress.part(0.15, 0.85))
            names = write_extended(run, self.OUTPUT, rows, result.columns(), QUANTITIES, "terrain", scales.linear)
            run.results[self.TERRAIN_FIELD] = names["terrain"]
        return run.results

    def _options(self, run: Run) -> TerrainOptions:
        radius = run.optional(self.RADIUS)
        density = run.density(self.DENSITY)
        water_density = run.density(self.WATER_DENSITY)
        options = TerrainOptions(
            density=density,
            radius=radius or CAP_RADIUS,
            inner_radius=run.number(self.INNER_RADIUS),
            water_density=water_density if run.switch(self.SEA) else 0.0,
            curvature=run.switch(self.CURVATURE),
            mismatch=run.option(self.MISMATCH, list(Mismatch)),
            interpolate=run.switch(self.INTERPOLATE),
        )
        if not radius:
            run.chose(self.RADIUS, options.radius, "or the DEM's edge where that is nearer")
        return options


def _sites_on(run: Run, raster: RasterSource, rows: Rows, height: Array) -> Sites:
    """The stations by the rows and columns of the whole DEM, as it is stored."""
    frame = raster.frame
    x, y = run.positions_in(rows, frame.crs, raster.name)
    row, column = frame.to_stored_cells(x, y)
    over = over_dem(row, column, frame.shape, raster.name)
    raster.require_known_units()
    scale_x, scale_y = local_scales(frame.crs, np.where(over, x, np.nan), y, run.warn)
    return Sites(row, column, height, scale_x * abs(frame.geotransform[1]), scale_y * abs(frame.geotransform[5]))
