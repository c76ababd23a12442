"""Low-, high- and band-pass filters."""

from __future__ import annotations

from functools import reduce

from ...geophysics.basics.errors import InputError
from ...geophysics.filters.bands import RollOff, complement, low_pass
from ...geophysics.filters.wavenumber import Filter, apply_filter
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm, check_wavelength


class WavelengthFilter(SpectralAlgorithm):
    SHORTEST = "SHORTEST"
    LONGEST = "LONGEST"
    REJECT = "REJECT"
    ROLL_OFF = "ROLL_OFF"
    ORDER = "ORDER"

    ID = "wavelengthfilter"
    TITLE = "Wavelength filter"
    GROUP = groups.FILTERS
    TAGS = "low-pass, high-pass, band-pass, band-reject, butterworth, gaussian, cosine, fft"
    HELP = (
        """Keeps a range of wavelengths. Give only the shortest for a low-pass, only the longest for a
        high-pass, or both for a band. A high-pass also removes the mean and the trend.

        Butterworth and cosine roll-offs halve the amplitude at each limit, and ring if made steep. The
        Gaussian never rings but is gentle: as in Oasis montaj, a low-pass leaves 61 % at its limit."""
        + ENGINE_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANYTHING)
        self.addNumber(self.SHORTEST, "Shortest wavelength kept (m)", "If empty, there is no such limit.", least=0)
        self.addNumber(self.LONGEST, "Longest wavelength kept (m)", "If empty, there is no such limit.", least=0)
        self.addSwitch(self.REJECT, "Remove this range instead", "Makes a band-reject filter of a band.")
        self.addChoice(self.ROLL_OFF, "Roll-off", "The shape of the limits.", [each.value for each in RollOff])
        self.addNumber(
            self.ORDER,
            "Steepness",
            "The Butterworth order; the cosine is made about as steep.",
            8,
            least=1,
            most=64,
            advanced=True,
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Filtered grid", "In the grid's unit.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            shortest, longest = (run.optional(n) or 0 for n in (self.SHORTEST, self.LONGEST))
            if not shortest and not longest:
                raise InputError("Give the shortest wavelength to keep, the longest, or both.")
            if longest and shortest >= longest:
                raise InputError("The shortest wavelength must be less than the longest.")
            raster, padding = self.readForTransform(run)
            shape = run.option(self.ROLL_OFF, list(RollOff))
            order = run.number(self.ORDER)
            limits = [low_pass(shortest, shape, order)] if shortest else []
            limits += [complement(low_pass(longest, shape, order))] if longest else []
            for wavelength in filter(None, (shortest, longest)):
                check_wavelength(run, raster.grid, wavelength)
            band, reject = reduce(Filter.then, limits), run.switch(self.REJECT)
            result = apply_filter(
                raster.grid, complement(band) if reject else band, padding, run.progress.part(0.1, 0.85)
            )
            span = (
                f"{shortest:g} to {longest:g}"
                if shortest and longest
                else f"over {shortest:g}"
                if shortest
                else f"under {longest:g}"
            )
            name = f"{raster.quantity.name}, {'without ' * reject}wavelengths {span} m"
            write_raster(run, self.OUTPUT, result.values, raster.frame, Quantity(name, raster.quantity.unit))
        return run.results
