"""What the algorithms on the wavenumber engine share."""

from __future__ import annotations

from ...geophysics.filters.wavenumber import require_transform_memory
from ...layers.raster import Raster
from ..framework.algorithm import Algorithm
from ..framework.run import Run

ENGINE_HELP = """

    Gaps are filled smoothly, the trend is set aside and the grid is padded before the transform; NoData
    is restored after it. Distances are metres on the ground in any CRS. Results are least certain near
    the edges of the data."""


class SpectralAlgorithm(Algorithm):
    PADDING = "PADDING"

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
