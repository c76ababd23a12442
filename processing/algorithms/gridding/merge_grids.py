"""Joining grids into one."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.machine import require_memory
from ...geophysics.basics.rounding import roundest_between, significant
from ...geophysics.gridding.grid_merging import blend_grids, level_grids
from ...layers.crs import NO_CRS_ADVICE, bounds_of, crs_name, utm_zone, working_scale
from ...layers.metric import MetricPlane
from ...layers.quantities import require_alike
from ...layers.raster import Raster, RasterSource
from ...layers.warping import outline, warp
from ..framework.algorithm import Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run
from .gridder import CELL_SIZE, TARGET_CRS, Gridder

OFFSETS, PLANES, AS_THEY_ARE = range(3)
BLENDED_CELLS = 10  # of the coarsest grid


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
            sources = [RasterSource(layer) for layer in self.parameterAsLayerList(parameters, self.INPUT, context)]
            if len(sources) < 2:
                raise InputError("Choose at least two grids to merge.")
            if len({source.frame.crs.isValid() for source in sources}) > 1:
                raise InputError(
                    f"{next(s.name for s in sources if not s.frame.crs.isValid())} has no CRS. {NO_CRS_ADVICE}"
                )
            rasters = [source.read(1, run.warn) for source in sources]
            require_alike([(source.name, source.quantity(1)) for source in sources], run.warn)
            plane, (east, north) = self._plane(run, rasters)
            cells = [min(raster.grid.dx, raster.grid.dy) for raster in rasters]
            finest = roundest_between(0.99 * min(cells), 1.01 * min(cells))
            lattice = self.latticeOver(
                run, plane, bounds_of(east, north), lambda *_: (finest, "that of the finest grid")
            )
            require_memory(8.0 * (len(rasters) + 14) * lattice.size, "Merging", "Choose a larger cell size.")
            frame, grids = plane.frame(lattice), []
            for done, (source, raster) in enumerate(zip(sources, rasters)):
                run.progress(0.1 + 0.5 * done / len(rasters))
                grids.append(warp(raster, frame, context.transformContext()))
                if np.isnan(grids[-1]).all():
                    raise InputError(
                        f"{source.name} has no data within the extent. Remove it or widen the extent."
                    )
            mode = run.choice(self.LEVELLING)
            if mode != AS_THEY_ARE:
                corrections, overlaps = level_grids(grids, mode == PLANES)
                for source, correction in zip(sources[1:], corrections[1:]):
                    if np.isnan(correction):
                        run.warn(
                            f"No overlap joins {source.name} to {sources[0].name}, so their levels may differ."
                        )
                    else:
                        run.log(f"{source.name} is shifted by {correction:+.4g}.")
                for each in overlaps:
                    run.log(
                        f"{sources[each.first].name} and {sources[each.second].name} share {each.cells:,} "
                        f"cells; their RMS difference goes from {each.before:.4g} to {each.after:.4g}."
                    )
            width = run.optional(self.BLEND_DISTANCE)
            if width is None:
                run.chose(
                    self.BLEND_DISTANCE, width := significant(BLENDED_CELLS * max(cells)), "from the coarsest grid"
                )
            coarse_first = sorted(range(len(grids)), key=lambda n: (significant(cells[n]), n), reverse=True)
            merged = blend_grids(
                [grids[n] for n in coarse_first], width / lattice.cell, run.progress.part(0.7, 0.85)
            )
            merged[self.masked(run, frame, np.isnan(merged))] = np.nan
            write_raster(run, self.OUTPUT, merged, frame, rasters[0].quantity)
        return run.results

    def _plane(self, run: Run, rasters: list[Raster]) -> tuple[MetricPlane, np.ndarray]:
        """The plane to merge on, and the east and north of the grids' outermost cells on it."""
        crs, own, context = (
            self.parameterAsCrs(run.parameters, TARGET_CRS, run.context),
            rasters[0].frame.crs,
            run.context.transformContext(),
        )
        if not crs.isValid():
            x, y = outline(rasters[0].frame, own, context)
            crs = utm_zone(x, y, own) if own.isGeographic() else own
            if crs.isValid():
                run.chose(TARGET_CRS, crs_name(crs), "from the first grid")
        x, y = np.concatenate([outline(raster.frame, crs, context) for raster in rasters], axis=1)
        plane = MetricPlane(crs, working_scale(crs, bounds_of(x, y), "The merged grid", run.warn))
        return plane, np.array([x * plane.scale.x, y * plane.scale.y])
