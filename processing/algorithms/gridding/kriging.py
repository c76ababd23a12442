"""Gridding by kriging."""

from __future__ import annotations

from ...geophysics.gridding.kriging import NUMBERS, KrigingSettings, grid_by_kriging
from ...geophysics.gridding.variogram import Model
from ...layers.provenance import Quantity
from ...presentation import scales
from ...presentation.gridding_reports import kriging_report
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster, write_report
from ..framework.run import Run
from .gridder import Gridder


class Kriging(Gridder):
    MODEL = "MODEL"
    DRIFT = "DRIFT"
    ROBUST = "ROBUST"
    ERROR = "ERROR"

    ID = "kriging"
    TITLE = "Grid by kriging"
    TAGS = "grid, interpolate, kriging, variogram, geostatistics, error, uncertainty, matern"
    HELP = """Grids by the weighted average with the least expected error, and maps that error. It suits
        scattered or clustered stations with some noise.

        The variogram, with its nugget and anisotropy, is fitted by maximum likelihood. Give any of its
        numbers under Advanced to hold it fixed; the report shows the fit.

        The nugget counts as noise, so the grid need not pass through each station, and stations
        that disagree with their neighbours count for less unless you switch that off.

        The standard error is that of a new measurement: about 95 % should fall within two of it. One
        variogram serves the whole survey, so the error is too small in its roughest parts and
        too large in its quietest."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addStations()
        self.addCellSize()
        self.addChoice(
            self.MODEL,
            "Variogram model",
            "The best fit is chosen by likelihood and cross-validation.",
            ["Best fit", *(m.value for m in Model)],
        )
        self.addChoice(
            self.DRIFT,
            "Drift",
            "A linear drift carries a regional slope into gaps.",
            ["None (ordinary kriging)", "Linear"],
        )
        self.addSwitch(self.ROBUST, "Distrust outlying stations", "Off if the nugget is given as 0.", True)
        self.addCoverage()
        self._addFitted("RANGE", "Range (m)", "Where the variogram reaches about 95 % of its sill.", 1e-6)
        self._addFitted(
            "SILL", "Sill above the nugget (unit²)", "For the power model, its rise at the range.", 1e-30
        )
        self._addFitted("NUGGET", "Nugget (unit²)", "The variance of the noise; 0 honours the data exactly.", 0)
        self._addFitted(
            "SHAPE", "Smoothness or exponent", "Of the Matérn model (0.3 to 4) or the power (below 2).", 0.1
        )
        self._addFitted("ANISOTROPY", "Anisotropy", "The longest range over the shortest; 1 for none.", 1)
        self._addFitted("AZIMUTH", "Azimuth of the longest range (°)", "Clockwise from true north.", -360)
        self.addRasterOutput(self.OUTPUT, "Grid", "The gridded field.")
        self.addRasterOutput(self.ERROR, "Standard error", "In the field's unit.", optional=True)
        self.addReport("The variogram and its fit.")

    def _addFitted(self, name: str, label: str, meaning: str, least: float) -> None:
        self.addNumber(name, label, f"{meaning} If empty, fitted.", least=least, advanced=True)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            points = self.points(run)
            lattice = self.lattice(run, points)
            frame = points.plane.frame(lattice)
            settings = KrigingSettings(
                model=run.option(self.MODEL, [None, *Model]),
                linear_drift=run.option(self.DRIFT, [False, True]),
                robust=run.switch(self.ROBUST),
                numbers={name: run.optional(name.upper()) for name in NUMBERS},
                convergence=frame.scale.convergence,
            )
            kriged = grid_by_kriging(
                points.survey.stations,
                lattice,
                self.blanks(run, points, lattice),
                settings,
                run.has(self.ERROR),
                run,
                run.chose,
                run.progress.part(0.15, 0.85),
            )
            quantity = points.quantity
            write_raster(run, self.OUTPUT, kriged.values, frame, quantity)
            if kriged.error is not None:
                error = Quantity(f"Standard error of {quantity.mention}", quantity.unit)
                write_raster(run, self.ERROR, kriged.error, frame, error, scales.linear)
            write_report(run, lambda: kriging_report(kriged, settings, quantity, run.notes))
        return run.results
