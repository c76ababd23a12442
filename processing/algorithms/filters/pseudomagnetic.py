"""The magnetic anomaly that would go with a gravity anomaly."""

from __future__ import annotations

from ...geophysics.filters.poisson import DEFAULT_DENSITY, pseudomagnetic
from ...layers.provenance import Quantity
from ...layers.quantities import MILLIGALS
from ..common.magnetic_field import add_field_direction, read_field, require_date_or_field
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm


class Pseudomagnetic(SpectralAlgorithm):
    DENSITY = "DENSITY"
    MAGNETISATION = "MAGNETISATION"
    HEIGHT = "HEIGHT"

    ID = "pseudomagnetic"
    TITLE = "Pseudomagnetic field"
    GROUP = groups.FILTERS
    TAGS = "pseudo-magnetic, poisson, gravity, compare, total field"
    HELP = (
        """The total-field anomaly that the sources of a gravity anomaly would have if their magnetisation
        followed their density, in nT. Where it resembles the magnetic map, the same rocks cause both.

        Give the date and height of the magnetic survey, or an inclination of 90° to compare with a map
        that is reduced to the pole. Unlike that reduction, this is stable at any latitude, but it raises
        noise as a derivative does."""
        + ENGINE_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput("Gravity anomaly", "In mGal, usually the Bouguer anomaly.", holds=MILLIGALS)
        add_field_direction(self)
        self.addNumber(self.HEIGHT, "Height (m)", "Of the magnetic survey above the gravity grid.", 0, least=0)
        self.addNumber(
            self.DENSITY, "Density contrast (kg/m³)", "Of a source with the magnetisation below.", DEFAULT_DENSITY
        )
        self.addNumber(
            self.MAGNETISATION, "Magnetisation (A/m)", "Only the ratio of the two matters.", 1, least=1e-6
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Pseudomagnetic field", "In nT.")
        self.addErrorOutput()

    def checkSettings(self, run: Run) -> None:
        require_date_or_field(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            result = pseudomagnetic(
                raster.grid,
                read_field(run, raster.frame.crs, raster.frame.bounds, raster.grid.convergence).direction,
                run.density(self.DENSITY),
                run.number(self.MAGNETISATION),
                run.number(self.HEIGHT),
                padding,
                self.filterProgress(run),
            )
            quantity = Quantity(f"Pseudomagnetic field of {raster.quantity.mention}", "nT")
            self.writeFiltered(run, result, raster.frame, quantity)
        return run.results
