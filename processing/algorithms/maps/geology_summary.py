"""Statistics for each geological unit, and lineaments against mapped faults."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...formats.tables.table import Columns, text_column
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.maps.fault_comparison import DEFAULT_ANGLE, compare_with_faults, usual_reach
from ...geophysics.maps.unit_statistics import cell_statistics, depth_statistics, lineament_statistics
from ...layers.crs import Crs
from ...layers.masks import values_inside
from ...layers.metric import MetricPlane
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING, DEPTHS
from ...layers.shapes import dissolve, line_parts, points_inside, read_shapes, reprojected
from ...layers.vector import Source, read_rows
from ...layers.vector_writer import Shapes
from ...presentation.interpretation_reports import geology_report
from ...presentation.line_style import coloured_polygons, new_or_mapped
from ..common.stations import plane_for
from ..framework import groups
from ..framework.algorithm import LINES, POLYGONS, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_extended, write_layer, write_report
from ..framework.run import Run


@dataclass
class _Summary:
    """What is known of the units so far."""

    columns: Columns
    samples: dict[str, list[Array]] = field(default_factory=dict)  # by label, the values in each unit
    shown: str = "area_km2"  # the column that colours the map
    shown_unit: str = "km²"

    def add(self, columns: Columns, shown: str, unit: str) -> None:
        self.columns.update(columns)
        self.shown = shown
        self.shown_unit = unit


@dataclass(frozen=True)
class _Lines:
    """The parts of a layer's lines, as metres east + i north, and the id of each part's feature."""

    parts: list[Array]
    feature_ids: list[int]


class GeologySummary(Algorithm):
    UNIT_FIELD = "UNIT_FIELD"
    GRID = "GRID"
    DEPTHS = "DEPTHS"
    DEPTH_FIELD = "DEPTH_FIELD"
    LINEAMENTS = "LINEAMENTS"
    FAULTS = "FAULTS"
    DISTANCE = "DISTANCE"
    ANGLE = "ANGLE"
    COMPARED = "COMPARED"

    ID = "geologysummary"
    TITLE = "Summary over geology"
    GROUP = groups.MAPS
    TAGS = "geology, zonal statistics, unit, lineament density, fault, compare"
    HELP = """For each unit of a geological map, gives the statistics of a grid, the median and quartiles of
        source depths, and the length and density of lineaments. Give whichever of the three you have.

        With mapped faults, each lineament gets <b>mapped</b>, the percentage of its length that runs near
        and along one, and <b>is_new</b> = 1 if that is under half.

        Density is over the whole unit, so clip the geology to the survey first."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Geology", "Polygons of the units.", POLYGONS)
        self.addField(
            self.UNIT_FIELD,
            "Unit field",
            "Polygons with one name are one unit. If empty, each is its own.",
            optional=True,
            likely=("unit", "formation", "lithology", "litho", "geology", "name"),
        )
        self.addRaster(
            self.GRID, "Grid", "Cells count for the unit that holds their centre.", optional=True, holds=ANYTHING
        )
        self.addBand("GRID_BAND", self.GRID)
        self.addSource(self.DEPTHS, "Source depths", "Such as Euler solutions.", optional=True)
        self.addField(
            self.DEPTH_FIELD,
            "Depth field (m)",
            "If empty, depth.",
            self.DEPTHS,
            optional=True,
            advanced=True,
            holds=DEPTHS,
            likely=["depth"],
        )
        self.addSource(self.LINEAMENTS, "Lineaments", "Any lines.", LINES, optional=True)
        self.addSource(self.FAULTS, "Mapped faults", "To compare the lineaments with.", LINES, optional=True)
        self.addNumber(
            self.DISTANCE,
            "Near a fault within (m)",
            "If empty, a quarter of the median lineament's length.",
            least=0,
        )
        self.addNumber(
            self.ANGLE,
            "Along a fault within (°)",
            "A line that only crosses a fault does not match it.",
            DEFAULT_ANGLE,
            least=0,
            most=90,
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Units", "A feature for each unit.", POLYGONS)
        self.addLayerOutput(
            self.COMPARED,
            "Lineaments against faults",
            "With the new ones marked.",
            LINES,
            optional=True,
            by_default=True,
        )
        self.addReport("The units side by side.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            if not any(run.has(name) for name in (self.GRID, self.DEPTHS, self.LINEAMENTS)):
                raise InputError("Give a grid, source depths or lineaments to summarise.")
            if run.has(self.FAULTS) and not run.has(self.LINEAMENTS):
                raise InputError("Mapped faults are compared with lineaments, so give those too.")
            source = run.source()
            unit_field = run.field(self.UNIT_FIELD, source, search=False)
            units = dissolve(source, unit_field, context.transformContext())
            plane = _plane_around(run, units, source)
            summary = self._summarise(run, units, source.crs, plane)

            style = coloured_polygons(summary.shown, summary.columns[summary.shown], summary.shown_unit)
            look = Look(Quantity("Geological units"), style)
            shapes = Shapes(units.values(), QgsWkbTypes.Type.MultiPolygon)
            write_layer(run, self.OUTPUT, summary.columns, shapes, source.crs, look)
            if run.has(self.FAULTS):
                self._compare(run, plane)
            write_report(run, lambda: geology_report(summary.columns, summary.samples, run.notes))
        return run.results

    def _summarise(self, run: Run, units: dict[str, QgsGeometry], crs: Crs, plane: MetricPlane) -> _Summary:
        transforms = run.context.transformContext()
        shapes = [reprojected(unit, crs, plane.crs, transforms) for unit in units.values()]
        area = np.array([shape.area() for shape in shapes]) * plane.scale.x * plane.scale.y / 1e6
        summary = _Summary({"unit": text_column(units), "area_km2": area})
        if run.has(self.LINEAMENTS):
            length = self._lineament_lengths(run, shapes, plane)
            summary.add(lineament_statistics(length, area), "lin_dens", "km/km²")
        if run.has(self.DEPTHS):
            depths = self._depths(run, shapes, plane)
            summary.samples["Depth (m)"] = depths
            summary.add(depth_statistics(depths), "depth_med", "m")
        if run.has(self.GRID):
            raster = run.raster(self.GRID)
            outlines = [reprojected(unit, crs, raster.frame.crs, transforms) for unit in units.values()]
            cells = [values_inside(outline, raster, run.progress) for outline in outlines]
            if not any(len(each) for each in cells):
                run.warn("No unit holds any cell of the grid. Check both layers' CRS.")
            summary.samples[raster.quantity.label] = cells
            summary.add(cell_statistics(cells), "mean", raster.quantity.unit)
        return summary

    def _lineament_lengths(self, run: Run, shapes: list[QgsGeometry], plane: MetricPlane) -> Array:
        """The kilometres of line within each unit."""
        source = run.source(self.LINEAMENTS)
        heights = source.features.uniqueValues(source.features.fields().lookupField("height"))
        if len(heights) > 1:
            run.warn(f"The lineaments are from {len(heights)} heights, which all count. Select those of one.")
        features = read_shapes(source, plane.crs, run.context.transformContext(), may_be_empty=True)
        lines = [feature.geometry() for feature in features]
        lengths = []
        for shape in shapes:
            run.progress(0.3)
            near = [line for line in lines if line.boundingBoxIntersects(shape)]
            lengths.append(sum(line.intersection(shape).length() for line in near))
        return np.array(lengths, float) * plane.scale.x / 1000

    def _depths(self, run: Run, shapes: list[QgsGeometry], plane: MetricPlane) -> list[Array]:
        """The known depths within each unit."""
        source = run.source(self.DEPTHS)
        depth_field = run.field(self.DEPTH_FIELD, source, required=True)
        if not source.features.featureCount():
            return [np.empty(0) for _ in shapes]
        rows = read_rows(source, [depth_field], run.progress.part(0.3, 0.5))
        x, y = run.positions_in(rows, plane.crs, "The geology")
        depth = rows.numbers(depth_field)
        return [depth[points_inside(shape, x, y) & np.isfinite(depth)] for shape in shapes]

    def _compare(self, run: Run, plane: MetricPlane) -> None:
        source = run.source(self.LINEAMENTS)
        if not source.features.featureCount():
            return
        lines = _read_lines(run, source, plane)
        faults = _read_lines(run, run.source(self.FAULTS), plane)
        reach = run.optional(self.DISTANCE)
        if not reach:
            reach = usual_reach(lines.parts)
            run.chose(self.DISTANCE, reach, "from the lineaments' length")
        rows = read_rows(source, [])
        row_of = {feature_id: row for row, feature_id in enumerate(rows.ids.tolist())}
        owners = [row_of[feature_id] for feature_id in lines.feature_ids]
        found = compare_with_faults(lines.parts, owners, len(rows), faults.parts, reach, run.number(self.ANGLE))
        run.note(found.finding)
        columns = {"mapped": found.mapped, "is_new": found.is_new}
        quantities = {"is_new": Quantity("Lineaments against faults")}
        write_extended(run, self.COMPARED, rows, columns, quantities, "is_new", style_for=new_or_mapped)


def _plane_around(run: Run, units: dict[str, QgsGeometry], source: Source) -> MetricPlane:
    centres = [unit.boundingBox().center() for unit in units.values()]
    x = np.array([centre.x() for centre in centres])
    y = np.array([centre.y() for centre in centres])
    return plane_for(run, x, y, source)


def _read_lines(run: Run, source: Source, plane: MetricPlane) -> _Lines:
    parts, feature_ids = [], []
    for feature in read_shapes(source, plane.crs, run.context.transformContext()):
        for vertices in line_parts(feature.geometry()):
            parts.append(vertices @ [plane.scale.x, 1j * plane.scale.y])
            feature_ids.append(feature.id())
    return _Lines(parts, feature_ids)
