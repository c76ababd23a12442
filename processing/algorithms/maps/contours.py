"""Contour lines."""

from __future__ import annotations

from ...geophysics.maps.contours import contour_columns, contour_levels, usual_interval, value_range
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
            span = value_range(raster.grid.values)
            interval = run.optional(self.INTERVAL)
            if not interval:
                interval = usual_interval(span, known_sample(raster.grid.values))
                run.chose(self.INTERVAL, interval, "from the range of values")
            levels = contour_levels(span, interval)
            contours = list(trace_contours(raster.grid, levels, run.progress.part(0.1, 0.85)))
            if not contours:
                run.warn(f"No multiple of {interval:g} lies between {span.low:g} and {span.high:g}.")

            columns = contour_columns(contours, interval, run.integer(self.INDEX_EVERY))
            shapes = lines_on(raster.frame, [contour.vertices for contour in contours])
            unit = raster.quantity.unit
            quantity = Quantity(f"Contours of {raster.quantity.mention}", unit)
            look = Look(quantity, contour_lines(interval, unit), {"level": raster.quantity})
            write_layer(run, self.OUTPUT, columns, shapes, raster.frame.crs, look)
        return run.results
