"""The radially averaged power spectrum, and depths from it."""

from __future__ import annotations

import math
import re

from ...formats.text.typed_lists import parse_list
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn
from ...geophysics.filters.spectral_depth import fixed_exponent, require_spectrum_memory, spectral_depths
from ...layers.crs import Crs
from ...layers.provenance import Quantity
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ...layers.vector_writer import NO_GEOMETRY
from ...presentation.interpretation_reports import spectrum_report
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer, write_report
from ..framework.run import Run


class PowerSpectrum(Algorithm):
    COUNT = "COUNT"
    RANGES = "RANGES"
    EXPONENT = "EXPONENT"
    FIT_EXPONENT = "FIT_EXPONENT"
    SEGMENTS = "SEGMENTS"
    DEPTH = "DEPTH"

    ID = "powerspectrum"
    TITLE = "Power spectrum and depths"
    GROUP = groups.FILTERS
    TAGS = "spectrum, radial, spector, grant, depth, slope, fft"
    HELP = """Averages the grid's power in rings of wavenumber. The logarithm of the power of sources at one
        depth falls by 2 × depth × wavenumber, and faster at first if they are fractal. As few sources as explain
        the spectrum are fitted, each with its <b>depth</b> and <b>exponent</b>, over a floor of noise. A segment
        is where one of them prevails, and the breaks are good cut-offs for separating regional from residual.

        Give wavelength ranges or a number of segments to fit straight pieces instead. Noise gets no depth."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANOMALY_FOR_DEPTHS)
        self.addNumber(
            self.COUNT,
            "Number of segments",
            "Of straight pieces, with that of noise. If empty, as few sources as explain the spectrum.",
            least=1,
            most=8,
            integer=True,
        )
        self.addText(
            self.RANGES, "Wavelength ranges (m)", "Instead of finding them, such as: 20000-5000; 4000-1000"
        )
        self.addNumber(
            self.EXPONENT,
            "Scaling exponent",
            "Power is first multiplied by k to this; about 2.9 for fractal magnetisation.",
            0,
            least=-6,
            most=6,
            advanced=True,
        )
        self.addSwitch(
            self.FIT_EXPONENT,
            "Fit the exponent where it is 0",
            "If off, an exponent of 0 takes the sources as uncorrelated.",
            True,
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Spectrum", "A row for each ring.", TABLE)
        self.addLayerOutput(self.SEGMENTS, "Spectral depths", "A row for each segment.", TABLE, optional=True)
        self.addReport("The spectrum's plot and the depths.")
        self.addNumberOutput(self.DEPTH, "Depth of the segment over which the power falls most (m)")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            ranges = _ranges(run.text(self.RANGES), run.warn)
            count = int(run.optional(self.COUNT) or 0)
            exponent = fixed_exponent(run.number(self.EXPONENT), run.switch(self.FIT_EXPONENT))
            require_spectrum_memory(run.raster_source().frame.shape)
            raster = run.raster()
            found = spectral_depths(raster.grid, ranges, count, exponent, run, run.progress.part(0.1, 0.8))

            spectrum_look = Look(Quantity(f"Spectrum of {raster.quantity.mention}"))
            write_layer(run, self.OUTPUT, found.ring_columns(), NO_GEOMETRY, Crs(), spectrum_look)
            depths_look = Look(Quantity("Spectral depths", "m"))
            write_layer(run, self.SEGMENTS, found.segment_columns(), NO_GEOMETRY, Crs(), depths_look)
            name = raster.quantity.name
            write_report(run, lambda: spectrum_report(found, name))
            run.results[self.DEPTH] = None if math.isnan(found.depth) else found.depth
        return run.results


def _ranges(text: str, warn: Warn) -> list[tuple[float, float]]:
    # A comma between the end of one range and the start of the next can only part them.
    text = re.sub(r"((?:-|–|to)\s*[\d.]+),(?=[\d.]+\s*(?:-|–|to))", r"\1 ", text)
    for joiner in ("-", "–", "to"):
        text = text.replace(joiner, " ")
    ends = parse_list(text, "Wavelength ranges", warn)
    if len(ends) % 2:
        raise InputError("Each wavelength range needs two ends, such as 20000-5000.")
    return list(zip(ends[::2], ends[1::2]))
