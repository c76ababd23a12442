"""Statistics for each geological unit, and lineaments against mapped faults."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...formats.tables.table import Columns, text_column
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.rounding import significant
from ...geophysics.edges.lineaments import densify, nearest_parallel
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
            True,
            True,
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
            30,
            least=0,
            most=90,
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Units", "A feature for each unit.", POLYGONS)
        self.addLayerOutput(
            self.COMPARED, "Lineaments against faults", "With the new ones marked.", LINES, True, by_default=True
        )
        self.addReport("The units side by side.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            if not any(map(run.has, (self.GRID, self.DEPTHS, self.LINEAMENTS))):
                raise InputError("Give a grid, source depths or lineaments to summarise.")
            if run.has(self.FAULTS) and not run.has(self.LINEAMENTS):
                raise InputError("Mapped faults are compared with lineaments, so give those too.")
            source, transforms = run.source(), context.transformContext()
            units = dissolve(source, run.field(self.UNIT_FIELD, source, search=False), transforms)
            centres = np.array(
                [[each.boundingBox().center().x(), each.boundingBox().center().y()] for each in units.values()]
            )
            plane = plane_for(run, centres[:, 0], centres[:, 1], source)
            shapes = [reprojected(each, source.crs, plane.crs, transforms) for each in units.values()]
            area = np.array([each.area() for each in shapes]) * plane.scale.x * plane.scale.y / 1e6
            columns: Columns = {"unit": text_column(units), "area_km2": area}
            samples, shown = {}, ("area_km2", "km²")
            if run.has(self.LINEAMENTS):
                length = self._lineament_lengths(run, shapes, plane)
                columns |= {"lin_km": length, "lin_dens": length / np.maximum(area, 1e-12)}
                shown = ("lin_dens", "km/km²")
            if run.has(self.DEPTHS):
                depths = samples["Depth (m)"] = self._depths(run, shapes, plane)
                columns["depth_n"] = np.array([len(each) for each in depths])
                columns |= dict(zip(("depth_q1", "depth_med", "depth_q3"), _percentiles(depths, [25, 50, 75])))
                shown = ("depth_med", "m")
            if run.has(self.GRID):
                raster = run.raster(self.GRID)
                outlines = [reprojected(each, source.crs, raster.frame.crs, transforms) for each in units.values()]
                cells = samples[raster.quantity.label] = [
                    values_inside(each, raster, run.progress) for each in outlines
                ]
                if not any(map(len, cells)):
                    run.warn("No unit holds any cell of the grid. Check both layers' CRS.")
                columns["cells"] = np.array([len(each) for each in cells])
                columns |= {
                    name: np.array([f(each) if len(each) else np.nan for each in cells])
                    for name, f in (("mean", np.mean), ("std", np.std))
                }
                columns |= dict(zip(("min", "median", "max"), _percentiles(cells, [0, 50, 100])))
                shown = ("mean", raster.quantity.unit)
            look = Look(Quantity("Geological units"), coloured_polygons(shown[0], columns[shown[0]], shown[1]))
            write_layer(
                run, self.OUTPUT, columns, Shapes(units.values(), QgsWkbTypes.Type.MultiPolygon), source.crs, look
            )
            if run.has(self.FAULTS):
                self._compare(run, plane)
            write_report(run, lambda: geology_report(columns, samples, run.notes))
        return run.results

    def _lineament_lengths(self, run: Run, shapes: list[QgsGeometry], plane: MetricPlane) -> Array:
        source = run.source(self.LINEAMENTS)
        if len(heights := source.features.uniqueValues(source.features.fields().lookupField("height"))) > 1:
            run.warn(f"The lineaments are from {len(heights)} heights, which all count. Select those of one.")
        lines = [
            each.geometry()
            for each in read_shapes(source, plane.crs, run.context.transformContext(), may_be_empty=True)
        ]
        lengths = []
        for shape in shapes:
            run.progress(0.3)
            lengths.append(
                sum(line.intersection(shape).length() for line in lines if line.boundingBoxIntersects(shape))
            )
        return np.array(lengths, float) * plane.scale.x / 1000

    def _depths(self, run: Run, shapes: list[QgsGeometry], plane: MetricPlane) -> list[Array]:
        source = run.source(self.DEPTHS)
        field = run.field(self.DEPTH_FIELD, source, required=True)
        if not source.features.featureCount():
            return [np.empty(0)] * len(shapes)
        rows = read_rows(source, [field], run.progress.part(0.3, 0.5))
        x, y = run.positions_in(rows, plane.crs, "The geology")
        depth = rows.numbers(field)
        return [depth[points_inside(shape, x, y) & np.isfinite(depth)] for shape in shapes]

    def _compare(self, run: Run, plane: MetricPlane) -> None:
        source = run.source(self.LINEAMENTS)
        if not source.features.featureCount():
            return
        lines, faults = (_metric_lines(run, each, plane) for each in (source, run.source(self.FAULTS)))
        reach = run.optional(self.DISTANCE)
        if not reach:
            reach = significant(float(np.median([np.abs(np.diff(vertices)).sum() for _, vertices in lines])) / 4)
            run.chose(self.DISTANCE, reach, "from the lineaments' length")
        ours, theirs = ([densify(vertices, reach / 4) for _, vertices in each] for each in (lines, faults))
        (points, steps), (fault_points, fault_steps) = (np.concatenate(each, axis=1) for each in (ours, theirs))
        angle = run.number(self.ANGLE)
        matched = np.isfinite(nearest_parallel(points, steps, fault_points, fault_steps, reach, angle))
        seen = np.isfinite(nearest_parallel(fault_points, fault_steps, points, steps, reach, angle))
        rows = read_rows(source, [])
        place = {number: row for row, number in enumerate(rows.ids.tolist())}
        owner = np.repeat([place[number] for number, _ in lines], [len(each) for each, _ in ours])
        total = np.bincount(owner, np.abs(steps), len(rows))
        share = 100 * np.bincount(owner, np.abs(steps) * matched, len(rows)) / np.where(total > 0, total, np.nan)
        run.note(
            f"{100 * np.average(matched, weights=np.abs(steps)):.0f} % of the lineaments' length follows "
            "mapped faults, and "
            f"{100 * np.average(seen, weights=np.abs(fault_steps)):.0f} % of the faults' length shows as "
            "lineaments. "
            f"{np.sum(share < 50):,} of {len(share):,} lineaments are new."
        )
        columns, quantities = (
            {"mapped": share, "is_new": share < 50},
            {"is_new": Quantity("Lineaments against faults")},
        )
        write_extended(run, self.COMPARED, rows, columns, quantities, "is_new", style_for=new_or_mapped)


def _metric_lines(run: Run, source: Source, plane: MetricPlane) -> list[tuple[int, Array]]:
    """Each part's feature id and vertices as east + i north."""
    features = read_shapes(source, plane.crs, run.context.transformContext())
    return [
        (f.id(), part @ [plane.scale.x, 1j * plane.scale.y]) for f in features for part in line_parts(f.geometry())
    ]


def _percentiles(samples: list[Array], levels: list[float]) -> Array:
    return np.array([np.percentile(each, levels) if len(each) else [np.nan] * len(levels) for each in samples]).T
