"""Bringing surveys onto one datum."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterMultipleLayers

from ...formats.tables.table import text_column
from ...geophysics.basics.grid import Stations
from ...geophysics.reduction.survey_datums import MergeOptions, merge_surveys
from ...layers.quantities import require_alike
from ...layers.stacking import stack_sources
from ...layers.vector import Rows, read_rows
from ...presentation.reduction_reports import merge_report
from ..common.stations import VALUE_NAMES, field_values, metric_plane, row_journal
from ..framework import groups
from ..framework.algorithm import POINTS, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended, write_report
from ..framework.run import Run


class MergeSurveys(Algorithm):
    MORE = "MORE"
    FIELD = "FIELD"
    SURVEY_FIELD = "SURVEY_FIELD"
    REFERENCE = "REFERENCE"
    SAME_DISTANCE = "SAME_DISTANCE"
    NEAR_DISTANCE = "NEAR_DISTANCE"
    OUTLIER_THRESHOLD = "OUTLIER_THRESHOLD"

    ID = "mergesurveys"
    TITLE = "Merge surveys"
    GROUP = groups.REDUCTION
    TAGS = "datum, offset, duplicate, outlier, compile, potsdam"
    HELP = """Finds how much each survey reads above a reference survey, from the stations that they share
        or else from nearby ones, and removes it. Compare an anomaly reduced in one way for all surveys,
        since observed gravity changes too quickly with height.

        Every row is kept. <b>merged</b> is the value less <b>offset</b>. <b>duplicate</b> is 1 where a
        station repeats another, and <b>outlier</b> where its <b>misfit</b> to its neighbours stands out.
        <b>clean</b> is <b>merged</b> without those two kinds, ready for gridding. An outlier may be a real
        local anomaly, so look at them."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Stations", "One survey, or several told apart by a field.")
        self.add(
            QgsProcessingParameterMultipleLayers(self.MORE, "More surveys", POINTS, optional=True),
            "Layers with the same value field, in any CRS.",
        )
        self.addField(self.FIELD, "Value field", "Usually the Bouguer anomaly.", likely=VALUE_NAMES)
        self.addField(self.SURVEY_FIELD, "Survey field", "If empty, each layer is one survey.", optional=True)
        self.addText(
            self.REFERENCE, "Reference survey", "The name of the one to keep as it is. If empty, the first."
        )
        self.addNumber(
            self.SAME_DISTANCE,
            "Same station within (m)",
            "Closer stations are duplicates.",
            MergeOptions.same_distance,
            least=0,
        )
        self.addNumber(
            self.NEAR_DISTANCE,
            "Nearby within (m)",
            "If empty, twice the distance between neighbours.",
            least=0,
            advanced=True,
        )
        self.addNumber(
            self.OUTLIER_THRESHOLD,
            "Outlier threshold",
            "In robust standard deviations of the misfit.",
            MergeOptions.outlier_threshold,
            least=1,
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Merged surveys", "All stations, in the first layer's CRS.")
        self.addReport("The offsets and the ties that they rest on.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            field = run.text(self.FIELD)
            rows, labels = self._read(run, field)
            values = field_values(run, rows, field)
            _, east, north = metric_plane(run, rows)
            options = MergeOptions(
                reference=run.text(self.REFERENCE).strip(),
                same_distance=run.number(self.SAME_DISTANCE),
                near_distance=run.optional(self.NEAR_DISTANCE),
                outlier_threshold=run.number(self.OUTLIER_THRESHOLD),
            )
            result = merge_surveys(
                Stations(east, north, values),
                labels,
                options,
                row_journal(run, rows),
                run.chose,
                run.progress.part(0.2, 0.6),
            )
            columns = {"survey_id": text_column(labels), **result.columns()}
            quantity = rows.source.quantity(field)
            write_extended(run, self.OUTPUT, rows, columns, {"merged": quantity, "clean": quantity}, "merged")
            write_report(run, lambda: merge_report(result))
        return run.results

    def _read(self, run: Run, field: str) -> tuple[Rows, list[str]]:
        """All layers as one, and each row's survey."""
        sources = [run.source(), *run.sources(self.MORE)]
        for source in sources:
            source.field_index(field)  # refuses a layer without it
        require_alike([(source.name, source.quantity(field)) for source in sources], run.warn)
        stacked, labels = stack_sources(sources, run.context.transformContext())
        survey_field = run.field(self.SURVEY_FIELD, stacked)
        rows = read_rows(stacked, [field, survey_field], run.progress.part(0, 0.2))
        if survey_field:
            labels = [named or layer for named, layer in zip(rows.texts(survey_field), labels)]
        return rows, labels
