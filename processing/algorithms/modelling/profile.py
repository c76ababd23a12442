"""Values along a line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingParameterMultipleLayers

from ...formats.tables.table import Columns, text_column, unique_names
from ...geophysics.basics.tracks import in_corridor
from ...geophysics.modelling.profiles import profile_elevation, require_data
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING, ELEVATIONS
from ...layers.raster import RasterSource
from ...layers.vector import read_rows
from ...layers.vector_writer import Points
from ...presentation.vector_style import coloured_points
from ..common.section_lines import SectionLine, add_corridor, add_line, corridor, read_line, sample_spacing
from ..common.stations import HEIGHT_FIELD, HEIGHT_NAMES, VALUE_NAMES, field_values, heights
from ..framework import groups
from ..framework.algorithm import RASTERS, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer
from ..framework.run import Run


@dataclass(frozen=True)
class _Samples:
    line: SectionLine
    columns: Columns
    quantity: Quantity


class SampleProfile(Algorithm):
    FIELD = "FIELD"
    DEM = "DEM"
    MORE = "MORE"

    ID = "profile"
    TITLE = "Profile"
    GROUP = groups.MODELLING
    TAGS = "profile, section, traverse, sample, project, line"
    HELP = """Samples a grid along a line, or projects the stations near it onto it, ready for <i>Model
        section</i>. Each point has its <b>distance</b> from the line's start, the <b>value</b>, the
        <b>elevation</b> from the stations' heights or a DEM (else 0), and the line's true <b>azimuth</b>. A
        station also has its <b>offset</b> to the right of the line."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridOrPoints(self.FIELD, likely=VALUE_NAMES, holds=ANYTHING)
        add_line(self)
        self.addField(
            HEIGHT_FIELD,
            "Height field (m)",
            "For stations. If empty, the DEM or their Z.",
            optional=True,
            likely=HEIGHT_NAMES,
            holds=ELEVATIONS,
        )
        self.addRaster(self.DEM, "DEM (m)", "The topography, in any CRS.", optional=True, holds=ELEVATIONS)
        self.add(
            QgsProcessingParameterMultipleLayers(self.MORE, "More rasters", RASTERS, optional=True),
            "Each gives a field with its name.",
            advanced=True,
        )
        add_corridor(self)
        self.addLayerOutput(self.OUTPUT, "Profile", "Points on the line, in order.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            samples = self._from_grid(run) if run.is_raster() else self._from_stations(run)
            line, columns, quantity = samples.line, samples.columns, samples.quantity
            distance = columns["distance"]
            require_data(columns["value"])
            ground = line.sample(run, run.raster(self.DEM), distance) if run.has(self.DEM) else None
            columns["elevation"] = profile_elevation(columns["value"], columns["elevation"], ground, run)
            columns["azimuth"] = np.full(len(distance), line.azimuth)
            if run.has(self.MORE):
                for layer in self.parameterAsLayerList(parameters, self.MORE, context):
                    name = unique_names([*columns, layer.name()])[-1]
                    columns[name] = line.sample(run, RasterSource(layer).read(1, run.warn), distance)
            look = Look(
                Quantity(f"Profile of {quantity.mention}", quantity.unit),
                coloured_points("value", columns["value"], quantity.unit),
                {"value": quantity},
            )
            write_layer(run, self.OUTPUT, columns, Points(*line.positions(distance)), line.plane.crs, look)
        return run.results

    def _from_grid(self, run: Run) -> _Samples:
        raster = run.raster()
        line = read_line(run, raster.frame.crs)
        distance = line.track.steps(sample_spacing(run, min(raster.grid.dx, raster.grid.dy)))
        columns = {
            "distance": distance,
            "value": line.sample(run, raster, distance),
            "elevation": np.full(len(distance), np.nan),
        }
        return _Samples(line, columns, raster.quantity)

    def _from_stations(self, run: Run) -> _Samples:
        source = run.source()
        field = run.field(self.FIELD, source, required=True)
        height_field = run.field(HEIGHT_FIELD, source, search=False)
        rows = read_rows(source, [field, height_field], each_point=True)
        line = read_line(run, source.crs)
        along, offset = line.project(run, rows)
        near = in_corridor(along, offset, corridor(run, line))
        values = field_values(run, rows, field)
        elevation = heights(run, rows, height_field) if height_field else rows.z
        columns = {
            "distance": along[near],
            "value": values[near],
            "elevation": elevation[near],
            "offset": offset[near],
            "source_id": text_column(map(str, rows.ids[near])),
        }
        return _Samples(line, columns, source.quantity(field))
