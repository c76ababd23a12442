"""Joining grids into one."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...geophysics.basics.errors import InputError
from ...geophysics.gridding.grid_merging import Levelling, Piece, merge_grids, merged_lattice, require_several
from ...layers.crs import NO_CRS_ADVICE, Crs, bounds_of, crs_name, utm_zone, working_scale
from ...layers.metric import MetricPlane
from ...layers.quantities import require_alike
from ...layers.raster import Raster, RasterSource
from ...layers.warping import outline, warp
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .gridder import CELL_SIZE, TARGET_CRS, Gridder


class MergeGrids(Gridder):
    LEVELLING = "LEVELLING"
    BLEND_DISTANCE = "BLEND_DISTANCE"

    ID = "mergegrids"
    TITLE = "Merge grids"
    TAGS = "mosaic, knit, stitch, join, blend, feather, level, compile"
    HELP = """Joins surveys of any CRS and cell size into one grid. The first keeps its level, and the
        others are shifted, or shifted and tilted, until they agree where they overlap. Finer grids are
        then laid over coarser ones and faded in from their edges.

        The grids should hold the same quantity at about the same height; continue them first if they do
        not. Tilting needs overlaps that are wide as well as long."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        rasters = QgsProcessing.SourceType.TypeRaster
        self.add(QgsProcessingParameterMultipleLayers(self.INPUT, "Grids", rasters), "The first is the reference.")
        self.addChoice(
            self.LEVELLING,
            "Remove",
            "What is fitted on the overlaps.",
            ["Offsets", "Offsets and trends", "Nothing"],
        )
        self.addNumber(CELL_SIZE, "Cell size (m)", "If empty, that of the finest grid.", least=0)
        self.addNumber(
            self.BLEND_DISTANCE,
            "Width of the blend (m)",
            "If empty, ten cells of the coarsest grid.",
            least=0,
            advanced=True,
        )
        self.addExtent()
        self.addTargetCrs()
        self.addMask()
        self.addRasterOutput(self.OUTPUT, "Merged grid", "On the first grid's level.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            sources = self._sources(run)
            rasters = [source.read(1, run.warn) for source in sources]
            require_alike([(source.name, source.quantity(1)) for source in sources], run.warn)
            crs = self._crs(run, rasters[0])
            x, y = np.hstack([outline(raster.frame, crs, context.transformContext()) for raster in rasters])
            plane = MetricPlane(crs, working_scale(crs, bounds_of(x, y), "The merged grid", run.warn))
            data = bounds_of(x * plane.scale.x, y * plane.scale.y)
            pieces = [_piece(run, source.name, raster, plane) for source, raster in zip(sources, rasters)]
            lattice = merged_lattice(pieces, data, self.extent(run, plane), run.optional(CELL_SIZE), run.chose)
            merged = merge_grids(
                pieces,
                lattice,
                run.option(self.LEVELLING, [Levelling.OFFSETS, Levelling.TRENDS, Levelling.NONE]),
                run.optional(self.BLEND_DISTANCE),
                run,
                run.chose,
                run.progress.part(0.1, 0.85),
            )
            frame = plane.frame(lattice)
            merged[self.masked(run, frame, np.isnan(merged))] = np.nan
            write_raster(run, self.OUTPUT, merged, frame, rasters[0].quantity)
        return run.results

    def _sources(self, run: Run) -> list[RasterSource]:
        """Two or more, which all have a CRS or all lack one."""
        layers = self.parameterAsLayerList(run.parameters, self.INPUT, run.context)
        sources = [RasterSource(layer) for layer in layers]
        require_several(len(sources))
        lacking = [source.name for source in sources if not source.frame.crs.isValid()]
        if 0 < len(lacking) < len(sources):
            raise InputError(f"{lacking[0]} has no CRS. {NO_CRS_ADVICE}")
        return sources

    def _crs(self, run: Run, first: Raster) -> Crs:
        """That asked for, or else the first grid's own or its UTM zone."""
        crs = self.parameterAsCrs(run.parameters, TARGET_CRS, run.context)
        if crs.isValid():
            return crs
        crs = first.frame.crs
        if crs.isGeographic():
            x, y = outline(first.frame, crs, run.context.transformContext())
            crs = utm_zone(x, y, crs)
        if crs.isValid():
            run.chose(TARGET_CRS, crs_name(crs), "from the first grid")
        return crs


def _piece(run: Run, name: str, raster: Raster, plane: MetricPlane) -> Piece:
    context = run.context.transformContext()
    return Piece(name, raster.grid, lambda lattice: warp(raster, plane.frame(lattice), context))
