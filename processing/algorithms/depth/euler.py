"""Moving-window Euler deconvolution."""

from __future__ import annotations

import math

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.rounding import significant
from ...geophysics.depth.euler import RULES, Acceptance, Solutions, euler_deconvolution
from ...geophysics.depth.euler_clusters import cluster_solutions
from ...geophysics.filters.wavenumber import require_transform_memory
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ...layers.raster import Raster
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.run import Run
from .solutions import INDEX_TABLE, write_solutions


class Euler(Algorithm):
    STRUCTURAL_INDEX = "STRUCTURAL_INDEX"
    WINDOW = "WINDOW"
    TOLERANCE = "TOLERANCE"
    MIN_DEPTH = "MIN_DEPTH"
    MAX_DEPTH = "MAX_DEPTH"
    MAX_DISTANCE = "MAX_DISTANCE"
    VERTICAL_GRADIENT = "VERTICAL_GRADIENT"
    CLUSTER_RADIUS = "CLUSTER_RADIUS"
    CLUSTER_SIZE = "CLUSTER_SIZE"
    CLUSTERS = "CLUSTERS"

    ID = "euler"
    TITLE = "Euler deconvolution"
    GROUP = groups.DEPTH
    TAGS = "euler, depth, structural index, source, solutions"
    HELP = (
        """Estimates the position and depth of a source in every window of the grid. Trust tight clusters
        and trains of points, not strays. Depths are metres below the observation surface.

        The structural index says how fast the field falls off, and so what shape the source has. Too
        high an index gives depths that are too great."""
        + INDEX_TABLE
        + """

        A window should span the anomaly of one source, and finds depths up to about twice its width. The
        log counts the windows that fell to each rule. With index 0 the base level drops out of the
        equation, and <i>base</i> is NULL."""
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANOMALY_FOR_DEPTHS)
        self.addNumber(
            self.STRUCTURAL_INDEX, "Structural index", "See the table in the help.", 1, least=-2, most=6
        )
        self.addNumber(self.WINDOW, "Window (cells)", "The side of the square window.", 11, least=3, integer=True)
        self.addNumber(
            self.TOLERANCE, "Depth tolerance (% of depth)", "The largest standard error accepted.", 15, least=0
        )
        self.addNumber(
            self.MIN_DEPTH, "Least depth (m)", "If empty, anything below the surface.", least=0, advanced=True
        )
        self.addNumber(
            self.MAX_DEPTH, "Greatest depth (m)", "If empty, there is no limit.", least=0, advanced=True
        )
        self.addNumber(
            self.MAX_DISTANCE,
            "Greatest distance from the window's centre (m)",
            "If empty, the source must lie under its window.",
            least=0,
            advanced=True,
        )
        self.addSwitch(
            self.VERTICAL_GRADIENT,
            "Work on the vertical gradient",
            "Separates close sources, but raises noise. Still give the field's own index.",
        )
        self.addNumber(
            self.CLUSTER_RADIUS,
            "Radius of a cluster (m)",
            "If empty, a quarter of the window.",
            least=0,
            advanced=True,
        )
        self.addNumber(
            self.CLUSTER_SIZE,
            "Least solutions in a cluster",
            "If empty, an eighth of a window's cells.",
            least=1,
            integer=True,
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Euler depths", "Coloured by depth; the larger, the better determined.")
        self.addLayerOutput(
            self.CLUSTERS, "Euler clusters", "One point for each tight group of solutions.", optional=True
        )

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            index = run.number(self.STRUCTURAL_INDEX)
            acceptance = Acceptance(
                run.number(self.TOLERANCE),
                run.optional(self.MIN_DEPTH) or 0.0,
                run.optional(self.MAX_DEPTH) or math.inf,
                run.optional(self.MAX_DISTANCE) or None,
            )
            if acceptance.min_depth >= acceptance.max_depth:
                raise InputError("The least depth must be smaller than the greatest depth.")
            require_transform_memory(run.raster_source().frame.shape, None, results=16)
            raster = run.raster()
            window = run.integer(self.WINDOW)
            solutions, rejected = euler_deconvolution(
                raster.grid,
                index,
                window,
                acceptance,
                run.switch(self.VERTICAL_GRADIENT),
                run.progress.part(0.1, 0.8),
            )
            run.log(f"Accepted {len(solutions):,} of {len(solutions) + sum(rejected.values()):,} windows.")
            for rule in RULES:
                run.log(f"Rejected {rejected[rule]:,} that {rule}.")
            if not len(solutions):
                run.warn("No solution passed. Try a larger window or tolerance, or another structural index.")
            write_solutions(run, self.OUTPUT, solutions, raster, f"Euler depths, index {index:g}")
            if run.has(self.CLUSTERS):
                self._write_clusters(run, solutions, raster, window)
        return run.results

    def _write_clusters(self, run: Run, solutions: Solutions, raster: Raster, window: int) -> None:
        radius, least = (run.optional(n) for n in (self.CLUSTER_RADIUS, self.CLUSTER_SIZE))
        if not radius:
            run.chose(
                self.CLUSTER_RADIUS,
                radius := significant(window * max(raster.grid.dx, raster.grid.dy) / 4),
                "from the window",
            )
        if not least:
            run.chose(self.CLUSTER_SIZE, least := max(window * window // 8, 3), "from the window")
        clusters, members = cluster_solutions(solutions, radius, int(least), run.progress)
        run.log(f"{members.sum():,} solutions form {len(clusters):,} clusters.")
        write_solutions(run, self.CLUSTERS, clusters, raster, "Euler clusters", {"count": members}, size=3.2)
