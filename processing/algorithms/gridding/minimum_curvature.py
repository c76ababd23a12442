"""Gridding by minimum curvature."""

from __future__ import annotations

import numpy as np

from ...geophysics.gridding.minimum_curvature import DEFAULT_TOLERANCE, minimum_curvature, state_convergence
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .gridder import Gridder


class MinimumCurvature(Gridder):
    TENSION = "TENSION"
    TOLERANCE = "TOLERANCE"

    ID = "minimumcurvature"
    TITLE = "Grid by minimum curvature"
    TAGS = "grid, interpolate, briggs, spline, tension, surface, rangrid"
    HELP = """Makes the smoothest surface that passes through the points (Briggs's method), the usual way
        to grid gravity and magnetic surveys.

        Points that share a cell are averaged first. Each average is honoured where it lies, not moved to
        the cell's centre.

        Without tension the surface can overshoot between distant stations. A tension of about 0.25 calms
        it; 1 gives a stretched membrane with peaks only at the data."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addStations()
        self.addCellSize()
        self.addNumber(self.TENSION, "Tension (0 to 1)", "0 is pure minimum curvature.", 0, least=0, most=1)
        self.addCoverage()
        self.addNumber(
            self.TOLERANCE,
            "Convergence limit (% of the data's RMS)",
            "Iteration stops when no cell moves by more than this over three cycles.",
            100 * DEFAULT_TOLERANCE,
            least=1e-6,
            most=10,
            advanced=True,
        )
        self.addRasterOutput(self.OUTPUT, "Grid", "The gridded field.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            points = self.points(run)
            lattice = self.lattice(run, points)
            surface = minimum_curvature(
                points.survey.stations,
                lattice,
                run.number(self.TENSION),
                run.number(self.TOLERANCE) / 100,
                run.progress.part(0.15, 0.8),
            )
            values = np.where(self.blanks(run, points, lattice), np.nan, surface.values)
            state_convergence(surface, points.quantity.unit, run)
            write_raster(run, self.OUTPUT, values, points.plane.frame(lattice), points.quantity)
        return run.results
