"""Depths of long sources from the local wavenumber."""

from __future__ import annotations

from ...geophysics.depth.source_parameters import (
    DEFAULT_TOLERANCE,
    GRIDS_IN_MEMORY,
    ImagingSettings,
    Measured,
    Shape,
    source_parameters,
)
from ...layers.provenance import Provenance
from ...layers.quantities import ANOMALY_FOR_DEPTHS, Kind, kind_of
from ..filters.spectral import SpectralAlgorithm
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.run import Run
from . import heights
from .contacts import add_continuation, write_contact_depths
from .solutions import add_tolerance

SOURCES = {
    "Contact, by the grid's unit": None,
    "Magnetic contact": Shape.MAGNETIC_CONTACT,
    "Magnetic dike": Shape.MAGNETIC_DIKE,
    "Magnetic cylinder": Shape.MAGNETIC_CYLINDER,
    "Gravity contact": Shape.GRAVITY_CONTACT,
    "Gravity step": Shape.GRAVITY_STEP,
    "Gravity cylinder": Shape.GRAVITY_CYLINDER,
}
MEASURED: dict[Kind | None, Measured] = {
    Kind.MAGNETIC: Measured.MAGNETIC,
    Kind.GRAVITY: Measured.GRAVITY,
    Kind.OTHER_GRAVITY: Measured.GRAVITY,
}


class SourceParameters(SpectralAlgorithm):
    SOURCE = "SOURCE"
    HEIGHT = "HEIGHT"
    TOLERANCE = "TOLERANCE"

    ID = "sourceparameters"
    TITLE = "Source parameter imaging"
    GROUP = groups.DEPTH
    TAGS = "spi, local wavenumber, depth, contact, dike, thurston, smith"
    HELP = (
        """Puts points along contacts, dikes and other long sources, with depths from the local wavenumber.
        Dip, inclination and remanence do not matter, so magnetics need no reduction to the pole.

        A <b>contact</b> reaches far down, and a <b>dike</b> is thinner than it is deep; both give their top.
        A <b>step</b>, the edge of a thin sheet, and a horizontal <b>cylinder</b> give their middle. If the grid
        has no unit, gravity is told from magnetics by the anomalies' shape; check the log.

        Points within the noise, or near the edge of the data, are dropped. <b>depth_err</b> is a standard error,
        from noise and from how badly the shape fits. <b>si</b> is the structural index assumed and <b>si_fit</b>
        the one that fits: where that is greater by 1, choose the next kind of source. <b>snr</b> is the gradient
        over its noise. Corners and smoothed grids make depths too great."""
        + heights.HEIGHTS_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANOMALY_FOR_DEPTHS)
        self.addChoice(self.SOURCE, "Kind of source", "See the help for what each assumes.", list(SOURCES))
        add_continuation(self, self.HEIGHT)
        add_tolerance(self, self.TOLERANCE, DEFAULT_TOLERANCE)
        self.addPadding()
        heights.add_heights(self)
        self.addLayerOutput(self.OUTPUT, "Source depths", "Coloured by depth; the larger, the better determined.")

    def checkSettings(self, run: Run) -> None:
        heights.check_heights(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster, padding = self.readForTransform(run, GRIDS_IN_MEMORY)
            settings = ImagingSettings(
                source=run.option(self.SOURCE, list(SOURCES.values())),
                height=run.optional(self.HEIGHT),
                tolerance=run.number(self.TOLERANCE),
                padding=padding,
            )
            measured = MEASURED.get(kind_of(raster.quantity, Provenance()))
            progress = run.progress.part(0.1, 0.85)
            found = source_parameters(raster.grid, measured, settings, run, run.chose, progress)
            write_contact_depths(run, self.OUTPUT, found, raster, "Source depths")
        return run.results
