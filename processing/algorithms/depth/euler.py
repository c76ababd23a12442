"""Moving-window Euler deconvolution."""

from __future__ import annotations

from ...geophysics.depth import euler
from ...geophysics.depth.euler_clusters import cluster_solutions, default_radius, default_size
from ...geophysics.depth.solutions import Solutions
from ...geophysics.filters.wavenumber import require_transform_memory
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ...layers.raster import Raster
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.run import Run
from . import heights
from .solutions import INDEX_TABLE, add_index_and_window, add_tolerance, write_solutions

CLUSTER_MARKER = 3.2  # mm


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
        equation, and <i>base</i> is NULL.

        A window's <b>depth_err</b> only ranks the solutions by their fit. It leaves out a wrong index, the
        fields of neighbours, and noise, which makes depths too small: the true miss is often five times as
        large. The clusters' errors allow for neighbours and noise, but still not for a wrong index."""
        + heights.HEIGHTS_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANOMALY_FOR_DEPTHS)
        add_index_and_window(self, self.STRUCTURAL_INDEX, self.WINDOW, "See the table in the help.")
        add_tolerance(self, self.TOLERANCE, euler.DEFAULT_TOLERANCE)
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
        heights.add_heights(self)
        self.addLayerOutput(self.OUTPUT, "Euler depths", "Coloured by depth; the larger, the better determined.")
        self.addLayerOutput(
            self.CLUSTERS, "Euler clusters", "One point for each tight group of solutions.", optional=True
        )

    def checkSettings(self, run: Run) -> None:
        heights.check_heights(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            index = run.number(self.STRUCTURAL_INDEX)
            window = run.integer(self.WINDOW)
            of_gradient = run.switch(self.VERTICAL_GRADIENT)
            acceptance = euler.Acceptance(
                tolerance=run.number(self.TOLERANCE),
                min_depth=run.optional(self.MIN_DEPTH),
                max_depth=run.optional(self.MAX_DEPTH),
                max_distance=run.optional(self.MAX_DISTANCE),
            )
            require_transform_memory(run.raster_source().frame.shape, None, euler.GRIDS_IN_MEMORY)
            raster = run.raster()
            solutions = euler.euler_deconvolution(
                raster.grid,
                index,
                window,
                acceptance,
                journal=run,
                on_vertical_gradient=of_gradient,
                progress=run.progress.part(0.1, 0.8),
            )
            title = f"Euler depths, index {index:g}"
            write_solutions(run, self.OUTPUT, solutions, raster, title, of_gradient=of_gradient)
            if run.has(self.CLUSTERS):
                clusters = self._clusters(run, solutions, raster, window)
                write_solutions(
                    run, self.CLUSTERS, clusters, raster, "Euler clusters", CLUSTER_MARKER, of_gradient
                )
        return run.results

    def _clusters(self, run: Run, solutions: Solutions, raster: Raster, window: int) -> Solutions:
        radius = run.optional(self.CLUSTER_RADIUS)
        if not radius:
            radius = default_radius(raster.grid, window)
            run.chose(self.CLUSTER_RADIUS, radius, "from the window")
        least = run.optional(self.CLUSTER_SIZE)
        if not least:
            least = default_size(window)
            run.chose(self.CLUSTER_SIZE, least, "from the window")
        return cluster_solutions(solutions, radius, int(least), run, run.progress)
