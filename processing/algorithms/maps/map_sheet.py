"""A finished map as a print layout."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingOutputString,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterVectorLayer,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsSingleBandPseudoColorRenderer,
)

from ...formats.tables.table import unique_names
from ...geophysics.basics.errors import InputError
from ...layers import compat
from ...layers.crs import crs_name
from ...layers.provenance import Provenance, plugin_version
from ...layers.quantities import ANYTHING
from ...layers.raster import Raster, RasterSource
from ...presentation import scales
from ...presentation.raster_style import style_raster
from ...presentation.sheet import PAPERS, Sheet, build_layout, export_layout
from ...presentation.vector_style import plain_stations
from ..framework import groups
from ..framework.algorithm import POINTS, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_file
from ..framework.run import Run
from .processing_note import describe_steps


class MapSheet(Algorithm):
    OVERLAYS = "OVERLAYS"
    STATIONS = "STATIONS"
    TITLE_TEXT = "TITLE"
    NOTE = "NOTE"
    PAPER = "PAPER"
    DPI = "DPI"
    PROJECT = "PROJECT"
    LAYOUT = "LAYOUT"

    ID = "mapsheet"
    TITLE = "Map sheet"
    GROUP = groups.MAPS
    TAGS = "layout, print, pdf, png, figure, colour bar, scale bar, north arrow"
    HELP = """Lays a grid out on a page, with title, colour bar, legend, scale bar, north arrow, coordinates
        and a note of the processing, and exports it.

        The layout is added to the project, under Project, Layouts, where you can go on editing it. Layers
        keep the styles that they have now. The colour bar is drawn once, so run this again after restyling
        the grid."""

    def flags(self) -> Any:
        return super().flags() | compat.no_threading()  # layouts belong to the main thread

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(help_="It sets the map's extent and CRS.", holds=ANYTHING)
        layers = QgsProcessing.SourceType.TypeMapLayer
        self.add(
            QgsProcessingParameterMultipleLayers(self.OVERLAYS, "Other layers", layers, optional=True),
            "Relief, contours, lineaments, depths or geology, topmost first. Polygons go under a blended grid.",
        )
        self.add(
            QgsProcessingParameterVectorLayer(self.STATIONS, "Stations", [POINTS], optional=True), "Drawn as dots."
        )
        self.addText(self.TITLE_TEXT, "Title", "If empty, the grid's quantity.")
        self.addText(
            self.NOTE, "Note", "Such as the data's source; the processing is added to it.", multiline=True
        )
        self.addChoice(self.PAPER, "Paper", "It is turned to suit the grid.", list(PAPERS))
        self.addNumber(
            self.DPI, "Resolution (dpi)", "300 suits print.", 300, least=50, most=1200, integer=True, advanced=True
        )
        self.addFileOutput(self.OUTPUT, "Sheet", "The exported page.", "PDF files (*.pdf);;PNG files (*.png)")
        self.addFileOutput(
            self.PROJECT,
            "Project with the layout",
            "For runs outside QGIS Desktop.",
            "QGIS projects (*.qgz)",
            optional=True,
        )
        self.addOutput(QgsProcessingOutputString(self.LAYOUT, self.tr("Name of the layout")))

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster = run.raster()
            # Exporting from a project of its own leaves the user's untouched if anything fails.
            own_project = QgsProject()
            own_project.setTransformContext(context.transformContext())
            own_project.setCrs(raster.frame.crs)
            name = self._add_sheet(run, own_project, raster)
            layout = own_project.layoutManager().layoutByName(name)
            dpi = run.integer(self.DPI)
            write_file(run, self.OUTPUT, lambda path: export_layout(layout, path, dpi))
            write_file(run, self.PROJECT, lambda path: _save(own_project, path, run))
        if context.project():
            name = self._add_sheet(run, context.project(), raster)
        run.results[self.LAYOUT] = name
        return run.results

    def _add_sheet(self, run: Run, project: QgsProject, raster: Raster) -> str:
        """Add the layout and its layers to a project. Returns the layout's name."""
        given = self.parameterAsRasterLayer(run.parameters, self.INPUT, run.context)
        grid = _in_project(project, given, run, copy=not _has_colours(given))
        if not _has_colours(grid):
            style_raster(grid, scales.equalised(raster.grid.values), raster.quantity.unit, run.band_of())
        layers = _stacked(grid, self._overlays(run, project, given))
        if run.has(self.STATIONS):
            layers.insert(0, self._stations(run, project))
        title = run.text(self.TITLE_TEXT).strip() or raster.quantity.name
        note = self._note(run, raster, grid)
        paper = run.option(self.PAPER, list(PAPERS))
        sheet = Sheet(title, raster.quantity.label, note, grid, layers, abs(raster.frame.scale.x), paper)
        layout = build_layout(project, sheet)
        taken = [each.name() for each in project.layoutManager().layouts()]
        layout.setName(unique_names([*taken, title])[-1])
        project.layoutManager().addLayout(layout)
        if project is not run.context.project():
            project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(grid.extent(), grid.crs()))
        return str(layout.name())

    def _overlays(self, run: Run, project: QgsProject, grid: QgsRasterLayer) -> list[QgsMapLayer]:
        """The other layers, topmost first."""
        if not run.has(self.OVERLAYS):
            return []
        listed = self.parameterAsLayerList(run.parameters, self.OVERLAYS, run.context)
        # Each layer that joins a project goes on top, so the lowest joins first.
        from_below = [_in_project(project, layer, run) for layer in reversed(listed) if layer != grid]
        return from_below[::-1]

    def _stations(self, run: Run, project: QgsProject) -> QgsMapLayer:
        given = self.parameterAsVectorLayer(run.parameters, self.STATIONS, run.context)
        stations = _in_project(project, given, run, copy=True)
        stations.setName("Stations")
        plain_stations(stations)
        return stations

    def _note(self, run: Run, raster: Raster, grid: QgsRasterLayer) -> str:
        coordinates = crs_name(grid.crs()) if grid.crs().isValid() else "no CRS"
        lines = [
            run.text(self.NOTE).strip(),
            describe_steps(raster.provenance.steps),
            f"Coordinates: {coordinates}. Made with GravMag {plugin_version()} and QGIS.",
        ]
        return "\n".join(line for line in lines if line)


