"""The depth of a basin's floor, or of an interface about a mean depth."""

from __future__ import annotations

from ...geophysics.basics.grid import Array, Stations
from ...geophysics.modelling.basement_depth import (
    basement_depth,
    choose_cutoff,
    describe_interface,
    require_basement_memory,
    usable_boreholes,
)
from ...layers.provenance import Quantity
from ...layers.quantities import DEPTHS, MILLIGALS
from ...layers.raster import Raster
from ...layers.vector import read_rows
from ...presentation import ramps, scales
from ..common.stations import field_values, warn_incomplete
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run


class BasementDepth(Algorithm):
    CONTRAST = "CONTRAST"
    DECAY_DEPTH = "DECAY_DEPTH"
    MEAN_DEPTH = "MEAN_DEPTH"
    CUTOFF = "CUTOFF"
    BOREHOLES = "BOREHOLES"
    BOREHOLE_FIELD = "BOREHOLE_FIELD"
    PREDICTED = "PREDICTED"
    MISFIT = "MISFIT"

    ID = "basementdepth"
    TITLE = "Depth to basement"
    GROUP = groups.MODELLING
    TAGS = "basement, basin, sediment, moho, interface, parker, oldenburg, bott, inversion"
    HELP = """Finds the depth of a basin's floor below the observation surface from residual gravity. The
        anomaly must be zero where the basement crops out; boreholes that reached it correct the zero.
        The floor is smooth, unless one with steep walls explains the anomaly better or more simply.

        With a mean depth, it finds instead the relief of an interface about that depth, such as the Moho,
        and ignores the anomaly's mean. The contrast is always the density above less that below, so it is
        negative for light fill and for the Moho.

        Depths are roughly in inverse proportion to the contrast, which the data cannot tell you. Sediments
        compact, so a contrast that decays with depth gives deeper basins. A warning tells when the anomaly
        cannot be fitted, or hardly fixes the greatest depths."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput("Residual gravity (mGal)", "With the regional removed.", holds=MILLIGALS)
        self.addNumber(
            self.CONTRAST, "Density contrast (kg/m³)", "At the surface; negative for light fill.", required=True
        )
        self.addNumber(
            self.DECAY_DEPTH,
            "Decay depth (m)",
            "Where the contrast has fallen to 37 %. If empty, it is constant.",
            least=0,
        )
        self.addNumber(
            self.MEAN_DEPTH, "Mean depth of a buried interface (m)", "Leave empty for a basin.", least=0
        )
        self.addSource(self.BOREHOLES, "Boreholes", "Points where the depth is known.", optional=True)
        self.addField(
            self.BOREHOLE_FIELD,
            "Borehole depth field (m)",
            "If empty, found by name.",
            self.BOREHOLES,
            True,
            holds=DEPTHS,
            likely=["depth", "basement"],
        )
        self.addNumber(
            self.CUTOFF,
            "Cutoff wavelength (m)",
            "Shorter ones are not fitted. If empty, from the noise.",
            least=0,
            advanced=True,
        )
        self.addRasterOutput(self.OUTPUT, "Depth to basement", "Metres, positive down.")
        self.addRasterOutput(
            self.PREDICTED, "Predicted gravity", "Of the model, with any regional.", optional=True
        )
        self.addRasterOutput(self.MISFIT, "Misfit", "Observed less predicted.", optional=True)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            contrast = run.density(self.CONTRAST)
            decay_depth = run.optional(self.DECAY_DEPTH)
            interface = describe_interface(contrast, decay_depth, run.optional(self.MEAN_DEPTH), run.warn)
            require_basement_memory(run.raster_source().frame.shape)
            raster = run.raster()
            cutoff = choose_cutoff(raster.grid, interface, run.optional(self.CUTOFF), run.chose)
            boreholes = self._boreholes(run, raster) if run.has(self.BOREHOLES) else None

            relief = basement_depth(raster.grid, interface, cutoff, boreholes, run, run.progress.part(0.1, 0.85))

            frame = raster.frame
            depth = Quantity("Depth to basement" if interface.is_basin else "Depth to the interface", "m")
            misfit = raster.grid.values - relief.predicted
            write_raster(run, self.OUTPUT, relief.depth, frame, depth, _depth_scale)
            write_raster(run, self.PREDICTED, relief.predicted, frame, Quantity("Predicted gravity", "mGal"))
            write_raster(run, self.MISFIT, misfit, frame, Quantity("Misfit", "mGal"), scales.diverging)
        return run.results

    def _boreholes(self, run: Run, raster: Raster) -> Stations:
        source = run.source(self.BOREHOLES)
        field = run.field(self.BOREHOLE_FIELD, source, required=True)
        rows = read_rows(source, [field])
        east, north = raster.frame.to_grid(*run.positions_in(rows, raster.frame.crs, "The grid"))
        boreholes = Stations(east, north, field_values(run, rows, field))
        used = usable_boreholes(raster.grid, boreholes, f"'{field}'")
        warn_incomplete(run, rows, ~used, "a depth or a position on the grid", "are left out")
        return boreholes.take(used)


def _depth_scale(values: Array) -> scales.Scale:
    return scales.linear(values, ramps.DEPTH, 0)
