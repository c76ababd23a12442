"""The depth of a basin's floor, or of an interface about a mean depth."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Stations, sample_bilinear
from ...geophysics.basics.robust import rms
from ...geophysics.basics.rounding import significant
from ...geophysics.filters.wavenumber import require_transform_memory
from ...geophysics.modelling.basement import Interface, default_cutoff, invert_interface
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

        With a mean depth, it finds instead the relief of an interface about that depth, such as the Moho,
        and ignores the anomaly's mean. The contrast is always the density above less that below, so it is
        negative for light fill and for the Moho.

        Depths are roughly in inverse proportion to the contrast, which the data cannot tell you. Sediments
        compact, so a contrast that decays with depth gives deeper basins."""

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
            decay, mean, cutoff = (run.optional(n) for n in (self.DECAY_DEPTH, self.MEAN_DEPTH, self.CUTOFF))
            interface = Interface(run.density(self.CONTRAST), decay or np.inf, mean or 0.0)
            if not interface.contrast:
                raise InputError("The density contrast cannot be zero.")
            if mean and interface.contrast > 0:
                run.warn("A positive contrast means denser rock above the interface. For the Moho it is negative.")
            require_transform_memory(run.raster_source().frame.shape, None, results=70)
            raster = run.raster()
            grid = raster.grid
            if not cutoff:
                run.chose(
                    self.CUTOFF,
                    cutoff := significant(default_cutoff(grid, interface), 3),
                    "from the grid's spectrum",
                )
            boreholes = self._boreholes(run, raster) if run.has(self.BOREHOLES) else None
            relief = invert_interface(grid, interface, cutoff, boreholes, run.progress.part(0.1, 0.85))
            misfit = grid.values - relief.predicted
            run.log(
                f"{relief.iterations} iterations. Greatest depth {np.nanmax(relief.depth):,.0f} m; RMS misfit "
                f"{rms(misfit[np.isfinite(misfit)]):.3g} mGal."
            )
            if not relief.converged:
                run.warn(
                    "The fit stalled: the anomaly is too sharp for an interface so deep. Raise the contrast, "
                    "or the cutoff wavelength."
                )
            if not mean and boreholes is None and np.nanmin(relief.depth) > 0.3 * np.nanmax(relief.depth):
                run.warn("The basement nowhere nears the surface. Check that the regional has been removed.")
            if boreholes is not None:
                off = (
                    sample_bilinear(relief.depth, boreholes.north / grid.dy, boreholes.east / grid.dx)
                    - boreholes.values
                )
                run.log(
                    f"The boreholes call for a regional of {np.nanmin(relief.regional):.2f} to "
                    f"{np.nanmax(relief.regional):.2f} mGal, and are met within {np.abs(off).max():.0f} m."
                )
            depth = Quantity("Depth to the interface" if mean else "Depth to basement", "m")
            write_raster(
                run,
                self.OUTPUT,
                relief.depth,
                raster.frame,
                depth,
                lambda values: scales.linear(values, ramps.DEPTH, 0),
            )
            write_raster(
                run, self.PREDICTED, relief.predicted, raster.frame, Quantity("Predicted gravity", "mGal")
            )
            write_raster(run, self.MISFIT, misfit, raster.frame, Quantity("Misfit", "mGal"), scales.diverging)
        return run.results

    def _boreholes(self, run: Run, raster: Raster) -> Stations:
        source, grid = run.source(self.BOREHOLES), raster.grid
        field = run.field(self.BOREHOLE_FIELD, source, required=True)
        rows = read_rows(source, [field])
        east, north = raster.frame.to_grid(*run.positions_in(rows, raster.frame.crs, "The grid"))
        depth = field_values(run, rows, field)
        if (depth < 0).any():
            raise InputError(
                f"'{field}' has negative values, but must be depths below the surface, positive down."
            )
        used = np.isfinite(depth + sample_bilinear(grid.values, north / grid.dy, east / grid.dx))
        warn_incomplete(run, rows, ~used, "a depth or a position on the grid", "are left out")
        return Stations(east, north, depth).take(used)
