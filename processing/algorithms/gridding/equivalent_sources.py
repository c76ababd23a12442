"""Gridding by equivalent sources."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.rounding import significant
from ...geophysics.gridding.equivalent_sources import predict_by_sources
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
            survey = self.survey(run, with_heights=True)
            lattice = self.lattice(run, survey)
            frame, blank = self.blanks(run, survey, lattice)
            level, depth, damping = (run.optional(name) for name in (self.LEVEL, self.DEPTH, self.DAMPING))
            if level is None:
                level = float(np.ceil(survey.height.max()))
                run.chose(self.LEVEL, level, "that of the highest point")
            nodes = lattice.nodes(~blank)
            values = np.full(lattice.shape, np.nan)
            values[~blank], settings = predict_by_sources(
                np.column_stack([survey.stations.positions, survey.height, survey.stations.values]),
                np.column_stack([nodes, np.full(len(nodes), level)]),
                survey.spacing.typical,
                depth,
                damping,
                run.progress.part(0.15, 0.85),
            )
            for name, given, found in (
                (self.DEPTH, depth or None, settings.depth),
                (self.DAMPING, damping, settings.damping),
            ):
                if given is None:
                    run.chose(name, significant(found, 3), "by cross-validation")
            name = survey.quantity.name + (f" at {level:g} m" if level else "")
            write_raster(run, self.OUTPUT, values, frame, Quantity(name, survey.quantity.unit))
        return run.results
