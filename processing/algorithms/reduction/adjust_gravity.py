"""Readings to the gravity of stations."""

from __future__ import annotations

from ...formats.tables.table import text_column
from ...formats.text.times import iso_text
from ...geophysics.reduction.gravity_survey import SurveyOptions, Tide, adjust_survey
from ...geophysics.reduction.network_adjustment import MAX_DEGREE, Adjustment, Scaling
from ...geophysics.reduction.readings import Readings
from ...geophysics.reduction.times import LARGEST_UTC_OFFSET, moment_text
from ...layers.crs import Crs
from ...layers.provenance import Quantity
from ...layers.vector_writer import NO_GEOMETRY, Points
from ...presentation.reduction_reports import adjustment_report
from ...presentation.vector_style import coloured_points
from ..common.clock import add_clock_options
from ..common.stations import row_journal
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer, write_report
from ..framework.run import Run
from .bases_and_positions import Positions, add_control, read_bases, read_positions, typed_bases
from .readings import add_reading_fields, add_reading_options, read_readings


class AdjustGravity(Algorithm):
    TIDE = "TIDE"
    UTC_OFFSET = "UTC_OFFSET"
    DRIFT_DEGREE = "DRIFT_DEGREE"
    SCALE = "SCALE"
    LOOP_GAP = "LOOP_GAP"
    SETUP_ERROR = "SETUP_ERROR"
    REMOVE_TARES = "REMOVE_TARES"
    OCCUPATIONS = "OCCUPATIONS"

    ID = "adjustgravity"
    TITLE = "Adjust gravity network"
    GROUP = groups.REDUCTION
    TAGS = "drift, tide, longman, tare, base, loop, least squares, lacoste, worden, network"
    HELP = """Turns meter readings into one gravity value for each station. Noisy and tilted readings are
        rejected; the rest are corrected for tide and sensor height and averaged for each occupation. Drift,
        meter scale and gravity are then solved together by weighted least squares.

        Each meter has a drift curve for each day's loop, which needs at least one repeat. Scale can be
        solved only between two bases, or against another meter.

        A tare can lie anywhere between two repeats. A warning names the stations that were read in that
        stretch, and their <b>sigma</b> allows for it. It also includes the error of a tare that is left in.

        Without an absolute base, gravity is relative to the first station. Stations that no loop connects
        to a base get NULL. Read the report: it shows drift, repeats and suspected tares."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        add_reading_fields(self)
        add_control(self)
        self.addChoice(
            self.TIDE,
            "Earth tide",
            "Longman's tide is never added on top of the meter's own.",
            [tide.value for tide in Tide],
        )
        self.addNumber(
            self.UTC_OFFSET,
            "Times ahead of UTC (hours)",
            "For the tide, if the table is in local time.",
            least=-LARGEST_UTC_OFFSET,
            most=LARGEST_UTC_OFFSET,
        )
        self.addNumber(
            self.DRIFT_DEGREE,
            "Degree of drift",
            "If empty, linear unless the repeats demand a curve.",
            least=0,
            most=MAX_DEGREE,
            integer=True,
            advanced=True,
        )
        self.addChoice(
            self.SCALE,
            "Meter scale",
            "Demanded means three standard errors from 1.",
            [scaling.value for scaling in Scaling],
            advanced=True,
        )
        self.addNumber(
            self.LOOP_GAP,
            "Pause that ends a loop (hours)",
            "The meter may jump overnight.",
            SurveyOptions.loop_gap,
            least=0.01,
            advanced=True,
        )
        self.addNumber(
            self.SETUP_ERROR,
            "Error of setting up (mGal)",
            "What an occupation's own scatter cannot show.",
            SurveyOptions.setup_error,
            least=1e-4,
            advanced=True,
        )
        self.addSwitch(
            self.REMOVE_TARES,
            "Remove suspected tares",
            "Otherwise they are reported, and raise sigma.",
            advanced=True,
        )
        add_reading_options(self)
        add_clock_options(self)
        self.addLayerOutput(self.OUTPUT, "Adjusted gravity", "A row for each station, in mGal.")
        self.addLayerOutput(
            self.OCCUPATIONS, "Occupations", "A row for each visit, with drift and residual.", TABLE, optional=True
        )
        self.addReport("Drift curves, repeats, residuals and suspected tares.")

    def checkSettings(self, run: Run) -> None:
        typed_bases(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            rows, readings = read_readings(run)
            positions = read_positions(run, rows, readings)
            bases = read_bases(run)
            result = adjust_survey(
                readings,
                bases,
                positions.in_degrees,
                self._options(run),
                row_journal(run, rows),
                run.chose,
                run.progress,
            )
            quantity = Quantity("Relative gravity" if bases is None else "Observed gravity", "mGal")
            self._write_stations(run, result, readings, positions, quantity)
            self._write_occupations(run, result, readings)
            write_report(run, lambda: adjustment_report(result, readings, run.notes))
        return run.results

    def _options(self, run: Run) -> SurveyOptions:
        degree = run.optional(self.DRIFT_DEGREE)
        return SurveyOptions(
            tide=run.option(self.TIDE, list(Tide)),
            utc_offset=run.optional(self.UTC_OFFSET),
            drift_degree=None if degree is None else int(degree),
            scaling=run.option(self.SCALE, list(Scaling)),
            loop_gap=run.number(self.LOOP_GAP),
            setup_error=run.number(self.SETUP_ERROR),
            remove_tares=run.switch(self.REMOVE_TARES),
        )

    def _write_stations(
        self, run: Run, result: Adjustment, readings: Readings, positions: Positions, quantity: Quantity
    ) -> None:
        columns = {
            "station": text_column(readings.stations),
            **result.station_columns(),
            "height": positions.height,
        }
        look = Look(quantity, coloured_points("gravity", result.gravity, "mGal"), {"gravity": quantity})
        write_layer(run, self.OUTPUT, columns, Points(positions.x, positions.y), positions.crs, look)

    def _write_occupations(self, run: Run, result: Adjustment, readings: Readings) -> None:
        data = result.fit.occupations
        columns = {
            "station": text_column(readings.stations[each] for each in data.station),
            "meter": text_column(readings.meters[each] for each in data.meter),
            "loop": data.loop + 1,
            "time": text_column(_time_text(seconds, readings.times.dated) for seconds in data.seconds),
            **result.occupation_columns(),
        }
        write_layer(run, self.OCCUPATIONS, columns, NO_GEOMETRY, Crs(), Look(Quantity("Occupations", "mGal")))


def _time_text(seconds: float, dated: bool) -> str | None:
    return iso_text(round(seconds), "") if dated else moment_text(seconds, dated)
