"""The map sheet: a print layout of one grid with its overlays."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsColorRampShader,
    QgsLayoutExporter,
    QgsLayoutItemMap,
    QgsLayoutMeasurement,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QRectF

from ..geophysics.basics.errors import InputError
from ..layers import compat
from ..layers.crs import on_earth
from . import sheet_items as items

TRIMMED = "A4, trimmed to the map"
PAPERS = {TRIMMED: (210.0, 297.0), "A4": (210.0, 297.0), "A3": (297.0, 420.0), "Letter": (215.9, 279.4)}
MARGIN, PANEL, TITLE, NOTE, TICKS = 12.0, 46.0, 13.0, 22.0, 7.0


@dataclass(frozen=True)
class Sheet:
    title: str
    bar_title: str
    note: str
    grid: QgsRasterLayer  # with a pseudocolour renderer
    layers: list[QgsMapLayer]  # all of them, topmost first
    metres_per_unit: float
    paper: str


def build_layout(project: QgsProject, sheet: Sheet) -> QgsPrintLayout:
    layout, extent = QgsPrintLayout(project), sheet.grid.extent()
    layout.initializeDefaults()

    def fit(page: tuple[float, float]) -> float:
        """Millimetres for a map unit."""
        width, height = page[0] - 2 * MARGIN - PANEL - TICKS, page[1] - 2 * MARGIN - TITLE - NOTE - TICKS
        return float(min(width / extent.width(), height / extent.height()))

    short, long = PAPERS[sheet.paper]
    page = max((short, long), (long, short), key=fit)
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*page))
    width, height = extent.width() * fit(page), extent.height() * fit(page)
    left = (page[0] - width - PANEL + TICKS) / 2
    frame = QRectF(left, MARGIN + TITLE, width, height)
    view = QgsLayoutItemMap(layout)
    view.setId("Map")
    view.attemptSetSceneRect(frame)
    view.setCrs(sheet.grid.crs())
    view.setLayers(sheet.layers)
    view.setKeepLayerSet(True)
    view.zoomToExtent(extent)
    view.setFrameEnabled(True)
    view.setFrameStrokeWidth(QgsLayoutMeasurement(0.25))
    layout.addLayoutItem(view)
    layout.setReferenceMap(view)
    items.add_grid(view)

    across = page[0] - MARGIN - left
    size = min(15.0, max(8.0, 4.2 * across / max(len(sheet.title), 1)))
    items.add_label(layout, "Title", sheet.title, QRectF(left, MARGIN + 2, across, TITLE - 3), size, bold=True)
    x, bottom = frame.right() + 6, _add_panel(layout, view, sheet, frame, page[1] - MARGIN - NOTE)
    items.add_north_arrow(layout, view, on_earth(sheet.grid.crs()), QRectF(x, bottom - 14, 6, 14))
    items.add_scale_bar(layout, view, sheet.metres_per_unit / fit(page), QRectF(x + 8, bottom - 7, PANEL - 14, 7))
    top = max(frame.bottom() + TICKS + 1, bottom + 3)
    items.add_label(layout, "Note", sheet.note, QRectF(left, top, across, page[1] - top - MARGIN / 2), 6.5)
    if sheet.paper == TRIMMED:
        lines = sum(len(line) // int(across / 1.3) + 1 for line in sheet.note.splitlines())
        layout.itemById("Note").attemptResize(QgsLayoutSize(across, 3.0 * lines + 1))
        layout.pageCollection().page(0).setPageSize(QgsLayoutSize(page[0], top + 3.0 * lines + MARGIN))
    return layout


def _add_panel(
    layout: QgsPrintLayout, view: QgsLayoutItemMap, sheet: Sheet, frame: QRectF, lowest: float
) -> float:
    """The colour bar and the legend, beside the map. Returns where the panel ends, with room for the scale."""
    x, legend, legend_height = frame.right() + 6, None, 0.0
    if vectors := [layer for layer in sheet.layers if compat.is_vector(layer)]:
        legend = items.add_legend(layout, view, vectors, QRectF(x, 0, PANEL - 6, 1))
        legend_height = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize().height() + 4
    bar_height = min(max(frame.height() - legend_height - 20, 58), 100)
    shader = sheet.grid.renderer().shader().rasterShaderFunction()
    stops = [(stop.value, stop.color) for stop in shader.colorRampItemList()]
    stepped = shader.colorRampType() != QgsColorRampShader.Type.Interpolated
    items.add_colour_bar(layout, stops, stepped, sheet.bar_title, QRectF(x, frame.y() - 5, PANEL - 6, bar_height))
    if legend is not None:
        legend.attemptSetSceneRect(QRectF(x, frame.y() + bar_height - 1, PANEL - 6, legend_height))
    return float(min(max(frame.bottom(), frame.y() + bar_height + legend_height + 15), lowest + NOTE / 2))


def export_layout(layout: QgsPrintLayout, path: Path, dpi: float) -> None:
    exporter = QgsLayoutExporter(layout)
    if path.suffix.lower() == ".pdf":
        settings = QgsLayoutExporter.PdfExportSettings()
        settings.dpi = dpi
        settings.appendGeoreference = settings.exportMetadata = False
        written = exporter.exportToPdf(str(path), settings) == QgsLayoutExporter.ExportResult.Success
    else:
        image = exporter.renderPageToImage(0, dpi=dpi)
        written = not image.isNull() and image.save(str(path))
    if not written:
        raise InputError("The sheet cannot be written. Choose a .pdf or .png file, or a lower resolution.")