def _stacked(grid: QgsRasterLayer, others: list[QgsMapLayer]) -> list[QgsMapLayer]:
    """All the layers, topmost first. Polygons go under a grid that lets them show through."""
    blended = grid.renderer().opacity() < 1
    under = [layer for layer in others if blended and compat.is_polygons(layer)]
    over = [layer for layer in others if layer not in under]
    return [*over, grid, *under]


def _has_colours(layer: QgsRasterLayer) -> bool:
    renderer = layer.renderer()
    if not isinstance(renderer, QgsSingleBandPseudoColorRenderer) or not renderer.shader():
        return False
    ramp = renderer.shader().rasterShaderFunction()
    return bool(ramp) and len(ramp.colorRampItemList()) > 1


def _in_project(project: QgsProject, layer: QgsMapLayer, run: Run, copy: bool = False) -> QgsMapLayer:
    """The layer itself if the project has it and may show it as it is; otherwise a copy, added to the project."""
    if project.mapLayer(layer.id()) is not None and not copy:
        return layer
    twin = layer.clone()
    if run.context.temporaryLayerStore().mapLayer(layer.id()) is not None and layer.providerType() != "memory":
        # Processing opened it from a path, without its style or a telling name.
        twin.loadDefaultStyle()
        made = Provenance.of_layer(layer) if compat.is_vector(layer) else RasterSource(layer).provenance
        twin.setName(made.quantity or Path(layer.source().split("|")[0]).stem)
    return project.addMapLayer(twin)


def _save(project: QgsProject, path: Path, run: Run) -> None:
    lost = [layer.name() for layer in project.mapLayers().values() if layer.providerType() == "memory"]
    if lost:
        run.warn(f"The saved project cannot hold the temporary layer '{lost[0]}'. Save that to a file first.")
    # Layers are stored by paths relative to the file, so it is written in its final folder, not the staging one.
    draft = path.parent.with_name(path.parent.name + path.suffix)
    try:
        if not project.write(str(draft)):
            raise InputError(f"The project cannot be written: {project.error()}")
        draft.replace(path)
    finally:
        for leftover in draft.parent.glob(f"{path.parent.name}?*"):
            leftover.unlink()
