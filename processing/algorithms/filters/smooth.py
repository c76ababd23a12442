"""Smoothing in space."""

from __future__ import annotations

import re

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.machine import require_memory
from ...geophysics.basics.rounding import significant
from ...geophysics.filters import smoothing
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.number_lists import numbers_in
from ..framework.outputs import write_raster
from ..framework.run import Run

HANNING, GAUSSIAN, MEDIAN, KERNEL = range(4)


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
            ["Hanning", "Gaussian", "Median", "Own kernel"],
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
            require_memory(48.0 * np.prod(run.raster_source().frame.shape), "Smoothing this raster", "Clip it.")
            raster, method = run.raster(), run.choice(self.METHOD)
            grid, progress = raster.grid, run.progress.part(0.1, 0.85)
            if method == HANNING:
                values = smoothing.hanning(grid.values, run.integer(self.PASSES), progress)
            elif method == GAUSSIAN:
                sigma = run.optional(self.SIGMA)
                if not sigma:
                    run.chose(self.SIGMA, sigma := significant(max(grid.dx, grid.dy), 3), "one cell")
                values = smoothing.gaussian(grid, sigma, progress)
            elif method == MEDIAN:
                if (size := run.integer(self.SIZE)) % 2 == 0:
                    raise InputError(
                        "The median's window must be an odd number of cells, or it would shift the grid."
                    )
                values = smoothing.median(grid.values, size, progress)
            else:
                values = smoothing.apply_kernel(grid.values, _kernel(run.text(self.KERNEL)), progress)
            write_raster(
                run,
                self.OUTPUT,
                values,
                raster.frame,
                Quantity(f"{raster.quantity.name}, smoothed", raster.quantity.unit),
            )
        return run.results


def _kernel(text: str) -> Array:
    rows = [numbers_in(row, "Kernel") for row in re.split(r"[;\n]", text) if row.strip()]
    if len(rows) % 2 == 0 or len({len(row) for row in rows}) > 1 or len(rows[0]) % 2 == 0 or not np.any(rows):
        raise InputError("The kernel needs an odd number of rows of one odd length, such as: 1 2 1; 2 4 2; 1 2 1.")
    return np.array(rows[::-1])
