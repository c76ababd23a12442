"""The 3D field of bodies, and fitting their properties."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formats.tables.table import text_column
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.forward.measurement import Measurement
from ...geophysics.forward.solids import Places, Solid, default_bounds, default_cell, default_level, total_field
from ...geophysics.modelling.solid_fit import model_solids
from ...layers.crs import Bounds, Crs, bounds_of, transform
from ...layers.metric import MetricPlane
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS
from ...layers.raster import Frame, Raster
from ...layers.vector import read_rows
from ...layers.vector_writer import NO_GEOMETRY
from ..common.section_lines import LINE
from ..common.stations import (
    HEIGHT_FIELD,
    HEIGHT_NAMES,
    field_values,
    for_all_rows,
    heights,
    plane_for,
    warn_incomplete,
)
from ..framework import groups
from ..framework.algorithm import TABLE, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_extended, write_layer, write_raster
from ..framework.run import Run
from ..gridding.gridder import CELL_SIZE, EXTENT, Gridder
from .measurement import add_measurement, observations, read_measurement
from .solids import add_solids, read_solids, read_surface


class ModelBodies(Gridder):
    LEVEL = "LEVEL"
    STATIONS = "STATIONS"
    FIELD = "FIELD"
    FIT = "FIT"
    PREDICTED = "PREDICTED"
    FITTED = "FITTED"

    ID = "modelbodies"
    TITLE = "Model 3D bodies"
    GROUP = groups.MODELLING
    TAGS = "forward, 3d, prism, polyhedron, layer, igmas, gotze, lahmeyer, stripping"
    HELP = """Computes the gravity or magnetic field of bodies, on a grid and at stations. Give them in any
        of three ways; their fields add. All heights are elevations in metres, negative below sea level.

        <b>Map polygons</b> with top and bottom fields. <b>A layer</b> between two rasters, each cell a prism.
        <b>Polygons on parallel sections</b>, drawn in distance and elevation: those with one <b>name</b> are
        joined into a closed solid, each at its <b>offset</b> in metres to the right of a line.

        Polygons carry <b>density</b>, <b>suscept</b> and the other fields of <i>Model section</i>. With
        observations at the stations, the densities or susceptibilities can be fitted, with a level."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        add_solids(self)
        add_measurement(self)
        self.addSource(self.STATIONS, "Stations", "Where to compute besides the grid.", optional=True)
        self.addField(
            HEIGHT_FIELD,
            "Station height field (m)",
            "If empty, Z, or else the grid's level.",
            self.STATIONS,
            True,
            holds=ELEVATIONS,
            likely=HEIGHT_NAMES,
        )
        self.addField(
            self.FIELD,
            "Observed field",
            "For residuals and fitting.",
            self.STATIONS,
            True,
            holds=observations,
        )
        self.addSwitch(self.FIT, "Fit densities or susceptibilities", "Within each body's limits.")
        self.addNumber(self.LEVEL, "Level of the grid (m)", "If empty, 0, or just above the highest body.")
        self.addNumber(CELL_SIZE, "Cell size (m)", "If empty, a layer's own, or about 150 cells across.", least=0)
        self.addExtent()
        self.addRasterOutput(self.OUTPUT, "Field on a grid", "In mGal or nT.", optional=True, by_default=True)
        self.addLayerOutput(
            self.PREDICTED,
            "Field at the stations",
            "With calculated and residual.",
            optional=True,
            by_default=True,
        )
        self.addLayerOutput(self.FITTED, "Bodies' properties", "As fitted.", TABLE, optional=True)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            surface = read_surface(run)
            plane, bounds = self._plane(run, surface)
            measurement = read_measurement(run, plane.crs, bounds, plane.scale.convergence)
            solids = read_solids(run, surface, plane, measurement)
            corners = np.concatenate([solid.corners for solid in solids])
            level = run.optional(self.LEVEL)
            if level is None:
                level = default_level(corners[:, 2].max())
                run.chose(self.LEVEL, level, "above all bodies")
            quantity = Quantity(f"Modelled {measurement.component.value.lower()}", measurement.component.unit)
            if run.has(self.STATIONS):
                solids = self._at_stations(run, solids, plane, measurement, level, quantity)
            elif run.switch(self.FIT):
                raise InputError("Fitting needs stations with an observed field.")
            if run.has(self.OUTPUT):
                frame, places = self._grid(run, surface, plane, corners, level)
                values = total_field(solids, places, run.progress.part(0.4, 0.85))
                write_raster(run, self.OUTPUT, values.reshape(frame.shape), frame, quantity)
            properties = {
                "name": text_column(solid.body.name for solid in solids),
                "density": np.array([solid.body.properties.density for solid in solids]),
                "suscept": np.array([solid.body.properties.susceptibility for solid in solids]),
            }
            write_layer(run, self.FITTED, properties, NO_GEOMETRY, Crs(), Look(Quantity("Bodies' properties")))
        return run.results

    def _plane(self, run: Run, surface: Raster | None) -> tuple[MetricPlane, Bounds]:
        """From the first input that has a place on the map."""
        if surface is not None:
            frame = surface.frame
            scale = replace(frame.scale, x=abs(frame.scale.x), y=abs(frame.scale.y))
            return MetricPlane(frame.crs, scale), frame.bounds
        name = self.INPUT if run.has(self.INPUT) else LINE
        if not run.has(name):
            raise InputError("Give map polygons, a layer's surfaces, or polygons on sections with their line.")
        source = run.source(name)
        box = source.features.sourceExtent()
        if not source.features.featureCount():
            raise InputError(f"{source.name} is empty.")
        x, y = np.array([box.xMinimum(), box.xMaximum()]), np.array([box.yMinimum(), box.yMaximum()])
        plane = plane_for(run, x, y, source)
        return plane, bounds_of(*transform(x, y, source.crs, plane.crs, run.context.transformContext()))

    def _grid(
        self, run: Run, surface: Raster | None, plane: MetricPlane, corners: Array, level: float
    ) -> tuple[Frame, Places]:
        if surface is not None and not run.has(EXTENT) and not run.has(CELL_SIZE):
            frame = surface.frame
            x, y = frame.to_map(*np.meshgrid(surface.grid.east, surface.grid.north))
            east, north = x * plane.scale.x, y * plane.scale.y
        else:
            lattice = self.latticeOver(run, plane, default_bounds(corners, level), _cell_and_reason)
            frame = plane.frame(lattice)
            east, north = np.meshgrid(lattice.east, lattice.north)
        points = np.column_stack([east.ravel(), north.ravel(), np.full(east.size, level)])
        are_layer_cells = (
            surface is not None
            and frame.geotransform == surface.frame.geotransform
            and frame.shape == surface.frame.shape
        )
        return frame, Places(points, are_layer_cells)

    def _at_stations(
        self,
        run: Run,
        solids: list[Solid],
        plane: MetricPlane,
        measurement: Measurement,
        level: float,
        quantity: Quantity,
    ) -> list[Solid]:
        """Write the field at the stations, and return the solids as fitted."""
        source = run.source(self.STATIONS)
        field = run.field(self.FIELD, source)
        height_field = run.field(HEIGHT_FIELD, source, search=False)
        rows = read_rows(source, [field, height_field])
        x, y = run.positions_in(rows, plane.crs, "The bodies' layer")
        has_heights = height_field or np.isfinite(rows.z).any()
        height = heights(run, rows, height_field) if has_heights else np.full(len(rows), level)
        points = np.column_stack([x * plane.scale.x, y * plane.scale.y, height])
        used = np.isfinite(points).all(axis=1)
        warn_incomplete(run, rows, ~used, "a position or a height")
        observed = field_values(run, rows, field)[used] if field else None
        progress = run.progress.part(0.1, 0.4)
        model = model_solids(solids, points[used], observed, measurement, run.switch(self.FIT), run, progress)
        columns = {
            "calculated": for_all_rows(model.calculated, used),
            "residual": for_all_rows(model.residual, used),
        }
        write_extended(run, self.PREDICTED, rows, columns, {"calculated": quantity}, "calculated")
        return model.solids


def _cell_and_reason(width: float, height: float) -> tuple[float, str]:
    return default_cell(width, height), "from the bodies' size"
