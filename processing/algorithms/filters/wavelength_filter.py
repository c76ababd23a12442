"""Low-, high- and band-pass filters."""

from __future__ import annotations

from ...geophysics.filters.bands import DEFAULT_ORDER, Band, RollOff, filter_wavelengths
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.run import Run
from .spectral import ENGINE_HELP, SpectralAlgorithm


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
            DEFAULT_ORDER,
            least=1,
            most=64,
            advanced=True,
        )
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, "Filtered grid", "In the grid's unit.")
        self.addErrorOutput()

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            band = Band(
                shortest=run.optional(self.SHORTEST) or 0,
                longest=run.optional(self.LONGEST) or 0,
                reject=run.switch(self.REJECT),
                roll_off=run.option(self.ROLL_OFF, list(RollOff)),
                order=run.number(self.ORDER),
            )
            raster, padding = self.readForTransform(run)
            result = filter_wavelengths(raster.grid, band, padding, run.warn, self.filterProgress(run))
            quantity = Quantity(f"{raster.quantity.name}, {_describe(band)}", raster.quantity.unit)
            self.writeFiltered(run, result, raster.frame, quantity)
        return run.results


def _describe(band: Band) -> str:
    if not band.longest:
        span = f"over {band.shortest:g}"
    elif not band.shortest:
        span = f"under {band.longest:g}"
    else:
        span = f"{band.shortest:g} to {band.longest:g}"
    return f"without wavelengths {span} m" if band.reject else f"wavelengths {span} m"
