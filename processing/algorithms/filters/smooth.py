"""Smoothing in space."""

from __future__ import annotations

import re

from ...formats.text.typed_lists import parse_list
from ...geophysics.basics.messages import Warn
from ...geophysics.filters.smoothing import Smoother, Smoothing, require_smoothing_memory, smooth_grid
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run


class Smooth(Algorithm):
    METHOD = "METHOD"
    PASSES = "PASSES"
    SIGMA = "SIGMA"
    SIZE = "SIZE"
    KERNEL = "KERNEL"

    ID = "smooth"
    TITLE = "Smooth"
    GROUP = groups.FILTERS
    TAGS = "hanning, gaussian, median, kernel, convolution, noise, despike"
    HELP = """Averages each cell with its neighbours. NoData cells stay NoData and take no part. The median
        removes spikes and keeps steps.

        Type a kernel as it lies on the map, north at the top, with an odd number of rows and columns. One
        without negative weights is scaled to an average; any other is applied as it is."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANYTHING)
        self.addChoice(
            self.METHOD,
            "Method",
            "Each uses one of the settings below.",
            [each.value for each in Smoother],
        )
        self.addNumber(
            self.PASSES, "Hanning passes", "Of the 3 × 3 kernel.", 1, least=1, most=100_000, integer=True
        )
        self.addNumber(self.SIGMA, "Gaussian standard deviation (m)", "If empty, one cell.", least=0)
        self.addNumber(self.SIZE, "Median window (cells)", "An odd number.", 3, least=3, most=101, integer=True)
        self.addText(self.KERNEL, "Kernel", "Rows on separate lines or parted by semicolons.", multiline=True)
        self.addRasterOutput(self.OUTPUT, "Smoothed grid", "In the grid's unit.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            require_smoothing_memory(run.raster_source().frame.shape)
            raster = run.raster()
            method = run.option(self.METHOD, list(Smoother))
            settings = Smoothing(
                method=method,
                passes=run.integer(self.PASSES),
                sigma=run.optional(self.SIGMA),
                size=run.integer(self.SIZE),
                kernel=_rows(run.text(self.KERNEL), run.warn) if method is Smoother.KERNEL else [],
            )
            values = smooth_grid(raster.grid, settings, run.chose, run.progress.part(0.1, 0.85))
            quantity = Quantity(f"{raster.quantity.name}, smoothed", raster.quantity.unit)
            write_raster(run, self.OUTPUT, values, raster.frame, quantity)
        return run.results


def _rows(text: str, warn: Warn) -> list[list[float]]:
    return [parse_list(row, "Kernel", warn) for row in re.split(r"[;\n]", text) if row.strip()]
