"""How sure the tilt, the lineaments and the Euler depths of a survey are."""

from __future__ import annotations

from ...geophysics.depth import confidence, euler
from ...geophysics.depth.confidence_stations import station_errors
from ...geophysics.depth.depth_ranges import DepthRanges
from ...layers.provenance import Quantity
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ...layers.raster import Frame
from ...layers.vector_writer import Points
from ...presentation.confidence_styles import depth_ranges, style_edge_chance, style_sign_chance
from ..common.stations import field_values
from ..framework import groups
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer, write_raster
from ..framework.run import Run
from ..gridding import gridder
from . import heights
from .solutions import add_index_and_window, add_tolerance

MAX_DRAWS = 10_000
MAX_SEED = 2**31 - 1


class Confidence(gridder.Gridder):
    ERROR_FIELD = "ERROR_FIELD"
    ERROR = "ERROR"
    DRAWS = "DRAWS"
    SEED = "SEED"
    STRUCTURAL_INDEX = "STRUCTURAL_INDEX"
    WINDOW = "WINDOW"
    TOLERANCE = "TOLERANCE"
    LEAST_FOUND = "LEAST_FOUND"
    EDGES = "EDGES"
    DEPTHS = "DEPTHS"

    ID = "confidence"
    TITLE = "Confidence in tilt, edges and depths"
    GROUP = groups.DEPTH
    TAGS = "confidence, uncertainty, probability, simulation, monte carlo, tilt, lineaments, euler"
    HELP = (
        """Shows which features of a map the stations really settle. Many grids are drawn that all fit the
        stations within their errors, and each is taken through tilt, lineaments and Euler deconvolution.

        The first map is red where the tilt is surely positive and blue where it is surely negative, and it
        fades where the stations cannot tell. The second is dark where most draws have a lineament.

        Each depth has the share of the draws that find it, <b>found</b>, and a range from <b>depth_lo</b> to
        <b>depth_hi</b> that holds, nine times in ten, what Euler would give on perfect data. A wrong structural
        index is not in that range."""
        + heights.HEIGHTS_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addStations(ANOMALY_FOR_DEPTHS)
        self.addField(
            self.ERROR_FIELD, "Error field", "Each station's standard error, in the field's unit.", optional=True
        )
        self.addNumber(
            self.ERROR,
            "Error of a station",
            "For stations with none in an error field. If both are empty, it is estimated.",
            least=0,
        )
        self.addCellSize()
        add_index_and_window(self, self.STRUCTURAL_INDEX, self.WINDOW, "As in Euler deconvolution.")
        add_tolerance(self, self.TOLERANCE, euler.DEFAULT_TOLERANCE)
        self.addCoverage()
        heights.add_heights(self)
        self._addDrawing()
        self.addRasterOutput(self.OUTPUT, "Probability of positive tilt", "From 0 to 1. Doubtful ground fades.")
        self.addRasterOutput(
            self.EDGES, "Probability of an edge", "Of a lineament close by.", optional=True, by_default=True
        )
        self.addLayerOutput(
            self.DEPTHS, "Depth ranges", "Euler clusters that recur in the draws.", optional=True, by_default=True
        )

    def _addDrawing(self) -> None:
        self.addNumber(
            self.DRAWS,
            "Number of draws",
            "More give steadier probabilities, and take longer.",
            confidence.DEFAULT_DRAWS,
            least=confidence.LEAST_DRAWS,
            most=MAX_DRAWS,
            integer=True,
            advanced=True,
        )
        self.addNumber(
            self.SEED,
            "Seed",
            "The same seed gives the same result.",
            0,
            least=0,
            most=MAX_SEED,
            integer=True,
            advanced=True,
        )
        self.addNumber(
            self.LEAST_FOUND,
            "Least share of draws that find a depth (%)",
            "What fewer than half find is seldom there in perfect data.",
            confidence.DEFAULT_LEAST_FOUND,
            least=0,
            most=100,
            advanced=True,
        )

    def checkSettings(self, run: Run) -> None:
        heights.check_heights(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            settings = confidence.ConfidenceSettings(
                draws=run.integer(self.DRAWS),
                seed=run.integer(self.SEED),
                index=run.number(self.STRUCTURAL_INDEX),
                window=run.integer(self.WINDOW),
                tolerance=run.number(self.TOLERANCE),
                least_found=run.number(self.LEAST_FOUND),
                with_edges=run.has(self.EDGES),
                with_depths=run.has(self.DEPTHS),
            )
            error_field = run.field(self.ERROR_FIELD, run.source(), search=False)
            points = self.points(run, more_fields=[error_field])
            stated = field_values(run, points.rows, error_field)[points.used] if error_field else None
            errors = station_errors(len(points.survey.stations), stated, run.optional(self.ERROR), run.warn)
            extent = self.extent(run, points.plane)
            lattice = confidence.confidence_lattice(
                points.survey, extent, run.optional(gridder.CELL_SIZE), run.chose
            )
            blank = self.blanks(run, points, lattice)

            found = confidence.assess_confidence(
                points.survey, errors, lattice, blank, settings, run, run.progress.part(0.1, 0.85)
            )

            frame = points.plane.frame(lattice)
            positive = Quantity("Probability of positive tilt")
            write_raster(run, self.OUTPUT, found.positive, frame, positive, style=style_sign_chance)
            if found.edge is not None:
                edge = Quantity("Probability of an edge")
                write_raster(run, self.EDGES, found.edge, frame, edge, style=style_edge_chance, on_top=True)
            if found.depths is not None:
                self._write_depths(run, found.depths, frame)
        return run.results

    def _write_depths(self, run: Run, ranges: DepthRanges, frame: Frame) -> None:
        points = Points(*frame.to_map(ranges.east, ranges.north))
        columns = {**ranges.columns(), **heights.height_columns(run, ranges.depth, points, frame.crs)}
        fields = {
            "depth": Quantity("Depth", "m"),
            "depth_lo": Quantity("Least depth", "m"),
            "depth_hi": Quantity("Greatest depth", "m"),
            "found": Quantity("Share of the draws"),
            **heights.FIELDS,
        }
        look = Look(Quantity("Depth ranges", "m"), depth_ranges(ranges.depth), fields)
        write_layer(run, self.DEPTHS, columns, points, frame.crs, look)
