"""What the algorithms on the wavenumber engine share."""

from __future__ import annotations

from ...geophysics.basics.grid import Array
from ...geophysics.basics.progress import Progress
from ...geophysics.filters.expected_error import Filtered
from ...geophysics.filters.wavenumber import require_transform_memory
from ...layers.provenance import Quantity
from ...layers.raster import Frame, Raster
from ...presentation import scales
from ..framework.algorithm import Algorithm
from ..framework.outputs import Scaling, write_raster
from ..framework.run import Run

ENGINE_HELP = """

    In gaps and beyond its edges, the field is predicted from the grid's own spectrum; NoData is restored
    afterwards. Distances are metres on the ground in any CRS. Results are least certain near the edges of
    the data."""


class SpectralAlgorithm(Algorithm):
    PADDING = "PADDING"
    ERROR = "ERROR"

    def addPadding(self) -> None:
        self.addNumber(
            self.PADDING,
            "Padding (% of the grid, each side)",
            "If empty, it is chosen from the grid's size. 0 takes the grid as periodic and removes no trend.",
            least=0,
            most=200,
            advanced=True,
        )

    def readForTransform(self, run: Run, results: int = 1) -> tuple[Raster, float | None]:
        """The input and its padding, once it is clear that ``results`` filtered grids fit in memory."""
        percent = run.optional(self.PADDING)
        padding = None if percent is None else percent / 100
        require_transform_memory(run.raster_source().frame.shape, padding, results)
        return run.raster(), padding

    def addErrorOutput(self) -> None:
        self.addRasterOutput(
            self.ERROR,
            "Expected error",
            "One standard error, from the edges, gaps and noise. Trust features over twice as strong.",
            optional=True,
        )

    def writeFiltered(
        self, run: Run, result: Filtered, frame: Frame, quantity: Quantity, scaling: Scaling = scales.equalised
    ) -> None:
        """The result, and its error if that is wanted."""
        if run.has(self.ERROR):
            self.writeError(run, result.error(self.errorProgress(run)), frame, quantity)
        write_raster(run, self.OUTPUT, result.values, frame, quantity, scaling)

    def writeError(self, run: Run, error: Array, frame: Frame, of: Quantity) -> None:
        quantity = Quantity(f"Expected error of {of.mention}", of.unit)
        write_raster(run, self.ERROR, error, frame, quantity, scales.linear)

    def filterProgress(self, run: Run) -> Progress:
        return run.progress.part(0.1, 0.3 if run.has(self.ERROR) else 0.85)

    def errorProgress(self, run: Run) -> Progress:
        return run.progress.part(0.3, 0.85)
