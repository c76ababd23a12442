"""Passing or rejecting a strike."""

from __future__ import annotations

from ...geophysics.basics.rounding import significant
from ...geophysics.filters.bands import complement, corrugation, strike_pass, stripe_bearing
from ...geophysics.filters.wavenumber import Spectrum
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm

REJECT, PASS, DECORRUGATE = range(3)


class DirectionalFilter(SpectralAlgorithm):
    MODE = "MODE"
    STRIKE = "STRIKE"
    HALF_WIDTH = "HALF_WIDTH"
    LINE_SPACING = "LINE_SPACING"

    ID = "directionalfilter"
    TITLE = "Directional filter"
    GROUP = groups.FILTERS
    TAGS = "strike, directional cosine, decorrugation, microlevelling, stripes, flight lines, fft"
    HELP = (
        """Removes or keeps the features that run along one strike. Keeping a strike makes lineaments of
        anything, even noise, so confirm them on the unfiltered grid.

        Removing corrugation rejects only what runs along the flight lines and is narrower than four line
        spacings. Dikes along the lines go with it."""
        + ENGINE_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANYTHING)
        self.addChoice(
            self.MODE,
            "Action",
            "The first two add up to the input.",
            ["Reject the strike", "Pass the strike", "Remove flight-line corrugation"],
        )
        self.addNumber(
            self.STRIKE,
            "Strike or line direction (°)",
            "From true north. If empty, that of the strongest short stripes.",
            least=-360,
            most=360,
        )
        self.addNumber(self.LINE_SPACING, "Line spacing (m)", "For corrugation. If empty, four cells.", least=0)
        self.addNumber(
            self.HALF_WIDTH,
            "Half-width (°)",
            "Features this far off the strike are halved.",
            20,
            least=1,
            most=80,
            advanced=True,
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Filtered grid", "In the grid's unit.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            grid, mode = raster.grid, run.choice(self.MODE)
            spectrum = Spectrum(grid, padding, run.progress.part(0.1, 0.5))
            strike = run.optional(self.STRIKE)
            if strike is None:
                strike = round(stripe_bearing(grid) + grid.convergence, 1) % 180
                run.chose(self.STRIKE, strike, "that of the strongest short stripes")
            bearing, width = (
                strike - grid.convergence,
                run.number(self.HALF_WIDTH),
            )
            chosen = strike_pass(bearing, width)
            if mode == DECORRUGATE:
                spacing = run.optional(self.LINE_SPACING)
                if not spacing:
                    run.chose(self.LINE_SPACING, spacing := significant(4 * max(grid.dx, grid.dy)), "four cells")
                chosen = corrugation(bearing, spacing, width)
            values = spectrum.apply(chosen if mode == PASS else complement(chosen), run.progress.part(0.5, 0.85))
            what = [f"without strike {strike:g}°", f"strike {strike:g}°", "decorrugated"][mode]
            write_raster(
                run,
                self.OUTPUT,
                values,
                raster.frame,
                Quantity(f"{raster.quantity.name}, {what}", raster.quantity.unit),
            )
        return run.results
