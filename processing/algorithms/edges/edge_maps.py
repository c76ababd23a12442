"""The four edge maps, which differ only in their function, unit and colours."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

from ...geophysics.basics.grid import Array, Grid
from ...geophysics.basics.progress import Progress
from ...geophysics.edges import edge_errors
from ...geophysics.edges import edge_maps as edges
from ...geophysics.edges.edge_errors import GradientErrors
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING, FIELD_OR_AMPLITUDE
from ...presentation import scales
from ..filters.spectral import ENGINE_HELP, SpectralAlgorithm
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run


class EdgeMap(SpectralAlgorithm):
    GROUP = groups.EDGES
    UNIT = ""  # if empty, the input's per metre
    GRIDS_IN_MEMORY = edges.GRIDS_IN_MEMORY
    TAKES = FIELD_OR_AMPLITUDE
    ERROR_OF: ClassVar[Callable[[GradientErrors], Array] | None] = None

    def compute(self, grid: Grid, padding: float | None, progress: Progress) -> Grid:
        raise NotImplementedError

    def scale(self, values: Array) -> scales.Scale:
        return scales.linear(values)

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=self.TAKES)
        self.addPadding()
        self.addRasterOutput(self.OUTPUT, self.TITLE, f"In {self.UNIT or 'the unit of the grid per metre'}.")
        if self.ERROR_OF is not None:
            self.addErrorOutput()

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            error_of = type(self).ERROR_OF if run.has(self.ERROR) else None
            grids = self.GRIDS_IN_MEMORY if error_of is None else edge_errors.GRIDS_IN_MEMORY
            raster, padding = self.readForTransform(run, grids)
            result = self.compute(raster.grid, padding, self.filterProgress(run))
            name = f"{self.TITLE} of {raster.quantity.mention}"
            quantity = Quantity(name, self.UNIT) if self.UNIT else raster.quantity.per_metre(name)
            if error_of is not None:
                errors = GradientErrors.of(raster.grid, padding, self.errorProgress(run))
                self.writeError(run, error_of(errors), raster.frame, quantity)
            write_raster(run, self.OUTPUT, result.values, raster.frame, quantity, self.scale)
        return run.results


class HorizontalGradient(EdgeMap):
    ID = "horizontalgradient"
    TITLE = "Horizontal gradient"
    TAGS = "thd, hgm, total horizontal derivative, edge, contact, fault"
    TAKES = ANYTHING  # any surface has a slope
    ERROR_OF = GradientErrors.horizontal_gradient
    HELP = (
        """The steepness of the field, √(∂x² + ∂y²), per metre. For gravity, or magnetics reduced to the
        pole, its ridges lie over steep contacts and faults; over a dipping one they shift down the dip."""
        + ENGINE_HELP
    )

    def compute(self, grid: Grid, padding: float | None, progress: Progress) -> Grid:
        return edges.horizontal_gradient(grid, padding, progress)


class AnalyticSignal(EdgeMap):
    ID = "analyticsignal"
    TITLE = "Analytic signal"
    TAGS = "total gradient, amplitude, asa, edge, remanence"
    ERROR_OF = GradientErrors.analytic_signal
    HELP = (
        """The amplitude of the total gradient, √(∂x² + ∂y² + ∂z²), per metre. It peaks over sources and
        their edges and depends little on the direction of magnetisation, which helps near the equator
        and where there is remanence."""
        + ENGINE_HELP
    )

    def compute(self, grid: Grid, padding: float | None, progress: Progress) -> Grid:
        return edges.analytic_signal(grid, padding, progress)


class Tilt(EdgeMap):
    ID = "tilt"
    TITLE = "Tilt"
    TAGS = "tilt angle, tilt derivative, tdr, edge, contact, fault"
    UNIT = "°"
    ERROR_OF = GradientErrors.tilt
    HELP = (
        """The angle between the field's gradient and the horizontal, from −90° to 90°. It is positive over
        a dense or magnetic body, near zero at its edges and negative outside, and shows weak and strong
        anomalies alike. Reduce magnetic data to the pole first."""
        + ENGINE_HELP
    )

    def compute(self, grid: Grid, padding: float | None, progress: Progress) -> Grid:
        return edges.tilt(grid, padding, progress)

    def scale(self, values: Array) -> scales.Scale:
        return scales.angles(values)


class TiltGradient(EdgeMap):
    ID = "tiltgradient"
    TITLE = "Tilt gradient"
    TAGS = "thdr, horizontal derivative of tilt, edge, contact, fault"
    UNIT = "°/m"
    GRIDS_IN_MEMORY = edges.TILT_GRADIENT_GRIDS
    HELP = (
        """The steepness of the tilt, in degrees per metre. Its ridges are narrow and lie over edges. It
        rests on second derivatives, so continue a noisy grid upward first. The input is the anomaly, not
        its tilt."""
        + ENGINE_HELP
    )

    def compute(self, grid: Grid, padding: float | None, progress: Progress) -> Grid:
        return edges.tilt_gradient(grid, padding, progress)
