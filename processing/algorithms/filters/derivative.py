"""Derivatives of a grid."""

from __future__ import annotations

from ...geophysics.filters.derivatives import Differentiation, Toward, differentiate
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING, FIELD_OR_AMPLITUDE, Expectation
from ...presentation import scales
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm


class Derivative(SpectralAlgorithm):
    DIRECTION = "DIRECTION"
    ORDER = "ORDER"
    AZIMUTH = "AZIMUTH"
    HEIGHT = "HEIGHT"

    ID = "derivative"
    TITLE = "Derivative"
    GROUP = groups.FILTERS
    TAGS = "vertical derivative, 1vd, 2vd, gradient, directional, fractional, integral, fft"
    HELP = (
        """Differentiates a grid, per metre. The vertical derivative is positive downward, so it is positive
        over a dense body, and it sharpens shallow sources.

        East and north follow the grid's own axes. An azimuth is from true north, corrected for grid
        convergence.

        Any order works: 0.5 sharpens with less noise than 1, and −1 integrates, leaving the level
        arbitrary. To calm noise, give a height at which to take the derivative."""
        + ENGINE_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=self._takes)
        self.addChoice(
            self.DIRECTION,
            "Direction",
            "The way in which the change is measured.",
            [each.value for each in Toward],
        )
        self.addNumber(self.ORDER, "Order", "Fractional and negative orders are allowed.", 1, least=-4, most=6)
        self.addNumber(
            self.AZIMUTH,
            "Azimuth (°)",
            "Clockwise from true north, for the direction Azimuth.",
            0,
            least=-360,
            most=360,
        )
        self.addNumber(
            self.HEIGHT, "Continue upward first (m)", "Suppresses short wavelengths.", 0, least=0, advanced=True
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Derivative", "In the grid's unit per metre, to the order's power.")
        self.addErrorOutput()

    @classmethod
    def _takes(cls, run: Run) -> Expectation:
        """Any surface has a slope, but only a potential field can be followed up or down."""
        downward = run.option(cls.DIRECTION, list(Toward)) is Toward.DOWN
        lifted = run.number(cls.HEIGHT)
        return FIELD_OR_AMPLITUDE if downward or lifted else ANYTHING

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            settings = Differentiation(
                toward=run.option(self.DIRECTION, list(Toward)),
                order=run.number(self.ORDER),
                azimuth=run.number(self.AZIMUTH),
                height=run.number(self.HEIGHT),
            )
            result = differentiate(raster.grid, settings, padding, run.warn, self.filterProgress(run))
            scaling = scales.diverging if settings.order else scales.equalised
            self.writeFiltered(run, result, raster.frame, _derived(raster.quantity, settings), scaling)
        return run.results


def _derived(quantity: Quantity, settings: Differentiation) -> Quantity:
    ways = {
        Toward.DOWN: "Vertical",
        Toward.EAST: "East",
        Toward.NORTH: "North",
        Toward.AZIMUTH: f"N{settings.azimuth % 360:g}°E",
    }
    order = settings.order
    kind = "integral" if order < 0 else "derivative"
    degree = "" if abs(order) == 1 else f" (order {abs(order):g})"
    return quantity.per_metre(f"{ways[settings.toward]} {kind}{degree} of {quantity.mention}", order)
