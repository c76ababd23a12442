"""Separating a grid into regional and residual."""

from __future__ import annotations

import numpy as np

from ...geophysics.filters.regional import DEFAULT_PASSES, GRIDS_IN_MEMORY, Regional, Separation, regional_field
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING, POTENTIAL_FIELD, Expectation
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .spectral import SpectralAlgorithm


class RegionalResidual(SpectralAlgorithm):
    METHOD = "METHOD"
    ORDER = "ORDER"
    HEIGHT = "HEIGHT"
    WAVELENGTH = "WAVELENGTH"
    PASSES = "PASSES"
    REGIONAL = "REGIONAL"

    ID = "regionalresidual"
    TITLE = "Regional and residual"
    GROUP = groups.FILTERS
    TAGS = "regional, residual, trend surface, polynomial, separation, hanning, detrend"
    HELP = """Splits a grid into a smooth regional field and the residual, which add up to the input.

        An ordinary polynomial is drawn toward strong anomalies and leaves false ones of the other sign
        around them; the robust one passes under them. Continuation to a height keeps roughly the sources
        deeper than half of it. No method is right in itself, so compare several."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=self._takes)
        methods = [each.value for each in Regional]
        self.addChoice(self.METHOD, "Method", "Each uses one of the settings below.", methods)
        self.addNumber(self.ORDER, "Order of the polynomial", "1 is a plane.", 1, least=1, most=6, integer=True)
        self.addNumber(
            self.HEIGHT, "Height of continuation (m)", "If empty, a tenth of the grid's width.", least=0
        )
        self.addNumber(self.WAVELENGTH, "Cut-off wavelength (m)", "If empty, half the grid's width.", least=0)
        self.addNumber(
            self.PASSES,
            "Hanning passes",
            "n passes halve a wavelength of 3.8 √n cells.",
            DEFAULT_PASSES,
            least=1,
            most=100_000,
            integer=True,
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Residual", "The input less the regional.")
        self.addRasterOutput(self.REGIONAL, "Regional", "The smooth part.", optional=True, by_default=True)

    @classmethod
    def _takes(cls, run: Run) -> Expectation:
        method = run.option(cls.METHOD, list(Regional))
        return POTENTIAL_FIELD if method is Regional.CONTINUATION else ANYTHING

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run, GRIDS_IN_MEMORY)
            separation = Separation(
                method=run.option(self.METHOD, list(Regional)),
                order=run.integer(self.ORDER),
                height=run.optional(self.HEIGHT),
                wavelength=run.optional(self.WAVELENGTH),
                passes=run.integer(self.PASSES),
            )
            progress = run.progress.part(0.1, 0.85)
            regional = regional_field(raster.grid, separation, padding, run.warn, run.chose, progress)
            regional = regional.astype(np.float32)  # as stored, so that the sum is exact
            residual = raster.grid.values - regional
            subject, unit = raster.quantity.mention, raster.quantity.unit
            write_raster(run, self.OUTPUT, residual, raster.frame, Quantity(f"Residual of {subject}", unit))
            write_raster(run, self.REGIONAL, regional, raster.frame, Quantity(f"Regional of {subject}", unit))
        return run.results
