"""Reduction to the pole, and pseudogravity."""

from __future__ import annotations

from ...geophysics.basics.direction import Direction
from ...geophysics.basics.errors import InputError
from ...geophysics.filters.pole import needs_damping, noise_damping, plain_gain, pseudogravity, reduce_directions
from ...geophysics.filters.wavenumber import Filter, Spectrum
from ...layers.provenance import Quantity
from ...layers.quantities import AS_FLOWN, MAGNETIC_GRID, Expectation, is_reduced_direction
from ...layers.raster import Raster
from ..common.magnetic_field import add_field_direction, given_inclination, read_field, require_date_or_field
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm

WHERE_NEEDED, ALWAYS, NEVER = range(3)

STABILITY_HELP = """

    Within 30° of the magnetic equator the textbook filter draws streaks along the declination. There it is
    stabilised, by raising those waves only as far as they stand above the grid's noise, and the log says so.
    North–south edges stay weak, because the field hardly records them; compare with the analytic signal."""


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
            ["Where needed", "Always", "Never"],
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
        require_date_or_field(run)

    def prepare_filter(self, run: Run, to_equator: bool = False) -> tuple[Raster, Spectrum, Filter]:
        def optional(name: str) -> float | None:
            return run.optional(name)

        raster, padding = self.readForTransform(run)
        convergence = raster.grid.convergence
        magnetisation = field = read_field(run, raster.frame.crs, raster.frame.bounds, convergence).direction
        dip, bearing = optional(self.MAG_INCLINATION), optional(self.MAG_DECLINATION)
        if dip is not None and bearing is not None:
            magnetisation = Direction(dip, bearing - convergence)
        elif dip is not None or bearing is not None:
            raise InputError("Give both angles of the magnetisation, or neither.")
        spectrum = Spectrum(raster.grid, padding, run.progress.part(0.1, 0.5))
        mode, gain = (
            run.choice(self.STABILISE),
            plain_gain(field, magnetisation),
        )
        needed = needs_damping(field, magnetisation) and not (to_equator and magnetisation == field)
        damping = None
        if mode == ALWAYS or (mode == WHERE_NEEDED and needed):
            damping = noise_damping(spectrum, field, magnetisation)
            if limit := optional(self.MAX_GAIN):
                damping = damping.limited_to(limit)
            run.warn(
                "The filter is stabilised for low latitude: the plain one would amplify waves along the "
                "declination "
                f"{min(gain, 1e6):,.0f} times. Features that strike along it may come out weak."
            )
        elif needed:
            run.warn(f"The plain filter amplifies noise up to {min(gain, 1e6):,.0f} times here. Expect streaks.")
        return raster, spectrum, reduce_directions(field, magnetisation, damping, to_equator)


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

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            to_equator = run.choice(self.TARGET) == 1
            raster, spectrum, filter_ = self.prepare_filter(run, to_equator)
            name = f"{raster.quantity.name} at the {'equator' if to_equator else 'pole'}"
            values = spectrum.apply(filter_, run.progress.part(0.5, 0.85))
            write_raster(run, self.OUTPUT, values, raster.frame, Quantity(name, raster.quantity.unit or "nT"))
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
        self.addNumber(self.DENSITY, "Density contrast (kg/m³)", "Of a source with the magnetisation below.", 100)
        self.addNumber(
            self.MAGNETISATION, "Magnetisation (A/m)", "Only the ratio of the two matters.", 1, least=1e-6
        )
        self.addRasterOutput(self.OUTPUT, "Pseudogravity", "In mGal.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, spectrum, to_pole = self.prepare_filter(run)
            filter_ = pseudogravity(to_pole, run.density(self.DENSITY), run.number(self.MAGNETISATION))
            values = spectrum.apply(filter_, run.progress.part(0.5, 0.85))
            write_raster(
                run,
                self.OUTPUT,
                values,
                raster.frame,
                Quantity(f"Pseudogravity of {raster.quantity.mention}", "mGal"),
            )
        return run.results
