"""Lineaments from the crests of an edge map."""

from __future__ import annotations

from ...geophysics.edges.lineaments import GRIDS_IN_MEMORY, SHORTEST_CELLS, Tracing, trace_lineaments
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ...layers.raster import Raster
from ...layers.shapes import lines_on
from ...presentation.interpretation_reports import lineament_report
from ...presentation.line_style import lineament_lines
from ..filters.spectral import SpectralAlgorithm
from ..framework import groups
from ..framework.algorithm import LINES, Context, Feedback, Parameters, Results
from ..framework.number_lists import read_numbers
from ..framework.outputs import Look, write_layer, write_report
from ..framework.run import Run

DETECT, ANOMALY, EDGE_MAP = range(3)
EDGE_ALGORITHMS = [f"gravmag:{name}" for name in ("horizontalgradient", "analyticsignal", "tiltgradient", "tilt")]


class Lineaments(SpectralAlgorithm):
    KIND = "KIND"
    THRESHOLD = "THRESHOLD"
    MIN_LENGTH = "MIN_LENGTH"
    HEIGHTS = "HEIGHTS"

    ID = "lineaments"
    TITLE = "Lineaments"
    GROUP = groups.EDGES
    TAGS = "lineament, fault, ridge, maxima, blakely, simpson, worms, rose, strike, dip"
    HELP = """Traces the crests of an anomaly's horizontal gradient, or of any edge map, as lines with
        <b>strike</b> from true north, <b>length</b> in metres and mean <b>strength</b>. For gravity, or
        magnetics reduced to the pole, they follow steep contacts and faults. If the least strength is left
        empty, weaker lines are kept too where they stand out from their surroundings.

        With several continuation heights each gets its own lines. A dipping contact's line moves down the
        dip as the height grows: <b>dip_dir</b> is the way it moves to the next height and <b>shift</b> how far.
        Lines also move apart as narrow bodies blur, so read dips only from isolated contacts."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput("Anomaly or edge map", holds=ANYTHING)
        self.addChoice(
            self.KIND,
            "The grid is",
            "GravMag's own edge maps are recognised; any other grid is taken as an anomaly.",
            ["Recognised", "An anomaly: trace its horizontal gradient", "An edge map: trace its own ridges"],
        )
        self.addNumber(
            self.THRESHOLD,
            "Least strength (unit of the edge map)",
            "In the edge map's unit. If empty, from its values.",
        )
        self.addNumber(self.MIN_LENGTH, "Least length (m)", f"If empty, {SHORTEST_CELLS} cells.", least=0)
        self.addText(self.HEIGHTS, "Continuation heights (m)", "Such as: 0 500 1000. For an anomaly only.")
        self.addPadding()
        self.addLayerOutput(self.OUTPUT, "Lineaments", "Heavier where stronger.", LINES)
        self.addReport("A rose diagram, weighted by length.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run, GRIDS_IN_MEMORY)
            tracing = Tracing(
                heights=read_numbers(run, self.HEIGHTS),
                is_edge_map=self._is_edge_map(run, raster),
                threshold=run.optional(self.THRESHOLD),
                min_length=run.optional(self.MIN_LENGTH),
                padding=padding,
            )
            found = trace_lineaments(raster.grid, tracing, run, run.chose, run.progress.part(0.1, 0.85))
            style = lineament_lines(found.strength, tracing.levels)
            look = Look(Quantity("Lineaments"), style, {"length": Quantity("Length", "m")})
            lines = lines_on(raster.frame, found.vertices)
            write_layer(run, self.OUTPUT, found.columns(), lines, raster.frame.crs, look)
            lowest = found.height == tracing.levels[0]
            name = raster.quantity.name
            write_report(run, lambda: lineament_report(found.strike[lowest], found.length[lowest], name))
        return run.results

    def _is_edge_map(self, run: Run, raster: Raster) -> bool:
        kind = run.choice(self.KIND)
        if kind != DETECT:
            return kind == EDGE_MAP
        found = any(step.split(" ")[0] in EDGE_ALGORITHMS for step in raster.provenance.steps)
        run.chose(self.KIND, "an edge map" if found else "an anomaly", "going by its metadata")
        return found
