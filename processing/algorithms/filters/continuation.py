"""Upward and downward continuation."""

from __future__ import annotations

from ...geophysics.filters.continuation import continue_field
from ...layers.provenance import Quantity
from ...layers.quantities import POTENTIAL_FIELD
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm


class Continuation(SpectralAlgorithm):
    HEIGHT = "HEIGHT"
    CUTOFF = "CUTOFF"

    ID = "continuation"
    TITLE = "Continue upward or downward"
    GROUP = groups.FILTERS
    TAGS = "upward continuation, downward continuation, height, regional, tikhonov, fft"
    HELP = (
        """Computes the field as it would be measured higher or lower. Going up fades shallow sources and
        noise.

        Going down, with a negative height, sharpens sources but raises noise, so short wavelengths are
        held back. The cutoff is read from the grid's spectrum unless you give one. The result has no
        meaning at or below the top of the sources."""
        + ENGINE_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=POTENTIAL_FIELD)
        self.addNumber(self.HEIGHT, "Height (m)", "Positive up, negative down.", required=True)
        self.addNumber(
            self.CUTOFF,
            "Cutoff wavelength going down (m)",
            "Shorter wavelengths are suppressed. If empty, where noise overtakes the signal.",
            least=0,
            advanced=True,
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Continued field", "In the grid's unit.")
        self.addErrorOutput()

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            height = run.optional(self.HEIGHT) or 0.0
            cutoff = run.optional(self.CUTOFF)
            progress = self.filterProgress(run)
            result = continue_field(raster.grid, height, cutoff, padding, run.chose, progress)
            way = "down" if height < 0 else "up"
            quantity = Quantity(f"{raster.quantity.name}, {abs(height):g} m {way}", raster.quantity.unit)
            self.writeFiltered(run, result, raster.frame, quantity)
        return run.results
