"""Gridding by kriging."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Stations
from ...geophysics.basics.rounding import significant
from ...geophysics.gridding.kriging import choose_variogram, krige, outlier_noise, prepare_stations
from ...geophysics.gridding.variogram import Model, Variogram
from ...layers.provenance import Quantity
from ...presentation import scales
from ...presentation.gridding_reports import kriging_report
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster, write_report
from ..framework.run import Run
from .gridder import Gridder

# The variogram's numbers: parameter, label, help and least value.
NUMBERS = {
    "range": ("RANGE", "Range (m)", "Where the variogram reaches about 95 % of its sill.", 1e-6),
    "sill": ("SILL", "Sill above the nugget (unit²)", "For the power model, its rise at the range.", 1e-30),
    "nugget": ("NUGGET", "Nugget (unit²)", "The variance of the noise; 0 honours the data exactly.", 0),
    "shape": ("SHAPE", "Smoothness or exponent", "Of the Matérn model (0.3 to 4) or the power (below 2).", 0.1),
    "ratio": ("ANISOTROPY", "Anisotropy", "The longest range over the shortest; 1 for none.", 1),
    "bearing": ("AZIMUTH", "Azimuth of the longest range (°)", "Clockwise from true north.", -360),
}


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
        for name, label, help_, least in NUMBERS.values():
            self.addNumber(name, label, f"{help_} If empty, fitted.", least=least, advanced=True)
        self.addRasterOutput(self.OUTPUT, "Grid", "The gridded field.")
        self.addRasterOutput(self.ERROR, "Standard error", "In the field's unit.", optional=True)
        self.addReport("The variogram and its fit.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            survey = self.survey(run)
            lattice = self.lattice(run, survey)
            frame, blank = self.blanks(run, survey, lattice)
            stations = prepare_stations(survey.stations, lattice.cell)
            if len(stations) < len(survey.stations):
                run.note(
                    f"{len(survey.stations):,} points that lie close together were averaged into "
                    f"{len(stations):,}."
                )
            linear = run.choice(self.DRIFT) == 1
            variogram = self._variogram(run, stations, linear, frame.scale.convergence)
            doubt = np.zeros(len(stations))
            if run.switch(self.ROBUST) and variogram.nugget:
                doubt = outlier_noise(stations, variogram, linear, run.progress.part(0.25, 0.4))
                run.note(f"{np.count_nonzero(doubt):,} points that disagree with their neighbours count for less.")
            found = krige(
                stations,
                lattice.nodes(~blank),
                variogram,
                linear,
                run.has(self.ERROR),
                doubt,
                run.progress.part(0.4, 0.85),
            )
            grids = np.full((len(found), *lattice.shape), np.nan)
            grids[:, ~blank] = found
            quantity = survey.quantity
            write_raster(run, self.OUTPUT, grids[0], frame, quantity)
            error = Quantity(f"Standard error of {quantity.mention}", quantity.unit)
            write_raster(run, self.ERROR, grids[-1], frame, error, scales.linear)
            write_report(
                run,
                lambda: kriging_report(stations, variogram, linear, quantity, frame.scale.convergence, run.notes),
            )
        return run.results

    def _variogram(self, run: Run, stations: Stations, linear: bool, convergence: float) -> Variogram:
        values = {key: run.optional(entry[0]) for key, entry in NUMBERS.items()}
        given = {
            key: value - convergence * (key == "bearing") for key, value in values.items() if value is not None
        }
        model = run.option(self.MODEL, [None, *Model])
        if given.get("shape", 0) >= (8 if model is Model.MATERN else 2):
            raise InputError("The power's exponent must be below 2, and the Matérn smoothness below 8.")
        variogram = choose_variogram(stations, model, linear, given, run.progress.part(0.15, 0.25))
        if model is None:
            run.chose(self.MODEL, variogram.model.value, "the best fit")
        unused = {"shape"} if variogram.model not in (Model.MATERN, Model.POWER) else set()
        for key in (key for key in NUMBERS if key not in {*given, *unused}):
            value = (variogram.bearing + convergence) % 180 if key == "bearing" else getattr(variogram, key)
            if key != "bearing" or variogram.ratio > 1:
                run.chose(NUMBERS[key][0], significant(value, 4), "fitted")
        return variogram
