"""Comparing the gridders on the user's points."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingOutputString

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.robust import rms, robust_spread
from ...geophysics.basics.rounding import significant
from ...geophysics.gridding.cross_validation import CURVATURE, KRIGING, METHODS, SOURCES, cross_validate
from ...geophysics.gridding.station_layout import central, default_cell_size
from ...layers.provenance import Quantity
from ...presentation import scales
from ...presentation.gridding_reports import METHOD_NAMES, validation_report
from ..common.stations import for_all_rows
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended, write_report
from ..framework.run import Run
from .gridder import CELL_SIZE, Gridder

RESIDUAL_FIELDS = {CURVATURE: "res_curv", KRIGING: "res_krig", SOURCES: "res_eqs"}
MIN_POINTS, MAX_POINTS = 15, 20_000
SUSPECT_SCORE = 5.0


class CrossValidate(Gridder):
    FOLDS = "FOLDS"
    BLOCK_SIZE = "BLOCK_SIZE"
    TENSION = "TENSION"
    RECOMMENDED = "RECOMMENDED"

    ID = "crossvalidate"
    TITLE = "Compare gridders"
    TAGS = "cross-validation, residual, outlier, quality, accuracy, grid"
    HELP = """Holds out part of the points, grids the rest by each of the three methods, and compares.
        Holding out single points measures the error near the data; holding out blocks measures it across
        gaps. The log and the report recommend a method.

        <b>residual</b> is the value less what the recommended method predicted without that point.
        <b>score</b> is the same in robust standard deviations, and <b>suspect</b> is 1 beyond five. A bad
        station has a large residual, ringed by smaller ones of the other sign."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addStations()
        self.addHeights()
        self.addCellSize()
        self.addTargetCrs()
        self.addNumber(
            self.TENSION, "Tension (0 to 1)", "For minimum curvature.", 0, least=0, most=1, advanced=True
        )
        self.addNumber(
            self.FOLDS,
            "Folds",
            "One part in this many is held out at a time.",
            5,
            least=2,
            most=20,
            integer=True,
            advanced=True,
        )
        self.addNumber(
            self.BLOCK_SIZE, "Block size (m)", "If empty, three times the spacing.", least=0, advanced=True
        )
        self.addLayerOutput(self.OUTPUT, "Residuals", "The points with each method's residual.")
        self.addReport("The methods' errors, and the worst points.")
        self.addOutput(QgsProcessingOutputString(self.RECOMMENDED, self.tr("Recommended algorithm")))

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            survey = self.survey(run, with_heights=True, each_point=False)
            stations, height, used = survey.stations, survey.height, survey.used.copy()
            if len(stations) < MIN_POINTS:
                raise InputError(f"Cross-validation needs at least {MIN_POINTS} points.")
            if len(stations) > MAX_POINTS:
                middle = central(stations, MAX_POINTS)
                stations, height, used[survey.used] = stations.take(middle), height[middle], middle
                run.warn(
                    f"Only the {len(stations):,} points in the middle are tested; select points to test "
                    "another part."
                )
            spacing, sides = survey.spacing, np.ptp(stations.positions, axis=0)
            cell, block = (run.optional(name) for name in (CELL_SIZE, self.BLOCK_SIZE))
            if not cell:
                run.chose(CELL_SIZE, cell := default_cell_size(spacing, *sides), "from the spacing")
            if not block:
                run.chose(
                    self.BLOCK_SIZE,
                    block := significant(min(3 * spacing.typical, sides.max() / 5)),
                    "from the spacing",
                )
            result = cross_validate(
                stations,
                height,
                spacing.typical,
                cell,
                block,
                run.integer(self.FOLDS),
                run.number(self.TENSION),
                run.progress.part(0.1, 0.85),
            )
            for method in METHODS:
                run.log(
                    f"{METHOD_NAMES[method]}: RMS {rms(result.random[method]):.4g} at random, "
                    f"{rms(result.blocks[method]):.4g} in blocks."
                )
            run.log(f"Recommended: {METHOD_NAMES[result.best]}.")
            residual = result.random[result.best]
            score = residual / (robust_spread(residual) or 1)
            found = {
                **{field: result.random[method] for method, field in RESIDUAL_FIELDS.items()},
                "residual": residual,
                "score": score,
                "suspect": np.abs(score) > SUSPECT_SCORE,
            }
            columns = {name: for_all_rows(values, used) for name, values in found.items()}
            quantity = Quantity(f"Residuals of {survey.quantity.mention}", survey.quantity.unit)
            write_extended(
                run, self.OUTPUT, survey.rows, columns, {"residual": quantity}, "residual", scales.diverging
            )
            write_report(run, lambda: validation_report(result, stations, survey.rows.ids[used], survey.quantity))
            run.results[self.RECOMMENDED] = f"gravmag:{result.best}"
        return run.results
