"""Slices, sections and bodies of a voxel model."""

from __future__ import annotations

from qgis.core import QgsWkbTypes

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.units import in_kilograms
from ...geophysics.forward.voxels import Voxels
from ...geophysics.modelling.slice_model import (
    cut_section,
    find_bodies,
    measure_bodies,
    require_one_level,
    section_edges,
    slice_model,
)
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
            voxels, frame = read_voxels(source, run.warn)
            quantity = source.quantity(1)
            elevation = run.optional(self.ELEVATION)
            depth = run.optional(self.DEPTH)
            require_one_level(elevation, depth)
            if run.has(self.SECTION) and not run.has(LINE):
                raise InputError("A section needs a line.")

            cut = slice_model(voxels, elevation, depth, run.chose)

            place = f"{depth:g} m below ground" if cut.elevation is None else f"at {cut.elevation:g} m"
            sliced = Quantity(f"{quantity.name} {place}", quantity.unit)
            write_raster(run, self.OUTPUT, cut.values, frame, sliced, _whole_range)
            if run.has(LINE):
                self._section(run, voxels, frame, quantity)
            if run.has(self.BODIES):
                self._bodies(run, voxels, frame, is_density=quantity.unit == "kg/m³")
        return run.results

    def _section(self, run: Run, voxels: Voxels, frame: Frame, quantity: Quantity) -> None:
        mesh = voxels.mesh
        line = read_line(run, frame.crs)
        edges = section_edges(mesh, line.track.length)
        middles = (edges[1:] + edges[:-1]) / 2
        x, y = transform(*line.positions(middles), line.plane.crs, frame.crs, run.context.transformContext())
        values = cut_section(voxels, *frame.to_cells(x, y))

        geotransform = (0.0, float(edges[1]), 0.0, float(mesh.elevations[0]), 0.0, -float(mesh.thickness.mean()))
        upright = Frame(geotransform, values.shape, Crs())
        section = Quantity(f"Section of {quantity.mention}", quantity.unit)
        write_raster(run, self.SECTION, values[::-1], upright, section, _whole_range)
        write_report(run, lambda: slice_report(values, edges, mesh.elevations, quantity))

    def _bodies(self, run: Run, voxels: Voxels, frame: Frame, is_density: bool) -> None:
        def limit(name: str) -> float | None:
            value = run.optional(name)
            return in_kilograms(value, run.warn) if value and is_density else value

        solids = find_bodies(voxels, limit(self.LEAST), limit(self.MOST), run, run.chose)
        columns = measure_bodies(solids, is_density)
        outlines = (cells_outline(frame, solid.window, solid.footprint) for solid in solids)
        look = Look(Quantity("Bodies"), coloured_polygons("depth_top", columns["depth_top"], "m"))
        write_layer(run, self.BODIES, columns, Shapes(outlines, QgsWkbTypes.Type.MultiPolygon), frame.crs, look)


def _whole_range(values: Array) -> scales.Scale:
    return scales.diverging(values, percentile=100)
