"""The 3D field of bodies, and fitting their properties."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formats.tables.table import text_column
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.progress import Progress
from ...geophysics.basics.robust import rms
from ...geophysics.basics.rounding import nearest_round
from ...geophysics.forward.measurement import Measurement, Properties
from ...geophysics.modelling.linear_fit import WIDEST, fit_linear
from ...layers.crs import Bounds, Crs, bounds_of, transform
from ...layers.metric import MetricPlane
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS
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
from .solids import BOTTOM, TOP, Places, Solid, add_solids, read_solids, surface_raster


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
            plane, bounds = self._plane(run)
            measurement = read_measurement(run, plane.crs, bounds, plane.scale.convergence)
            solids = read_solids(run, plane, measurement)
            if not solids:
                raise InputError("Give map polygons, a layer's surfaces, or polygons on sections.")
            corners = np.concatenate([solid.corners for solid in solids])
            level = run.optional(self.LEVEL)
            if level is None:
                level = float(np.floor(corners[:, 2].max()) + 1) if corners[:, 2].max() > 0 else 0.0
                run.chose(self.LEVEL, level, "above all bodies")
            quantity = Quantity(f"Modelled {measurement.component.value.lower()}", measurement.component.unit)
            if run.has(self.STATIONS):
                solids = self._at_stations(run, solids, plane, measurement, level, quantity)
            elif run.switch(self.FIT):
                raise InputError("Fitting needs stations with an observed field.")
            if run.has(self.OUTPUT):
                places = self._grid(run, plane, corners, level)
                if places.frame is not None:
                    values = _total(solids, places, run.progress.part(0.4, 0.85)).reshape(places.frame.shape)
                    write_raster(run, self.OUTPUT, values, places.frame, quantity)
            properties = {
                "name": text_column(solid.body.name for solid in solids),
                "density": np.array([solid.body.properties.density for solid in solids]),
                "suscept": np.array([solid.body.properties.susceptibility for solid in solids]),
            }
            write_layer(run, self.FITTED, properties, NO_GEOMETRY, Crs(), Look(Quantity("Bodies' properties")))
        return run.results

    def _plane(self, run: Run) -> tuple[MetricPlane, Bounds]:
        """From the first input that has a place on the map."""
        if run.has(TOP) or run.has(BOTTOM):
            frame = surface_raster(run).frame
            scale = replace(frame.scale, x=abs(frame.scale.x), y=abs(frame.scale.y))
            return MetricPlane(frame.crs, scale), frame.bounds
        name = next(filter(run.has, (self.INPUT, LINE)), None)
        if name is None:
            raise InputError("Give map polygons, a layer's surfaces, or polygons on sections with their line.")
        source = run.source(name)
        box = source.features.sourceExtent()
        if not source.features.featureCount():
            raise InputError(f"{source.name} is empty.")
        x, y = np.array([box.xMinimum(), box.xMaximum()]), np.array([box.yMinimum(), box.yMaximum()])
        plane = plane_for(run, x, y, source)
        return plane, bounds_of(*transform(x, y, source.crs, plane.crs, run.context.transformContext()))

    def _grid(self, run: Run, plane: MetricPlane, corners: Array, level: float) -> Places:
        if (run.has(TOP) or run.has(BOTTOM)) and not run.has(EXTENT) and not run.has(CELL_SIZE):
            raster = surface_raster(run)
            frame = raster.frame
            x, y = frame.to_map(*np.meshgrid(raster.grid.east, raster.grid.north))
            east, north = x * plane.scale.x, y * plane.scale.y
        else:
            margin = max(np.ptp(corners[:, :2], axis=0).max() / 2, 2 * (level - corners[:, 2].mean()))
            west, south, right, top = bounds_of(corners[:, 0], corners[:, 1])
            around = west - margin, south - margin, right + margin, top + margin
            lattice = self.latticeOver(
                run, plane, around, lambda *sides: (nearest_round(max(sides) / 150), "from the bodies' size")
            )
            frame, (east, north) = plane.frame(lattice), np.meshgrid(lattice.east, lattice.north)
        return Places(np.column_stack([east.ravel(), north.ravel(), np.full(east.size, level)]), frame)

    def _at_stations(
        self,
        run: Run,
        solids: list[Solid],
        plane: MetricPlane,
        measurement: Measurement,
        level: float,
        quantity: Quantity,
    ) -> list[Solid]:
        source = run.source(self.STATIONS)
        field, height_field = run.field(self.FIELD, source), run.field(HEIGHT_FIELD, source, search=False)
        rows = read_rows(source, [field, height_field])
        x, y = run.positions_in(rows, plane.crs, "The bodies' layer")
        height = (
            heights(run, rows, height_field)
            if height_field or np.isfinite(rows.z).any()
            else np.full(len(rows), level)
        )
        points = np.column_stack([x * plane.scale.x, y * plane.scale.y, height])
        used = np.isfinite(points).all(axis=1)
        warn_incomplete(run, rows, ~used, "a position or a height")
        observed = (field_values(run, rows, field) if field else np.full(len(rows), np.nan))[used]
        regional = 0.0
        if run.switch(self.FIT):
            if not field:
                raise InputError("Fitting needs the stations' observed field.")
            known = np.isfinite(observed)
            solids, regional = _fit(
                solids, Places(points[used][known]), observed[known], measurement, run.progress.part(0.1, 0.3)
            )
            for solid in solids:
                run.log(
                    f"{solid.body.name}: {measurement.fitted_property} "
                    f"{getattr(solid.body.properties, measurement.fitted_property):.5g}."
                )
        calculated = _total(solids, Places(points[used]), run.progress.part(0.3, 0.4)) + regional
        residual = observed - calculated
        if field:
            run.log(
                f"RMS misfit {rms(residual[np.isfinite(residual)]):.4g} {quantity.unit}, with a level of "
                f"{regional:.5g}."
            )
        columns = {"calculated": for_all_rows(calculated, used), "residual": for_all_rows(residual, used)}
        write_extended(run, self.PREDICTED, rows, columns, {"calculated": quantity}, "calculated")
        return solids


def _total(solids: list[Solid], places: Places, progress: Progress) -> Array:
    return sum(
        (s.field(places, s.body.properties, progress.step(n, len(solids))) for n, s in enumerate(solids)),
        np.zeros(len(places.points)),
    )


def _fit(
    solids: list[Solid], places: Places, observed: Array, measurement: Measurement, progress: Progress
) -> tuple[list[Solid], float]:
    name = measurement.fitted_property

    def changed(solid: Solid, value: float) -> Solid:
        return replace(solid, body=replace(solid.body, properties=replace(solid.body.properties, **{name: value})))

    free = [solid for solid in solids if not solid.body.fixed]
    others = _total(
        [solid if solid.body.fixed else changed(solid, 0) for solid in solids], places, progress.part(0, 0.5)
    )
    columns = [solid.field(places, Properties(**{name: 1.0}), progress.part(0.5, 1)) for solid in free]
    found = fit_linear(
        np.column_stack([*columns, np.ones(len(observed))]),
        observed - others,
        [getattr(solid.body.properties, name) for solid in free],
        [solid.body.limits.get(name, WIDEST[name]) for solid in free],
    ).tolist()
    values = iter(found)
    return [solid if solid.body.fixed else changed(solid, next(values)) for solid in solids], found[-1]
