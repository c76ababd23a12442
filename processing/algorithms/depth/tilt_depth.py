"""Depths of contacts from the tilt."""

from __future__ import annotations

from ...geophysics.depth.tilt_depth import DEFAULT_ASYMMETRY, GRIDS_IN_MEMORY, Source, TiltSettings, tilt_depths
from ...layers.quantities import ANOMALY_OR_TILT
from ..filters.spectral import SpectralAlgorithm
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.run import Run
from . import heights
from .contacts import add_continuation, write_contact_depths

SOURCES = {
    "Magnetic contact": Source.MAGNETIC_CONTACT,
    "Gravity contact": Source.GRAVITY_CONTACT,
    "Gravity step": Source.GRAVITY_STEP,
}


class TiltDepth(SpectralAlgorithm):
    SOURCE = "SOURCE"
    HEIGHT = "HEIGHT"
    ASYMMETRY = "ASYMMETRY"

    ID = "tiltdepth"
    TITLE = "Tilt depth"
    GROUP = groups.DEPTH
    TAGS = "tilt, depth, contact, salem, zero contour"
    HELP = (
        """Puts points along the tilt's zero contour, each with half the distance between the +45° and
        −45° contours as its depth. The input is the anomaly, or the output of <i>Tilt</i>.

        <b>Magnetic contact</b> assumes a field reduced to the pole and a vertical contact that reaches far
        down, and gives its top. <b>Gravity contact</b> assumes the same shape, and uses the tilt of the
        vertical derivative, which by Poisson's relation behaves like that magnetic field. <b>Gravity step</b>
        assumes the edge of a thin sheet, or a fault of small throw, and gives the depth of its middle.

        The anomaly is continued upward as far as its noise requires, and contours within the noise are dropped.
        A tilt map allows neither, so give the anomaly if you have it.

        Narrow or thin bodies and close neighbours make depths too shallow. <b>depth_err</b> is a standard error,
        from noise and from how badly the shape fits a contact."""
        + heights.HEIGHTS_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANOMALY_OR_TILT)
        self.addChoice(self.SOURCE, "Kind of source", "See the help for what each assumes.", list(SOURCES))
        add_continuation(self, self.HEIGHT)
        self.addNumber(
            self.ASYMMETRY,
            "Largest ratio of the two distances",
            "More lopsided points are dropped.",
            DEFAULT_ASYMMETRY,
            least=1,
            advanced=True,
        )
        self.addPadding()
        heights.add_heights(self)
        self.addLayerOutput(self.OUTPUT, "Tilt depths", "Points on the zero contour.")

    def checkSettings(self, run: Run) -> None:
        heights.check_heights(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run, GRIDS_IN_MEMORY)
            settings = TiltSettings(
                source=run.option(self.SOURCE, list(SOURCES.values())),
                height=run.optional(self.HEIGHT),
                asymmetry=run.number(self.ASYMMETRY),
                padding=padding,
            )
            progress = run.progress.part(0.1, 0.85)
            found = tilt_depths(raster.grid, raster.quantity.unit, settings, run, run.chose, progress)
            write_contact_depths(run, self.OUTPUT, found, raster, "Tilt depths")
        return run.results
