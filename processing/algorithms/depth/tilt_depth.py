"""Depths of contacts from the tilt."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Grid
from ...geophysics.depth.tilt_depth import tilt_depths
from ...geophysics.edges.edge_maps import tilt
from ...geophysics.filters.derivatives import DOWN, upward_continuation
from ...geophysics.filters.wavenumber import apply_filter
from ...layers.provenance import Quantity
from ...layers.quantities import ANOMALY_OR_TILT
from ...layers.raster import Raster
from ...layers.vector_writer import Points
from ...presentation.vector_style import depth_points
from ..filters.spectral import SpectralAlgorithm
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer
from ..framework.run import Run

MAGNETIC_CONTACT, GRAVITY_CONTACT, GRAVITY_STEP = range(3)


class TiltDepth(SpectralAlgorithm):
    SOURCE = "SOURCE"
    HEIGHT = "HEIGHT"
    ASYMMETRY = "ASYMMETRY"

    ID = "tiltdepth"
    TITLE = "Tilt depth"
    GROUP = groups.DEPTH
    TAGS = "tilt, depth, contact, salem, zero contour"
    HELP = """Puts points along the tilt's zero contour, each with half the distance between the +45° and
        −45° contours as its depth. The input is the anomaly, or the output of <i>Tilt</i>.

        <b>Magnetic contact</b> assumes a field reduced to the pole and a vertical contact that reaches far
        down, and gives its top. <b>Gravity contact</b> assumes the same shape, and uses the tilt of the
        vertical derivative, which by Poisson's relation behaves like that magnetic field. <b>Gravity step</b>
        assumes the edge of a thin sheet, or a fault of small throw, and gives the depth of its middle.

        Narrow or thin bodies and close neighbours make depths too shallow. <b>depth_err</b> is half the
        difference between the two sides' distances, and shows where the shape does not fit."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANOMALY_OR_TILT)
        self.addChoice(
            self.SOURCE,
            "Kind of source",
            "See the help for what each assumes.",
            ["Magnetic contact", "Gravity contact", "Gravity step"],
        )
        self.addNumber(
            self.HEIGHT, "Continue upward first (m)", "Calms noise; it is taken off the depths again.", 0, least=0
        )
        self.addNumber(
            self.ASYMMETRY,
            "Largest ratio of the two distances",
            "More lopsided points are dropped.",
            3,
            least=1,
            advanced=True,
        )
        self.addPadding()
        self.addLayerOutput(self.OUTPUT, "Tilt depths", "Points on the zero contour.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run, results=4)
            height = run.number(self.HEIGHT)
            found = tilt_depths(self._tilt(run, raster, height, padding), run.progress.part(0.7, 0.85))
            depth, ratio = (found.inner + found.outer) / 2 - height, found.inner / found.outer
            kept = (np.maximum(ratio, 1 / ratio) <= run.number(self.ASYMMETRY)) & (depth > 0)
            (run.log if kept.any() else run.warn)(f"{kept.sum():,} points have both contours at like distances.")
            columns = {
                "depth": depth[kept],
                "depth_err": np.abs(found.inner - found.outer)[kept] / 2,
                "strike": (found.bearing[kept] + raster.grid.convergence) % 180,
            }
            points = Points(*raster.frame.to_map(found.east[kept], found.north[kept]))
            look = Look(
                Quantity("Tilt depths", "m"),
                depth_points(depth[kept], size=1.5),
                {"depth": Quantity("Depth", "m")},
            )
            write_layer(run, self.OUTPUT, columns, points, raster.frame.crs, look)
        return run.results

    def _tilt(self, run: Run, raster: Raster, height: float, padding: float | None) -> Grid:
        kind, grid = run.choice(self.SOURCE), raster.grid
        if raster.quantity.unit == "°":
            if kind == GRAVITY_CONTACT or height:
                raise InputError("A gravity contact or a continuation needs the anomaly as input, not its tilt.")
            return grid
        if kind == MAGNETIC_CONTACT and raster.quantity.unit == "mGal":
            run.warn(
                "The grid is in mGal, so these are the depths of thin steps. For thick bodies choose Gravity "
                "contact."
            )
        if height or kind == GRAVITY_CONTACT:
            lifted = upward_continuation(height)
            grid = apply_filter(
                grid,
                lifted.then(DOWN) if kind == GRAVITY_CONTACT else lifted,
                padding,
                run.progress.part(0.1, 0.3),
            )
        return tilt(grid, padding, run.progress.part(0.3, 0.7))
