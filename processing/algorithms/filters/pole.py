"""Reduction to the pole, and pseudogravity."""

from __future__ import annotations

from ...geophysics.filters.poisson import DEFAULT_DENSITY, pseudogravity
from ...geophysics.filters.pole import (
    PoleSettings,
    Stabilise,
    magnetisation_direction,
    reduce_anomaly,
)
from ...layers.provenance import Quantity
from ...layers.quantities import AS_FLOWN, MAGNETIC_GRID, Expectation, is_reduced_direction
from ...layers.raster import Raster
from ..common.magnetic_field import (
    VARYING,
    add_field_direction,
    add_varying_field,
    given_inclination,
    read_field,
    read_varying_field,
    require_date_alone,
    require_date_or_field,
)
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm

STABILITY_HELP = """

    Within 30° of the magnetic equator the textbook filter draws streaks along the declination. There it is
    stabilised, by raising those waves only as far as they stand above the grid's noise, and the log says so.
    The field hardly records north–south features, so such belts in the result may be false, and real ones
    missing. Ask for the expected error, and compare with the analytic signal."""


def _magnetic_grid(run: Run) -> Expectation:
    return MAGNETIC_GRID if is_reduced_direction(given_inclination(run)) else AS_FLOWN


class PoleFilter(SpectralAlgorithm):
    MAG_INCLINATION = "MAG_INCLINATION"
    MAG_DECLINATION = "MAG_DECLINATION"
    STABILISE = "STABILISE"
    MAX_GAIN = "MAX_GAIN"

    GROUP = groups.FILTERS

    def addDirections(self) -> None:
        self.addGridInput("Total-field anomaly", "In nT, with the IGRF removed.", holds=_magnetic_grid)
        add_field_direction(self)
        add_varying_field(self)
        remanent = "Of the total magnetisation, if there is remanence. If empty, the field's."
        self.addNumber(
            self.MAG_INCLINATION, "Inclination of magnetisation (°)", remanent, least=-90, most=90, advanced=True
        )
        self.addNumber(
            self.MAG_DECLINATION, "Declination of magnetisation (°)", remanent, least=-360, most=360, advanced=True
        )
        self.addChoice(
            self.STABILISE,
            "Stabilise",
            "It is needed within 30° of the magnetic equator.",
            [each.value for each in Stabilise],
            advanced=True,
        )
        self.addNumber(
            self.MAX_GAIN,
            "Largest gain when stabilised",
            "Try 2 to 4 if streaks remain. If empty, the noise decides.",
            least=1.01,
            advanced=True,
        )
        self.addPadding()

    def checkSettings(self, run: Run) -> None:
        if run.switch(VARYING):
            require_date_alone(run)
        require_date_or_field(run)

    def readSettings(self, run: Run, raster: Raster) -> PoleSettings:
        convergence = raster.grid.convergence
        if run.switch(VARYING):
            varying = read_varying_field(run, raster)
            field = varying.middle
        else:
            varying = None
            field = read_field(run, raster.frame.crs, raster.frame.bounds, convergence).direction
        inclination = run.optional(self.MAG_INCLINATION)
        declination = run.optional(self.MAG_DECLINATION)
        return PoleSettings(
            field=field,
            magnetisation=magnetisation_direction(field, inclination, declination, convergence),
            stabilise=run.option(self.STABILISE, list(Stabilise)),
            max_gain=run.optional(self.MAX_GAIN),
            varying=varying,
        )


class ReduceToPole(PoleFilter):
    TARGET = "TARGET"

    ID = "reducetopole"
    TITLE = "Reduce to the pole"
    TAGS = "rtp, rte, pole, equator, magnetic, inclination, low latitude, remanence, igrf"
    HELP = (
        """Turns a total-field anomaly into what it would be with a vertical field, so that highs lie over
        their sources. Give the survey's date, or the field's two angles. Reduction to the equator also
        centres anomalies, but as lows, stretched east and west."""
        + STABILITY_HELP
        + ENGINE_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addDirections()
        self.addChoice(self.TARGET, "Reduce to", "Where the survey is to seem flown.", ["The pole", "The equator"])
        self.addRasterOutput(self.OUTPUT, "Reduced grid", "In the grid's unit.")
        self.addErrorOutput()

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            settings = self.readSettings(run, raster)
            target = run.option(self.TARGET, ["pole", "equator"])
            progress = self.filterProgress(run)
            result = reduce_anomaly(raster.grid, settings, padding, run.warn, progress, target == "equator")
            quantity = Quantity(f"{raster.quantity.name} at the {target}", raster.quantity.unit or "nT")
            self.writeFiltered(run, result, raster.frame, quantity)
        return run.results


class Pseudogravity(PoleFilter):
    DENSITY = "DENSITY"
    MAGNETISATION = "MAGNETISATION"

    ID = "pseudogravity"
    TITLE = "Pseudogravity"
    TAGS = "pseudogravity, poisson, magnetic potential, baranov, magnetic"
    HELP = (
        """The gravity that the magnetic sources would have if their density followed their magnetisation,
        in mGal. Its horizontal gradient peaks over their edges. The level is arbitrary, and the longest
        wavelengths are uncertain."""
        + STABILITY_HELP
        + ENGINE_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addDirections()
        self.addNumber(
            self.DENSITY, "Density contrast (kg/m³)", "Of a source with the magnetisation below.", DEFAULT_DENSITY
        )
        self.addNumber(
            self.MAGNETISATION, "Magnetisation (A/m)", "Only the ratio of the two matters.", 1, least=1e-6
        )
        self.addRasterOutput(self.OUTPUT, "Pseudogravity", "In mGal.")
        self.addErrorOutput()

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run)
            settings = self.readSettings(run, raster)
            density = run.density(self.DENSITY)
            magnetisation = run.number(self.MAGNETISATION)
            progress = self.filterProgress(run)
            result = pseudogravity(raster.grid, settings, density, magnetisation, padding, run.warn, progress)
            quantity = Quantity(f"Pseudogravity of {raster.quantity.mention}", "mGal")
            self.writeFiltered(run, result, raster.frame, quantity)
        return run.results
