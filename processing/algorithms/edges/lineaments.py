"""Lineaments from the crests of an edge map."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Grid
from ...geophysics.basics.progress import Progress
from ...geophysics.basics.rounding import significant
from ...geophysics.edges.edge_maps import horizontal_gradient
from ...geophysics.edges.lineaments import Lineament, calm, default_threshold, find_crests, link_crests, migration
from ...geophysics.filters.derivatives import upward_continuation
from ...geophysics.filters.wavenumber import apply_filter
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
SHORTEST_CELLS = 8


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
        magnetics reduced to the pole, they follow steep contacts and faults.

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
            raster, padding = self.readForTransform(run, results=12)
            grid, heights = raster.grid, sorted(set(read_numbers(run, self.HEIGHTS))) or [0.0]
            as_it_is = self._is_edge_map(run, raster)
            if heights[0] < 0 or (as_it_is and any(heights)):
                raise InputError(
                    "Continuation heights must be positive, and need the anomaly rather than an edge map."
                )
            cell, levels = max(grid.dx, grid.dy), []
            for number, height in enumerate(heights):
                progress = run.progress.part(0.1, 0.85).step(number, len(heights))
                lifted = (
                    apply_filter(grid, upward_continuation(height), padding, progress.part(0, 0.2))
                    if height
                    else grid
                )
                edges = grid if as_it_is else horizontal_gradient(lifted, padding, progress.part(0.2, 0.5))
                levels.append(self._trace(run, edges, progress.part(0.5, 1)))
            lines = [line for level in levels for line in level]
            moves = [
                migration(low, high, cell, 2 * cell + 1.5 * rise)
                for low, high, rise in zip(levels, levels[1:], np.diff(heights))
            ]
            move = np.concatenate([*moves, np.full(len(levels[-1]), np.nan, complex)])
            columns = {
                "strike": (np.array([line.bearing for line in lines]) + grid.convergence) % 180,
                "length": np.array([line.length for line in lines]),
                "strength": np.array([line.strength for line in lines]),
                "height": np.repeat(heights, [len(level) for level in levels]),
                "shift": np.abs(move),
                "dip_dir": np.where(
                    np.abs(move) > cell / 4, (90 - np.degrees(np.angle(move)) + grid.convergence) % 360, np.nan
                ),
            }
            (run.log if lines else run.warn)(f"{len(lines):,} lineaments reach the least strength and length.")
            look = Look(
                Quantity("Lineaments"),
                lineament_lines(columns["strength"], heights),
                {"length": Quantity("Length", "m")},
            )
            write_layer(
                run,
                self.OUTPUT,
                columns,
                lines_on(raster.frame, [line.vertices for line in lines]),
                raster.frame.crs,
                look,
            )
            lowest = slice(len(levels[0]))
            write_report(
                run,
                lambda: lineament_report(
                    columns["strike"][lowest], columns["length"][lowest], raster.quantity.name
                ),
            )
        return run.results

    def _is_edge_map(self, run: Run, raster: Raster) -> bool:
        kind, made = run.choice(self.KIND), raster.provenance
        if kind != DETECT:
            return bool(kind == EDGE_MAP)
        found = any(step.split(" ")[0] in EDGE_ALGORITHMS for step in made.steps)
        run.chose(self.KIND, "an edge map" if found else "an anomaly", "going by its metadata")
        return found

    def _trace(self, run: Run, edges: Grid, progress: Progress) -> list[Lineament]:
        edges, smoothing, noise = calm(edges)
        if smoothing:
            run.log(f"The edge map is noisy, so it was smoothed over {smoothing:g} cells.")
        threshold, shortest = (run.optional(n) for n in (self.THRESHOLD, self.MIN_LENGTH))
        if threshold is None:
            run.chose(
                self.THRESHOLD,
                threshold := significant(default_threshold(edges.values), 3),
                "above the background",
            )
        if shortest is None:
            run.chose(
                self.MIN_LENGTH,
                shortest := significant(SHORTEST_CELLS * max(edges.dx, edges.dy)),
                "from the cell size",
            )
        # Weaker crests may still carry a line across a dip in its strength.
        return link_crests(
            find_crests(edges, threshold - 0.4 * abs(threshold)), edges, threshold, shortest, noise, progress
        )
