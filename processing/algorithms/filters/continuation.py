"""Upward and downward continuation."""

from __future__ import annotations

from ...geophysics.basics.rounding import significant
from ...geophysics.filters.derivatives import upward_continuation
from ...geophysics.filters.downward_continuation import downward_continuation, noise_cutoff, require_bounded_gain
from ...geophysics.filters.wavenumber import Spectrum
from ...layers.provenance import Quantity
from ...layers.quantities import POTENTIAL_FIELD
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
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

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            height = run.optional(self.HEIGHT) or 0.0
            spectrum = Spectrum(raster.grid, padding, run.progress.part(0.1, 0.5))
            filter_ = upward_continuation(height)
            if height < 0:
                cutoff = run.optional(self.CUTOFF)
                if not cutoff:
                    cutoff = significant(noise_cutoff(spectrum, -height), 3)
                    run.chose(self.CUTOFF, cutoff, "the regularisation at which noise overtakes the signal")
                require_bounded_gain(raster.grid, -height, cutoff)
                filter_ = downward_continuation(-height, cutoff)
            values = spectrum.apply(filter_, run.progress.part(0.5, 0.85))
            name = f"{raster.quantity.name}, {abs(height):g} m {'down' if height < 0 else 'up'}"
            write_raster(run, self.OUTPUT, values, raster.frame, Quantity(name, raster.quantity.unit))
        return run.results
