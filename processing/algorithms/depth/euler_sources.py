"""One Euler solution for each source."""

from __future__ import annotations

from ...geophysics.depth.euler_sources import (
    DEFAULT_THRESHOLD,
    DEFAULT_TOLERANCE,
    GRIDS_IN_MEMORY,
    default_indices,
    find_sources,
)
from ...geophysics.filters.wavenumber import require_transform_memory
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.number_lists import read_numbers
from ..framework.run import Run
from . import heights
from .solutions import INDEX_TABLE, MARKER, add_tolerance, write_solutions

FEW_SOURCES = 50  # fewer get the larger marker
LARGE_MARKER = 3.6  # mm


class EulerSources(Algorithm):
    INDICES = "INDICES"
    THRESHOLD = "THRESHOLD"
    TOLERANCE = "TOLERANCE"

    ID = "eulersources"
    TITLE = "Euler sources"
    GROUP = groups.DEPTH
    TAGS = "euler, located, source, depth, structural index, analytic signal"
    HELP = (
        """Gives one point for each source, with its depth and structural index. A window is put on each
        peak of the analytic signal and sized from the peak's width. Euler's equation is averaged within it,
        so that noise does not make the depth too shallow.

        <b>si</b> is the allowed index that fixes the depth best, and <b>si_fit</b> the index of a free fit.
        If they differ much, the source has no simple shape or is disturbed by neighbours, and its depth lies
        within the body rather than at its top. A long dike or contact gives one point, at its middle.

        <b>depth_err</b> counts the doubt about the index, so it may exceed the tolerance. Twice that error
        nearly always reaches the body under the point. It reaches the top of a thin dike among neighbours only
        about four times in five.

        In gravity, a wide, flat body comes out too deep, as a sphere below its bottom: typically at twice its
        true depth, and at up to four times. Where the peak's flat top shows this, a warning is given and
        <b>depth_err</b> is at least 35 % of the depth. A thick block with a wide top looks the same, and gets
        the same error. The check needs a negative index among those allowed."""
        + INDEX_TABLE
        + heights.HEIGHTS_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANOMALY_FOR_DEPTHS)
        self.addText(
            self.INDICES,
            "Allowed structural indices",
            "Parted by spaces. If empty, 0 1 2 3, or -1 0 1 2 for mGal.",
        )
        self.addNumber(
            self.THRESHOLD,
            "Weakest peak (% of the strongest)",
            "Peaks within the noise are never used.",
            DEFAULT_THRESHOLD,
            least=0,
            most=100,
        )
        add_tolerance(self, self.TOLERANCE, DEFAULT_TOLERANCE)
        heights.add_heights(self)
        self.addLayerOutput(self.OUTPUT, "Euler sources", "Coloured by depth; the larger, the better determined.")

    def checkSettings(self, run: Run) -> None:
        heights.check_heights(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            require_transform_memory(run.raster_source().frame.shape, None, GRIDS_IN_MEMORY)
            raster = run.raster()
            sources = find_sources(
                raster.grid,
                indices=read_numbers(run, self.INDICES) or default_indices(raster.quantity.unit),
                threshold=run.number(self.THRESHOLD),
                tolerance=run.number(self.TOLERANCE),
                journal=run,
                progress=run.progress.part(0.1, 0.85),
            )
            size = LARGE_MARKER if len(sources) < FEW_SOURCES else MARKER
            write_solutions(run, self.OUTPUT, sources, raster, "Euler sources", size)
        return run.results
