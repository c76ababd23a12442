"""Passing or rejecting a strike."""

from __future__ import annotations

from ...geophysics.filters.strikes import DEFAULT_HALF_WIDTH, Action, Wedge, filter_strike
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm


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
            [each.value for each in Action],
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
            DEFAULT_HALF_WIDTH,
            least=1,
            most=80,
            advanced=True,
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Filtered grid", "In the grid's unit.")
        self.addErrorOutput()

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            wedge = Wedge(
                action=run.option(self.MODE, list(Action)),
                strike=run.optional(self.STRIKE),
                half_width=run.number(self.HALF_WIDTH),
                line_spacing=run.optional(self.LINE_SPACING),
            )
            filtered = filter_strike(raster.grid, wedge, padding, run.chose, self.filterProgress(run))
            outcomes = {
                Action.REJECT: f"without strike {filtered.strike:g}°",
                Action.KEEP: f"strike {filtered.strike:g}°",
                Action.DECORRUGATE: "decorrugated",
            }
            quantity = Quantity(f"{raster.quantity.name}, {outcomes[wedge.action]}", raster.quantity.unit)
            self.writeFiltered(run, filtered, raster.frame, quantity)
        return run.results
