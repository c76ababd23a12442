"""Tie-line levelling."""

from __future__ import annotations

import numpy as np

from ...formats.tables.table import text_column
from ...geophysics.basics.grid import Stations
from ...geophysics.basics.messages import some_of
from ...geophysics.basics.robust import rms
from ...geophysics.reduction.tie_line_levelling import level_lines, ties_by_bearing
from ...layers.provenance import Quantity
from ...layers.vector import read_rows
from ...layers.vector_writer import Points
from ...presentation import scales
from ...presentation.reduction_reports import levelling_report
from ...presentation.vector_style import coloured_points
from ..common.stations import VALUE_NAMES, field_values, metric_plane, number_labels, warn_incomplete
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

        <b>levelled</b> is the value less <b>level_corr</b>. The mean level of the survey is kept. A line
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
            field, kind, order_field = (
                run.field(name, source) for name in (self.FIELD, self.TYPE_FIELD, self.ORDER_FIELD)
            )
            line_field = run.field(self.LINE_FIELD, source, required=True)
            rows = read_rows(source, [field, line_field, kind, order_field], run.progress.part(0, 0.2))
            plane, east, north = metric_plane(run, rows)
            values, labels = field_values(run, rows, field), np.array(rows.texts(line_field), object)
            sequence = field_values(run, rows, order_field) if order_field else np.arange(len(rows))
            usable = np.isfinite(east + north + values + sequence) & (labels != "")
            warn_incomplete(run, rows, ~usable, "a position, a value or a line")
            marked = (
                np.array([text[:1] in ("T", "t") for text in rows.texts(kind)])
                if kind
                else np.zeros(len(rows), bool)
            )
            keys, line = number_labels(list(zip(labels[usable], marked[usable])))
            sorting = np.lexsort([sequence[usable], line])
            order, line = np.flatnonzero(usable)[sorting], line[sorting]
            stations = Stations(east, north, values).take(order)
            is_tie = np.array([tie for _, tie in keys]) if kind else ties_by_bearing(stations, line)
            result = level_lines(
                stations,
                line,
                is_tie,
                run.choice(self.MODEL) == 1,
                run.switch(self.HOLD_TIES),
                run.progress.part(0.3, 0.85),
            )
            quantity, names = source.quantity(field), np.array([name for name, _ in keys], object)
            run.log(
                f"{np.sum(~is_tie)} lines and {is_tie.sum()} ties cross {len(result.before):,} times. The RMS "
                "misfit "
                f"goes from {rms(result.before):.4g} to {rms(result.after):.4g} {quantity.unit}."
            )
            if not result.tied.all():
                run.warn(
                    f"Line {some_of(names[~result.tied].tolist())} has no usable crossover, and gets the "
                    "median correction."
                )
            correction = np.full(len(rows), np.nan)
            correction[order] = result.correction
            columns = {"level_corr": correction, "levelled": values - correction}
            write_extended(run, self.OUTPUT, rows, columns, {"levelled": quantity}, "levelled")
            crossing = names[line[result.crossovers.start]]
            misfits = {
                "line": text_column(crossing[0]),
                "tie": text_column(crossing[1]),
                "before": result.before,
                "after": result.after,
                "weight": result.weight,
            }
            look = Look(
                Quantity("Crossover misfits", quantity.unit),
                coloured_points("after", result.after, quantity.unit, scales.diverging),
            )
            write_layer(
                run,
                self.CROSSOVERS,
                misfits,
                Points(*plane.to_map(result.crossovers.east, result.crossovers.north)),
                plane.crs,
                look,
            )
            write_report(run, lambda: levelling_report(result, f"({quantity.unit})" if quantity.unit else ""))
        return run.results
