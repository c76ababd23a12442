"""A Bouguer anomaly less the gravity of the roots under the topography."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geophysics.basics.grid import Array
from ...geophysics.modelling.isostasy import Crust, airy_roots, check_cover, require_roots_memory
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS, MILLIGALS
from ...layers.warping import outline, warp
from ...presentation import ramps, scales
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run


class IsostaticResidual(Algorithm):
    DEM = "DEM"
    THICKNESS = "THICKNESS"
    DENSITY = "DENSITY"
    CONTRAST = "CONTRAST"
    WATER_DENSITY = "WATER_DENSITY"
    HEIGHT = "HEIGHT"
    REGIONAL = "REGIONAL"
    MOHO = "MOHO"

    ID = "isostaticresidual"
    TITLE = "Isostatic regional and residual"
    GROUP = groups.MODELLING
    TAGS = "isostasy, isostatic correction, airy, heiskanen, root, moho, regional, residual, dem"
    HELP = """Removes from a Bouguer anomaly the broad low that high ground causes by floating on a crustal root,
        in Airy's model. What is left comes mostly from the upper crust.

        The DEM should reach about 170 km beyond the gravity grid, with the sea floor as negative heights.
        Cells of 1 to 5 km are fine enough. The Earth is taken as flat, and distant continents and oceans
        are left out, so the residual's level is uncertain by some mGal."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        usual = Crust()
        self.addGridInput("Bouguer anomaly (mGal)", "With no regional removed.", holds=MILLIGALS)
        self.addRaster(self.DEM, "DEM", "Metres above sea level, in any CRS.", holds=ELEVATIONS)
        self.addNumber(
            self.THICKNESS, "Crustal thickness (m)", "Where the ground is at sea level.", usual.thickness, least=0
        )
        self.addNumber(
            self.DENSITY,
            "Density of the topography (kg/m³)",
            "As in the Bouguer correction.",
            usual.density,
            least=0,
        )
        self.addNumber(
            self.CONTRAST, "Contrast at the Moho (kg/m³)", "The mantle less the root.", usual.contrast, least=0
        )
        self.addNumber(
            self.WATER_DENSITY,
            "Density of the sea (kg/m³)",
            "Give 0 if the ground below sea level is dry.",
            usual.water_density,
            least=0,
            advanced=True,
        )
        self.addNumber(
            self.HEIGHT,
            "Height of the gravity data (m)",
            "Above sea level. If empty, they lie on the ground and on the sea.",
            least=0,
            advanced=True,
        )
        self.addRasterOutput(self.OUTPUT, "Isostatic residual", "The input less the regional.")
        self.addRasterOutput(
            self.REGIONAL, "Isostatic regional", "The roots' gravity, in mGal.", optional=True, by_default=True
        )
        self.addRasterOutput(self.MOHO, "Depth to the Airy Moho", "Metres below sea level.", optional=True)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            crust = Crust(
                thickness=run.number(self.THICKNESS),
                density=run.density(self.DENSITY),
                contrast=run.density(self.CONTRAST),
                water_density=run.density(self.WATER_DENSITY),
            )
            require_roots_memory(run.raster_source(self.DEM).frame.shape)
            gravity, dem = run.raster(), run.raster(self.DEM)
            frame, transforms = gravity.frame, run.context.transformContext()

            def under_gravity(values: Array) -> Array:
                warped = warp(replace(dem, grid=dem.grid.with_values(values)), frame, transforms)
                return np.where(np.isnan(gravity.grid.values), np.nan, warped)

            roots = airy_roots(dem.grid, crust, run.optional(self.HEIGHT), run.warn, run.progress.part(0.1, 0.7))
            regional = under_gravity(roots.regional)
            east, north = dem.frame.to_grid(*outline(frame, dem.frame.crs, transforms))
            check_cover(dem.grid, east, north, gravity.grid.values, regional, run.warn)

            residual = gravity.grid.values - regional
            write_raster(run, self.OUTPUT, residual, frame, Quantity("Isostatic residual", "mGal"))
            write_raster(run, self.REGIONAL, regional, frame, Quantity("Isostatic regional", "mGal"))
            if run.has(self.MOHO):
                depth = Quantity("Depth to the Airy Moho", "m")
                write_raster(run, self.MOHO, under_gravity(roots.moho), frame, depth, _depth_scale)
        return run.results


def _depth_scale(values: Array) -> scales.Scale:
    return scales.linear(values, ramps.DEPTH)
