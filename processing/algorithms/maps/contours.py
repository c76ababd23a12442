"""Contour lines."""

from __future__ import annotations

import math

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.rounding import nearest_round
from ...layers.contouring import trace_contours
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ...layers.shapes import lines_on
from ...presentation.line_style import contour_lines
from ...presentation.scales import known_sample
from ..framework import groups
from ..framework.algorithm import LINES, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer
from ..framework.run import Run

USUAL_LEVELS, MAX_LEVELS = 16, 5000


class Contours(Algorithm):
    INTERVAL = "INTERVAL"
    INDEX_EVERY = "INDEX_EVERY"

    ID = "contours"
    TITLE = "Contours"
    GROUP = groups.MAPS
    TAGS = "contour, isoline, isogal, index, depression, hachure"
    HELP = """Draws contours at a round interval. Index contours (<b>major</b> = 1) are heavier and labelled
        with their <b>level</b>. Closed lows (<b>low</b> = 1) have ticks on the inside."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(help_="Any raster of values.", holds=ANYTHING)
        self.addNumber(
            self.INTERVAL,
            "Interval (unit of the grid)",
            "In the grid's unit. If empty, a round one that gives about 16 levels.",
            least=0,
        )
        self.addNumber(
            self.INDEX_EVERY, "Index contour every", "Counted from zero.", 5, least=1, integer=True, advanced=True
        )
        self.addLayerOutput(self.OUTPUT, "Contours", "Lower values lie to each line's left.", LINES)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster = run.raster()
            low, high = float(np.nanmin(raster.grid.values)), float(np.nanmax(raster.grid.values))
            if low == high:
                raise InputError(f"Every cell is {low:g}, so there are no contours.")
            interval = run.optional(self.INTERVAL)
            if not interval:
                usual = np.ptp(np.percentile(known_sample(raster.grid.values), [1, 99]))
                interval = nearest_round(max(usual / USUAL_LEVELS, (high - low) / 200), (1, 2, 5, 10))
                run.chose(self.INTERVAL, interval, "from the range of values")
            if (high - low) / interval > MAX_LEVELS:
                raise InputError(
                    f"An interval of {interval:g} gives over {MAX_LEVELS:,} levels from {low:g} to {high:g}. "
                    "Choose a larger one."
                )
            levels = [
                float(f"{n * interval:.12g}")
                for n in range(math.ceil(low / interval), math.floor(high / interval) + 1)
            ]
            contours = list(trace_contours(raster.grid, levels, run.progress.part(0.1, 0.85))) if levels else []
            if not contours:
                run.warn(f"No multiple of {interval:g} lies between {low:g} and {high:g}.")
            level = np.array([contour.level for contour in contours])
            columns = {
                "level": level,
                "major": np.rint(level / interval) % run.integer(self.INDEX_EVERY) == 0,
                "low": np.array([contour.encloses_low for contour in contours], bool),
            }
            unit, shapes = raster.quantity.unit, lines_on(raster.frame, [contour.vertices for contour in contours])
            look = Look(
                Quantity(f"Contours of {raster.quantity.mention}", unit),
                contour_lines(interval, unit),
                {"level": raster.quantity},
            )
            write_layer(run, self.OUTPUT, columns, shapes, raster.frame.crs, look)
        return run.results
