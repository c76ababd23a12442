"""Terrain corrections from a DEM."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.constants import CAP_RADIUS, CRUST_DENSITY
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.reduction.terrain import (
    Mismatch,
    Sites,
    TerrainOptions,
    TerrainResult,
    fill_voids,
    terrain_correction,
)
from ...layers.crs import local_scales
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS
from ...layers.raster import RasterSource
from ...layers.vector import Rows, read_rows
from ...presentation import scales
from ..common.stations import HEIGHT_FIELD, HEIGHT_HELP, HEIGHT_NAMES, find_height_field, heights, warn_incomplete
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended
from ..framework.run import Run

SEA_WATER_DENSITY = 1030.0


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

        Gaps inside the DEM are interpolated. Ground beyond its edge counts as level with the station."""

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
            self.CURVATURE, "Earth's curvature", "On for the spherical cap, off for the slab.", True, True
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
            radius = run.optional(self.RADIUS)
            options = TerrainOptions(
                run.density(self.DENSITY),
                radius or CAP_RADIUS,
                run.number(self.INNER_RADIUS),
                run.density(self.WATER_DENSITY) * run.switch(self.SEA),
                run.switch(self.CURVATURE),
                run.option(self.MISMATCH, list(Mismatch)),
                run.switch(self.INTERPOLATE),
            )
            if options.inner_radius >= options.radius:
                raise InputError("The inner radius must be smaller than the outer one.")
            if not radius:
                run.chose(self.RADIUS, CAP_RADIUS, "or the DEM's edge where that is nearer")
            source = run.source()
            field = find_height_field(run, source)
            rows = read_rows(source, [field])
            dem, sites = _surroundings(
                run, run.raster_source(self.DEM), rows, heights(run, rows, field), options.radius
            )
            if voids := fill_voids(dem):
                run.warn(f"{voids:,} NoData cells in gaps inside the DEM were interpolated.")
            result = terrain_correction(dem, sites, options, run.progress.part(0.15, 0.85))
            warn_incomplete(run, rows, np.isnan(result.correction), "a height or a position on the DEM")
            _assess(run, rows, result, options, float(np.nanmedian(sites.dx)))
            columns = {
                "terrain": result.correction,
                "dem_diff": result.mismatch,
                "dem_cover": 100 * result.coverage,
            }
            quantities = {
                "terrain": Quantity("Terrain correction", "mGal"),
                "dem_diff": Quantity("Station less DEM", "m"),
            }
            names = write_extended(run, self.OUTPUT, rows, columns, quantities, "terrain", scales.linear)
            run.results[self.TERRAIN_FIELD] = names["terrain"]
        return run.results


def _surroundings(run: Run, source: RasterSource, rows: Rows, height: Array, radius: float) -> tuple[Array, Sites]:
    """The part of the DEM within reach of the stations, and their places on it."""
    frame = source.frame
    x, y = run.positions_in(rows, frame.crs, source.name)
    row, column = frame.to_stored_cells(x, y)
    over = (np.abs(row + 0.5 - frame.shape[0] / 2) <= frame.shape[0] / 2) & (
        np.abs(column + 0.5 - frame.shape[1] / 2) <= frame.shape[1] / 2
    )
    if not over.any():
        raise InputError(f"No station lies on {source.name}. Check that it covers them, and both layers' CRS.")
    source.require_known_units()
    scale_x, scale_y = local_scales(frame.crs, np.where(over, x, np.nan), y, run.warn)
    dx, dy = scale_x * abs(frame.geotransform[1]), scale_y * abs(frame.geotransform[5])
    window = [
        slice(
            int(max(np.nanmin(index - radius / step) - 1, 0)), int(min(np.nanmax(index + radius / step) + 3, size))
        )
        for index, step, size in ((row, dy, frame.shape[0]), (column, dx, frame.shape[1]))
    ]
    dem = source.values(run.band_of(TerrainCorrection.DEM), window[0], window[1], run.progress.part(0, 0.1))
    if np.isnan(dem).all():
        raise InputError(f"Every cell of {source.name} around the stations is NoData.")
    if np.nanmin(dem) < -11_500 or np.nanmax(dem) > 9000 or (dem == -9999).any():
        raise InputError(
            f"{source.name} holds heights from {np.nanmin(dem):g} to {np.nanmax(dem):g}. Set its NoData value "
            "(Layer Properties, Transparency), or convert it to metres."
        )
    return dem, Sites(row - window[0].start, column - window[1].start, height, dx, dy)


def _assess(run: Run, rows: Rows, result: TerrainResult, options: TerrainOptions, cell: float) -> None:
    if np.isfinite(result.mismatch).any():
        run.log(
            f"Station heights less the DEM's: median {np.nanmedian(result.mismatch):.1f} m, largest mismatch "
            f"{np.nanmax(np.abs(result.mismatch)):.1f} m. Treatment: {options.mismatch.value}."
        )
    limit = max(10.0, round(cell / 2))
    if (far := np.abs(result.mismatch) > limit).any():
        run.warn(
            f"{rows.name_some(far)} differ from the DEM's height by more than {limit:g} m. Check their "
            "positions, and that both use one vertical datum and metres."
        )
    if (short := result.coverage < 0.98).any():
        run.warn(
            f"{rows.name_some(short)} have short coverage: the DEM fills as little as "
            f"{100 * np.nanmin(result.coverage):.2g} % of the circle of {options.radius / 1000:.4g} km. The rest "
            "counts as level ground, which matters where its relief is high."
        )
