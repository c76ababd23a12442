"""Separating a grid into regional and residual."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.grid import Array, Grid
from ...geophysics.basics.rounding import nearest_round
from ...geophysics.basics.trend import polynomial_surface
from ...geophysics.filters.bands import low_pass
from ...geophysics.filters.derivatives import upward_continuation
from ...geophysics.filters.smoothing import hanning
from ...geophysics.filters.wavenumber import apply_filter
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING, POTENTIAL_FIELD, Expectation
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .spectral import SpectralAlgorithm, check_wavelength

POLYNOMIAL, ROBUST, CONTINUATION, WAVELENGTH, HANNING = range(5)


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
        methods = [
            "Polynomial",
            "Robust polynomial",
            "Upward continuation",
            "Wavelength cut-off",
            "Hanning passes",
        ]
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
            50,
            least=1,
            most=100_000,
            integer=True,
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Residual", "The input less the regional.")
        self.addRasterOutput(self.REGIONAL, "Regional", "The smooth part.", optional=True, by_default=True)

    @classmethod
    def _takes(cls, run: Run) -> Expectation:
        method = run.choice(cls.METHOD)
        return POTENTIAL_FIELD if method == CONTINUATION else ANYTHING

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run, results=10)
            regional = self._regional(run, raster.grid, padding).astype(
                np.float32
            )  # as stored, so that the sum is exact
            for name, title, values in (
                (self.OUTPUT, "Residual", raster.grid.values - regional),
                (self.REGIONAL, "Regional", regional),
            ):
                write_raster(
                    run,
                    name,
                    values,
                    raster.frame,
                    Quantity(f"{title} of {raster.quantity.mention}", raster.quantity.unit),
                )
        return run.results

    def _regional(self, run: Run, grid: Grid, padding: float | None) -> Array:
        method, progress = run.choice(self.METHOD), run.progress.part(0.1, 0.85)
        if method == HANNING:
            return hanning(grid.values, run.integer(self.PASSES), progress)
        if method in (POLYNOMIAL, ROBUST):
            return polynomial_surface(
                grid.values,
                run.integer(self.ORDER),
                method == ROBUST,
                progress,
            )
        name, share = (self.HEIGHT, 0.1) if method == CONTINUATION else (self.WAVELENGTH, 0.5)
        length = run.optional(name)
        if not length:
            length = nearest_round(share * max(min(grid.east[-1], grid.north[-1]), grid.dx))
            run.chose(name, length, "from the grid's width")
        if method == WAVELENGTH:
            check_wavelength(run, grid, length)
        return apply_filter(
            grid, upward_continuation(length) if method == CONTINUATION else low_pass(length), padding, progress
        ).values
