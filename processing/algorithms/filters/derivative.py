"""Derivatives of a grid."""

from __future__ import annotations

from ...geophysics.filters.derivatives import downward_derivative, horizontal_derivative, upward_continuation
from ...geophysics.filters.wavenumber import apply_filter
from ...layers.quantities import ANYTHING, FIELD_OR_AMPLITUDE, Expectation
from ...presentation import scales
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm

DOWN, EAST, NORTH, AZIMUTH = range(4)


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
            ["Down", "East", "North", "Azimuth"],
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

    @classmethod
    def _takes(cls, run: Run) -> Expectation:
        """Any surface has a slope, but only a potential field can be followed up or down."""
        downward = run.choice(cls.DIRECTION) == DOWN
        lifted = run.number(cls.HEIGHT)
        return FIELD_OR_AMPLITUDE if downward or lifted else ANYTHING

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            direction = run.choice(self.DIRECTION)
            order = run.number(self.ORDER)
            azimuth = run.number(self.AZIMUTH)
            if direction == DOWN:
                filter_ = downward_derivative(order)
            else:
                bearing = {EAST: 90, NORTH: 0, AZIMUTH: azimuth - raster.grid.convergence}[direction]
                filter_ = horizontal_derivative(bearing, order)
            if azimuth and direction != AZIMUTH:
                run.warn("The azimuth is not used, because the direction is not Azimuth.")
            if height := run.number(self.HEIGHT):
                filter_ = upward_continuation(height).then(filter_)
            result = apply_filter(raster.grid, filter_, padding, run.progress.part(0.1, 0.85))
            way = ["Vertical", "East", "North", f"N{azimuth % 360:g}°E"][direction]
            kind = "integral" if order < 0 else "derivative"
            degree = "" if abs(order) == 1 else f" (order {abs(order):g})"
            quantity = raster.quantity.per_metre(f"{way} {kind}{degree} of {raster.quantity.mention}", order)
            scaling = scales.diverging if order else scales.equalised
            write_raster(run, self.OUTPUT, result.values, raster.frame, quantity, scaling)
        return run.results
