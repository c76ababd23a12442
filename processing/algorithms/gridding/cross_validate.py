"""Comparing the gridders on the user's points."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputString

from ...geophysics.gridding.cross_validation import DEFAULT_FOLDS, cross_validate
from ...layers.provenance import Quantity
from ...presentation import scales
from ...presentation.gridding_reports import validation_report
from ..common.stations import for_all_rows
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended, write_report
from ..framework.run import Run
from .gridder import CELL_SIZE, Gridder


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
            DEFAULT_FOLDS,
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
            points = self.points(run, with_heights=True, each_point=False)
            result = cross_validate(
                points.survey,
                run.optional(CELL_SIZE),
                run.optional(self.BLOCK_SIZE),
                run.integer(self.FOLDS),
                run.number(self.TENSION),
                run,
                run.chose,
                run.progress.part(0.1, 0.85),
            )
            tested = points.used.copy()
            tested[points.used] = result.tested
            columns = {name: for_all_rows(values, tested) for name, values in result.fields().items()}
            quantity = Quantity(f"Residuals of {points.quantity.mention}", points.quantity.unit)
            write_extended(
                run, self.OUTPUT, points.rows, columns, {"residual": quantity}, "residual", scales.diverging
            )
            write_report(run, lambda: validation_report(result, points.rows.ids[tested], points.quantity))
            run.results[self.RECOMMENDED] = f"gravmag:{result.best}"
        return run.results
