"""Gridding by equivalent sources."""

from __future__ import annotations

from ...geophysics.gridding.equivalent_sources import grid_by_sources
from ...layers.provenance import Quantity
from ...layers.quantities import POTENTIAL_FIELD
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .gridder import Gridder


class EquivalentSources(Gridder):
    LEVEL = "LEVEL"
    DEPTH = "DEPTH"
    DAMPING = "DAMPING"

    ID = "equivalentsources"
    TITLE = "Grid by equivalent sources"
    TAGS = "grid, interpolate, equivalent layer, drape, level, height, continuation"
    HELP = """Grids data that were taken at uneven heights onto one level, as the filters assume. A point
        source is put below each station and their strengths are fitted to the data; the grid is their
        field at the level.

        Depth and damping are chosen by cross-validation unless you give them. Deeper sources and more
        damping make a smoother grid. The level is best at or above the stations: below them, noise grows.
        The field must be an anomaly of gravity or magnetism."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addStations(holds=POTENTIAL_FIELD)
        self.addHeights()
        self.addNumber(
            self.LEVEL, "Level of the grid (m)", "On the heights' datum. If empty, that of the highest point."
        )
        self.addCellSize()
        self.addCoverage()
        self.addNumber(
            self.DEPTH,
            "Depth of the sources (m)",
            "Below each station. If empty, cross-validated.",
            least=0,
            advanced=True,
        )
        self.addNumber(
            self.DAMPING,
            "Damping",
            "From 1e-9 for exact data to 1 for noisy. If empty, cross-validated.",
            least=0,
            advanced=True,
        )
        self.addRasterOutput(self.OUTPUT, "Grid", "The field on the level.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            points = self.points(run, with_heights=True)
            lattice = self.lattice(run, points)
            grid = grid_by_sources(
                points.survey,
                lattice,
                self.blanks(run, points, lattice),
                run.optional(self.LEVEL),
                run.optional(self.DEPTH),
                run.optional(self.DAMPING),
                run.chose,
                run.progress.part(0.15, 0.85),
            )
            name = points.quantity.name
            if grid.level:
                name += f" at {grid.level:g} m"
            quantity = Quantity(name, points.quantity.unit)
            write_raster(run, self.OUTPUT, grid.values, points.plane.frame(lattice), quantity)
        return run.results
