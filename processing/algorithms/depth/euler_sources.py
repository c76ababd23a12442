"""One Euler solution for each source."""

from __future__ import annotations

from ...geophysics.depth.euler_sources import find_sources
from ...geophysics.filters.wavenumber import require_transform_memory
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.number_lists import read_numbers
from ..framework.run import Run
from .solutions import INDEX_TABLE, write_solutions

GRAVITY_INDICES = [-1.0, 0.0, 1.0, 2.0]
USUAL_INDICES = [0.0, 1.0, 2.0, 3.0]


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

        <b>si_fit</b> is the index as estimated and <b>si</b> the nearest allowed one, with which the depth
        is solved. If they differ much, the source has no simple shape and its depth is uncertain by more
        than <b>depth_err</b>. A long dike or contact gives one point, at its middle."""
        + INDEX_TABLE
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
            1,
            least=0,
            most=100,
        )
        self.addNumber(
            self.TOLERANCE, "Depth tolerance (% of depth)", "The largest standard error accepted.", 15, least=0
        )
        self.addLayerOutput(self.OUTPUT, "Euler sources", "Coloured by depth; the larger, the better determined.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            require_transform_memory(run.raster_source().frame.shape, None, results=8)
            raster = run.raster()
            sources, fitted, error, tried = find_sources(
                raster.grid,
                read_numbers(run, self.INDICES)
                or (GRAVITY_INDICES if raster.quantity.unit == "mGal" else USUAL_INDICES),
                run.number(self.THRESHOLD) / 100,
                run.number(self.TOLERANCE) / 100,
                run.progress.part(0.1, 0.85),
            )
            run.log(f"{tried:,} peaks of the analytic signal gave {len(sources):,} sources.")
            if not len(sources):
                run.warn("No source was found. Raise the tolerance, or allow other indices.")
            write_solutions(
                run,
                self.OUTPUT,
                sources,
                raster,
                "Euler sources",
                {"si_fit": fitted, "si_err": error},
                size=3.6 if len(sources) < 50 else 2.2,
            )
        return run.results
