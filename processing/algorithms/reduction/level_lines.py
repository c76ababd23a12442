"""Tie-line levelling."""

from __future__ import annotations

from ...geophysics.basics.grid import Stations
from ...geophysics.reduction.tie_line_levelling import Levelling, LineSurvey, level_survey, marked_as_ties
from ...layers.metric import MetricPlane
from ...layers.provenance import Quantity
from ...layers.vector import read_rows
from ...layers.vector_writer import Points
from ...presentation import scales
from ...presentation.reduction_reports import levelling_report
from ...presentation.vector_style import coloured_points
from ..common.stations import VALUE_NAMES, field_values, metric_plane, optional_values, row_journal
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_extended, write_layer, write_report
from ..framework.run import Run


class LevelLines(Algorithm):
    FIELD = "FIELD"
    LINE_FIELD = "LINE_FIELD"
    TYPE_FIELD = "TYPE_FIELD"
    ORDER_FIELD = "ORDER_FIELD"
    MODEL = "MODEL"
    HOLD_TIES = "HOLD_TIES"
    CROSSOVERS = "CROSSOVERS"

    ID = "levellines"
    TITLE = "Level lines to ties"
    GROUP = groups.REDUCTION
    TAGS = "levelling, leveling, tie line, crossover, intersection, airborne, magnetic"
    HELP = """Removes the level errors that stripe a line survey. Where survey and tie lines cross they
        should agree, so a correction for each line is fitted to the misfits there. Crossovers on steep
        gradients, and those that disagree with the rest, count for less.

        <b>levelled</b> is the value less <b>level_corr</b>. The level of the typical line is kept. A line
        without a usable crossover gets the median correction. For stripes that remain, use the
        decorrugation preset of <i>Directional filter</i> on the grid."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Line data", "Points in order along each line.")
        self.addField(self.FIELD, "Value field", "The anomaly to level.", likely=VALUE_NAMES)
        self.addField(
            self.LINE_FIELD,
            "Line field",
            "If empty, found by name.",
            optional=True,
            likely=["line", "linenumber", "lineno", "flightline", "lineid"],
            exact=True,
        )
        self.addField(
            self.TYPE_FIELD,
            "Line type field",
            "Ties have a value that starts with T. If empty, they are told by their bearing.",
            optional=True,
        )
        self.addField(
            self.ORDER_FIELD,
            "Order field",
            "A number, such as the fiducial, if the rows are out of order.",
            optional=True,
            advanced=True,
        )
        self.addChoice(
            self.MODEL, "Correction for each line", "A slope needs several ties.", ["Offset", "Offset and slope"]
        )
        self.addSwitch(self.HOLD_TIES, "Hold the ties fixed", "If they are level already.", advanced=True)
        self.addLayerOutput(self.OUTPUT, "Levelled lines", "The points with their levelled values.")
        self.addLayerOutput(self.CROSSOVERS, "Crossovers", "With the misfit before and after.", optional=True)
        self.addReport("The crossovers' misfits before and after.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            source = run.source()
            field = run.field(self.FIELD, source)
            type_field = run.field(self.TYPE_FIELD, source)
            order_field = run.field(self.ORDER_FIELD, source)
            line_field = run.field(self.LINE_FIELD, source, required=True)
            rows = read_rows(source, [field, line_field, type_field, order_field], run.progress.part(0, 0.2))
            plane, east, north = metric_plane(run, rows)
            quantity = source.quantity(field)
            survey = LineSurvey(
                Stations(east, north, field_values(run, rows, field)),
                line=rows.texts(line_field),
                on_tie=marked_as_ties(rows.texts(type_field)) if type_field else None,
                sequence=optional_values(run, rows, order_field),
                unit=quantity.unit,
            )
            result = level_survey(
                survey,
                slopes=run.choice(self.MODEL) == 1,
                hold_ties=run.switch(self.HOLD_TIES),
                journal=row_journal(run, rows),
                progress=run.progress.part(0.3, 0.85),
            )
            write_extended(run, self.OUTPUT, rows, result.columns(), {"levelled": quantity}, "levelled")
            self._write_crossovers(run, result, plane, quantity.unit)
            write_report(run, lambda: levelling_report(result.fit, quantity.unit))
        return run.results

    def _write_crossovers(self, run: Run, result: Levelling, plane: MetricPlane, unit: str) -> None:
        crossovers = result.fit.crossovers
        points = Points(*plane.to_map(crossovers.east, crossovers.north))
        style = coloured_points("after", result.fit.after, unit, scales.diverging)
        look = Look(Quantity("Crossover misfits", unit), style)
        write_layer(run, self.CROSSOVERS, result.crossover_columns(), points, plane.crs, look)
