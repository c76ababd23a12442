"""Gravimeter dumps to one table of readings."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...formats.instruments.gravity_survey import read_survey
from ...formats.instruments.time_zone import LARGEST_OFFSET
from ...layers.crs import Crs
from ...layers.provenance import Quantity
from ...layers.vector_writer import Points
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer
from ..framework.run import Run


class ImportGravimeter(Algorithm):
    MORE_FILES = "MORE_FILES"
    UTC_OFFSET = "UTC_OFFSET"
    NAME_BY_LINE = "NAME_BY_LINE"

    ID = "importgravimeter"
    TITLE = "Import gravimeter file"
    GROUP = groups.IMPORT
    TAGS = "scintrex, cg-5, cg5, cg-6, cg6, burris, zls, dump, readings, gravity"
    HELP = """Reads dumps of Scintrex CG-5 and CG-6 and ZLS Burris meters into one table, a row for each
        reading, ready for <i>Adjust gravity network</i>.

        <b>reading</b> is the meter's final value in mGal. It includes the meter's <b>tide</b> where
        <b>tide_done</b> is 1. Readings that were disabled have <b>enabled</b> = 0; set it to 0 yourself to
        drop others.

        Times are converted to UTC. The offset comes from the file and is checked against the meter's tide
        column; the log says what was found. That column shows how the meter was set, so it cannot reveal a
        clock that was simply wrong."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addFile(self.INPUT, "Meter file", "The model is recognised from the content.")
        files = QgsProcessing.SourceType.TypeFile
        self.add(
            QgsProcessingParameterMultipleLayers(self.MORE_FILES, "More files", files, optional=True),
            "Other days or meters. Readings that two dumps share are kept once.",
        )
        self.addNumber(
            self.UTC_OFFSET,
            "Meter's clock ahead of UTC (hours)",
            "3 in Kenya, −7 in Arizona. If empty, from the file and its tide column.",
            least=-LARGEST_OFFSET,
            most=LARGEST_OFFSET,
        )
        self.addSwitch(
            self.NAME_BY_LINE,
            "Name stations by line and station",
            "For surveys that use the same station numbers on every line.",
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Gravimeter readings", "With a point where the meter recorded one.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            names = [self.parameterAsFile(parameters, self.INPUT, context)]
            if run.has(self.MORE_FILES):
                names += self.parameterAsFileList(parameters, self.MORE_FILES, context)
            survey = read_survey(
                [Path(name) for name in names],
                run.optional(self.UTC_OFFSET),
                run.switch(self.NAME_BY_LINE),
                run,
                run.progress.part(0, 0.8),
            )
            points = Points(survey.longitude, survey.latitude)
            look = Look(Quantity("Gravimeter readings", "mGal"), fields={"reading": Quantity("Reading", "mGal")})
            write_layer(run, self.OUTPUT, survey.columns, points, Crs("EPSG:4326"), look)
        return run.results
