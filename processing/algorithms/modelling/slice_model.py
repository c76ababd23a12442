"""Slices, sections and bodies of a voxel model."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsWkbTypes

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.rounding import significant
from ...geophysics.basics.units import in_kilograms
from ...geophysics.forward.voxels import Voxels
from ...layers.crs import Crs, transform
from ...layers.provenance import Quantity
from ...layers.quantities import VOXELS
from ...layers.raster import Frame
from ...layers.shapes import cells_outline
from ...layers.vector_writer import Shapes
from ...layers.voxel_raster import read_voxels
from ...presentation import scales
from ...presentation.line_style import coloured_polygons
from ...presentation.model_reports import slice_report
from ..common.section_lines import LINE, add_line, read_line
from ..framework import groups
from ..framework.algorithm import POLYGONS, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer, write_raster, write_report
from ..framework.run import Run


class SliceModel(Algorithm):
    ELEVATION = "ELEVATION"
    DEPTH = "DEPTH"
    LEAST = "LEAST"
    MOST = "MOST"
    SECTION = "SECTION"
    BODIES = "BODIES"

    ID = "slicemodel"
    TITLE = "Slice model"
    GROUP = groups.MODELLING
    TAGS = "voxel, slice, section, isosurface, volume, excess mass, 3d"
    HELP = """Cuts a voxel model at an elevation or at a depth below the ground, and along a line if you
        give one. The section is a raster whose x is distance and y elevation, so open it in a project
        without a CRS, or look at the report.

        Bodies are the connected cells whose values lie in a range. Each gets its outline, <b>depth_top</b>
        below the ground, <b>top</b> and <b>bottom</b> elevations, <b>volume</b> in m³ and, for density, excess
        <b>mass</b> in kg. A smooth model spreads mass widely, so a narrow range counts only part of it."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addRaster(self.INPUT, "Voxel model", "From 3D inversion.", holds=VOXELS)
        self.addNumber(
            self.ELEVATION,
            "Elevation of the slice (m)",
            "If this and the depth are empty, through the strongest cell.",
        )
        self.addNumber(
            self.DEPTH, "Or depth below the ground (m)", "The slice then follows the topography.", least=0
        )
        add_line(self, optional=True)
        self.addNumber(
            self.LEAST,
            "Bodies: least value (kg/m³ or SI)",
            "If both are empty, beyond half of the strongest value.",
        )
        self.addNumber(self.MOST, "Bodies: greatest value (kg/m³ or SI)", "Give only this for a light body.")
        self.addRasterOutput(self.OUTPUT, "Slice", "In the model's unit.")
        self.addRasterOutput(self.SECTION, "Section", "Needs the line.", optional=True)
        self.addLayerOutput(self.BODIES, "Bodies", "Their outlines, largest first.", POLYGONS, optional=True)
        self.addReport("The section's figure, if there is a line.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            source = run.raster_source()
            (voxels, frame), quantity = read_voxels(source, run.warn), source.quantity(1)
            elevation, depth = (run.optional(name) for name in (self.ELEVATION, self.DEPTH))
            if elevation is not None and depth is not None:
                raise InputError("Give the slice's elevation or its depth, not both.")
            if run.has(self.SECTION) and not run.has(LINE):
                raise InputError("A section needs a line.")
            if elevation is None and depth is None:
                strongest = np.argmax(np.nan_to_num(np.abs(voxels.values)).max(axis=(1, 2)))
                run.chose(
                    self.ELEVATION,
                    elevation := round(float(voxels.mesh.centres[strongest]), 3),
                    "through the strongest cell",
                )
            values = voxels.at_elevation(voxels.ground - (depth or 0) if elevation is None else elevation)
            if np.isnan(values).all():
                top, bottom = voxels.mesh.elevations[[0, -1]]
                raise InputError(
                    f"The slice misses the model, which spans elevations from {top:g} down to {bottom:g} m."
                )
            place = f"{depth:g} m below ground" if elevation is None else f"at {elevation:g} m"
            write_raster(
                run, self.OUTPUT, values, frame, Quantity(f"{quantity.name} {place}", quantity.unit), _whole_range
            )
            if run.has(LINE):
                self._section(run, voxels, frame, quantity)
            if run.has(self.BODIES):
                self._bodies(run, voxels, frame, quantity)
        return run.results

    def _section(self, run: Run, voxels: Voxels, frame: Frame, quantity: Quantity) -> None:
        line, mesh = read_line(run, frame.crs), voxels.mesh
        edges = np.linspace(
            0, line.track.length, int(min(np.ceil(2 * line.track.length / min(mesh.dx, mesh.dy)), 20_000)) + 1
        )
        x, y = transform(
            *line.positions((edges[1:] + edges[:-1]) / 2),
            line.plane.crs,
            frame.crs,
            run.context.transformContext(),
        )
        values = voxels.section(*frame.to_cells(x, y))
        if np.isnan(values).all():
            raise InputError("The line does not cross the model.")
        upright = Frame(
            (0.0, float(edges[1]), 0.0, float(mesh.elevations[0]), 0.0, -float(mesh.thickness.mean())),
            values.shape,
            Crs(),
        )
        write_raster(
            run,
            self.SECTION,
            values[::-1],
            upright,
            Quantity(f"Section of {quantity.mention}", quantity.unit),
            _whole_range,
        )
        write_report(run, lambda: slice_report(values, edges, mesh.elevations, quantity))

    def _bodies(self, run: Run, voxels: Voxels, frame: Frame, quantity: Quantity) -> None:
        given = (run.optional(name) for name in (self.LEAST, self.MOST))
        least, most = (
            in_kilograms(value, run.warn) if value and quantity.unit == "kg/m³" else value for value in given
        )
        if least is None and most is None:
            half = significant(float(voxels.values.flat[np.nanargmax(np.abs(voxels.values))]) / 2)
            least, most = (half, None) if half > 0 else (None, half)
            run.chose(self.LEAST if half > 0 else self.MOST, half, "half of the strongest value")
        solids = voxels.solids(-np.inf if least is None else least, np.inf if most is None else most)
        (run.log if solids else run.warn)(f"{len(solids):,} bodies have values in that range.")
        names = {
            "depth_top": "depth_to_top",
            "top": "top",
            "bottom": "bottom",
            "volume": "volume",
            "mass": "integral",
        }
        columns = {field: np.array([getattr(solid, name) for solid in solids]) for field, name in names.items()}
        columns["mean"] = columns["mass"] / columns["volume"]
        if quantity.unit != "kg/m³":
            columns["mass"] = columns["mass"] * np.nan
        outlines = Shapes(
            (cells_outline(frame, solid.window, solid.footprint) for solid in solids),
            QgsWkbTypes.Type.MultiPolygon,
        )
        write_layer(
            run,
            self.BODIES,
            columns,
            outlines,
            frame.crs,
            Look(Quantity("Bodies"), coloured_polygons("depth_top", columns["depth_top"], "m")),
        )


def _whole_range(values: np.ndarray) -> scales.Scale:
    return scales.diverging(values, percentile=100)
