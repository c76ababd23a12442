"""Gridding by kriging."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...geophysics.gridding.kriging import NUMBERS, Discounted, KrigingSettings, grid_by_kriging
from ...geophysics.gridding.variogram import Model
from ...layers import vector_writer
from ...layers.provenance import Quantity
from ...presentation import scales
from ...presentation.gridding_reports import kriging_report
from ...presentation.gridding_style import discounted_stations
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer, write_raster, write_report
from ..framework.run import Run
from .gridder import Gridder, Points

LOGGED_IDS = 20


class Kriging(Gridder):
    MODEL = "MODEL"
    DRIFT = "DRIFT"
    ROBUST = "ROBUST"
    ERROR = "ERROR"
    DISCOUNTED = "DISCOUNTED"

    ID = "kriging"
    TITLE = "Grid by kriging"
    TAGS = "grid, interpolate, kriging, variogram, geostatistics, error, uncertainty, matern, outlier, blunder"
    HELP = """Grids by the weighted average with the least expected error, and maps that error. It suits
        scattered or clustered stations with some noise.

        The variogram, with its nugget and anisotropy, is fitted by maximum likelihood. Give any of its
        numbers under Advanced to hold it fixed; the report shows the fit.

        The nugget counts as noise, so the grid need not pass through each station. A sharp peak that the
        neighbours bear out is kept. A station that stands out alone counts for less, unless you switch that
        off; <b>Discounted stations</b> shows which. Check them: a body that only one station sees looks
        like a blunder.

        The standard error is that of a new measurement: 90 to 95 % should fall within two of it. It is larger
        where the ground is rough, and at a discounted station it is as large as the grid's miss. It cannot
        allow for a body that no station sees."""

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
        self.addSwitch(
            self.ROBUST,
            "Distrust outlying stations",
            "A station that no neighbour bears out counts for less. Switch this off to have the grid follow it. "
            "Off if the nugget is given as 0.",
            True,
        )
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
        self.addReport("The variogram and its fit, and the discounted stations.")
        self.addLayerOutput(
            self.DISCOUNTED,
            "Discounted stations",
            "Those that stand out alone, with the value that the others predict.",
            optional=True,
        )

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
            rows = np.flatnonzero(points.used)[kriged.discounted.index]
            ids = points.rows.ids[rows]
            if len(ids):
                run.log(f"Discounted, the worst first: feature id {some_of(ids.tolist(), LOGGED_IDS)}.")
            self._write_discounted(run, points, kriged.discounted, ids)
            write_report(run, lambda: kriging_report(kriged, settings, quantity, run.notes, ids))
        return run.results

    def _write_discounted(self, run: Run, points: Points, discounted: Discounted, ids: Array) -> None:
        quantity = points.quantity
        fields = {
            "value": quantity,
            "expected": Quantity(f"Predicted {quantity.mention}", quantity.unit),
            "residual": Quantity(f"Residuals of {quantity.mention}", quantity.unit),
        }
        stations = points.survey.stations.take(discounted.index)
        places = vector_writer.Points(*points.plane.to_map(stations.east, stations.north))
        look = Look(Quantity("Discounted stations", quantity.unit), discounted_stations, fields)
        write_layer(
            run, self.DISCOUNTED, {"source_id": ids, **discounted.fields()}, places, points.plane.crs, look
        )
