"""The docked window of the section editor."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from qgis.core import QgsApplication, QgsGeometry, QgsMapLayer, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QDate, Qt, QTimer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDockWidget,
    QLabel,
    QProgressDialog,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from ...processing.geophysics.basics.errors import Cancelled, InputError
from ...processing.geophysics.basics.progress import Progress
from ...processing.layers.crs import wkt
from .body_table import BodyTable
from .data_form import DataForm
from .document import SectionDocument, create_layer
from .map_link import MapLink
from .model_layers import is_model, new_path
from .observations import with_igrf
from .settings import Settings
from .view import SectionView

GESTURES = (
    "Drag a vertex or a body. Double-click an edge to add a vertex; right-click one to remove it. The wheel zooms."
)


class SectionDock(QDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("GravMag Section Editor", iface.mainWindow())
        self.setObjectName("GravMagSectionEditor")
        self._iface = iface
        self._project = QgsProject.instance()
        self._canvas = iface.mapCanvas()
        self.document: SectionDocument | None = None
        self.view = SectionView()
        self.table = BodyTable()
        self.form = DataForm()
        self.link = MapLink(self._canvas)
        self.models = QComboBox()
        self.status = QLabel()
        self.tabs = QTabWidget()
        self.buttons: dict[str, Any] = {}
        self._starts_new = False
        # Waits for the run that replaced a layer's data to end.
        self._rereader = QTimer(self, singleShot=True, timeout=self._reread)
        self._lay_out()
        self._connect()
        self._watch(list(self._project.mapLayers().values()))
        self._list_models()

    def _lay_out(self) -> None:
        bar = QToolBar()
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.setIconSize(self._iface.iconSize(True))
        self.models.setMinimumContentsLength(12)
        bar.addWidget(self.models)
        entries: list[tuple[str, str, Callable[[], Any]]] = [
            ("New section", "/mActionFileNew.svg", lambda: self._draw_line(True)),
            ("Redraw line", "/mActionCaptureLine.svg", lambda: self._draw_line(False)),
            ("Add body", "/mActionCapturePolygon.svg", self._toggle_adding),
            ("Delete body", "/mActionDeleteSelected.svg", self._delete_body),
            ("Undo", "/mActionUndo.svg", lambda: self._step(-1)),
            ("Redo", "/mActionRedo.svg", lambda: self._step(1)),
            ("Fit properties", "/mActionCalculateField.svg", lambda: self._fit(vertices=False)),
            ("Fit shapes", "/mActionVertexTool.svg", lambda: self._fit(vertices=True)),
        ]
        for text, icon, act in entries:
            self.buttons[text] = bar.addAction(QgsApplication.getThemeIcon(icon), text)
            self.buttons[text].triggered.connect(lambda _=False, act=act: act())
        self.buttons["Add body"].setCheckable(True)
        form = QScrollArea()
        form.setWidget(self.form)
        form.setWidgetResizable(True)
        self.tabs.addTab(form, "Data")
        self.tabs.addTab(self.table, "Bodies")
        splitter = QSplitter()
        splitter.addWidget(self.view)
        splitter.addWidget(self.tabs)
        splitter.setSizes([900, 400])
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setMinimumWidth(1)
        whole = QWidget()
        layout = QVBoxLayout(whole)
        layout.setContentsMargins(2, 0, 2, 0)
        for widget, stretch in ((bar, 0), (splitter, 1), (self.status, 0)):
            layout.addWidget(widget, stretch)
        self.setWidget(whole)

    def _outside_signals(self) -> list[tuple[Any, Any]]:
        return [
            (self._project.layersAdded, self._list_models),
            (self._project.layersAdded, self._watch),
            (self._project.layersRemoved, self._list_models),
            (self._project.layerWillBeRemoved[str], self._forget),
            (self._canvas.xyCoordinates, self._follow_map),
            (self._canvas.destinationCrsChanged, self._show_line),
        ]

    def _connect(self) -> None:
        for signal, slot in [
            *self._outside_signals(),
            (self.visibilityChanged, self._show_line),
            (self.models.activated, lambda _: self.open(self.models.currentData())),
            (self.link.tool.drawn, self._take_line),
            (self.form.edited, self._take_form),
            (self.form.wants_igrf, self._take_igrf),
            (self.table.edited, self.view.commit),
            (self.table.currentCellChanged, lambda row, *_: self._select(row)),
            (self.view.picked, self._select),
            (self.view.hovered, self._hover),
            (self.view.finished_adding, lambda: self.buttons["Add body"].setChecked(False)),
            (self.view.failed, self._complain),
            (self.table.failed, self._complain),
        ]:
            signal.connect(slot)
        self.view.shortcuts = [
            (QKeySequence.StandardKey.Undo, self.buttons["Undo"]),
            (QKeySequence.StandardKey.Redo, self.buttons["Redo"]),
            (QKeySequence.StandardKey.Delete, self.buttons["Delete body"]),
        ]

    def dispose(self) -> None:
        for signal, slot in self._outside_signals():
            signal.disconnect(slot)
        self.open(None)
        self.link.remove()

    def _complain(self, message: str) -> None:
        self._iface.messageBar().pushWarning("GravMag", html.escape(message, quote=False))

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._complain(str(error))

    def _list_models(self, *_: Any) -> None:
        self.models.clear()
        for layer in self._project.mapLayers().values():
            if is_model(layer):
                self.models.addItem(layer.name(), layer.id())
        self.models.setCurrentIndex(self.models.findData(self.document.layer.id()) if self.document else -1)
        self._update()

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            layer.dataSourceChanged.connect(self._rereader.start)

    def _reread(self) -> None:
        if self.document:
            with self._reporting():
                self.document.refresh()

    def _forget(self, layer_id: str) -> None:
        if self.document and self.document.layer.id() == layer_id:
            self.open(None)

    def open(self, layer_id: str | None) -> None:
        if self.document:
            self.document.close()
        self.document = self.view.document = None
        layer = self._project.mapLayer(layer_id or "")
        if layer is not None:
            with self._reporting():
                settings = Settings.of_layer(layer) or self.form.applied_to(Settings())
                self.document = self.view.document = SectionDocument(layer, settings, self._project)
                self.document.changed.connect(self._update)
                self.form.show_settings(settings)
                self.document.refresh()
                if self._doubt():
                    self._complain(self._doubt())
        self._list_models()
        self._show_line()

    def _update(self) -> None:
        document = self.document
        bodies = document.saved if document else []
        self.table.show_bodies(bodies)
        self.view.selected = min(self.view.selected, len(bodies) - 1)
        placed = bool(document and document.observations)
        misfit = document.misfit if document else None
        enabled = {
            "Redraw line": document,
            "Add body": placed,
            "Delete body": self.view.selected >= 0,
            "Undo": document and document.can_step(-1),
            "Redo": document and document.can_step(1),
            "Fit properties": bodies and misfit is not None,
            "Fit shapes": bodies and misfit is not None,
        }
        for text, allowed in enabled.items():
            self.buttons[text].setEnabled(bool(allowed))
        status = f"{document.fit_doubt} {self._doubt()}".strip() if document else ""
        if placed and not status:
            status = GESTURES
        if document and misfit is not None:
            status = f"RMS misfit {misfit:.3g} {document.settings.quantity.unit}.  {status}"
        self.status.setText(status)
        self.status.setToolTip(f"<p>{html.escape(status)}</p>")  # a narrow window cuts the line short
        self.view.update()

    def _doubt(self) -> str:
        return self.document.observations.doubt if self.document and self.document.observations else ""

    def _show_line(self, *_: Any) -> None:
        self.link.show_line(self.document.observations if self.document and self.isVisible() else None)

    def _configure(self, settings: Settings) -> None:
        with self._reporting():
            if self.document:
                earlier = self._doubt()
                self.document.configure(settings)
                if self._doubt() not in ("", earlier):
                    self._complain(self._doubt())
        self._show_line()

    def _take_form(self) -> None:
        if self.document:
            self._configure(self.form.applied_to(self.document.settings))

    def _take_igrf(self, date: QDate) -> None:
        if self.document and self.document.observations:
            with self._reporting():
                self.form.show_settings(with_igrf(self.document.settings, self.document.observations, date))
                self._take_form()

    def _draw_line(self, starts_new: bool) -> None:
        self._starts_new = starts_new
        self._canvas.setMapTool(self.link.tool)
        self.status.setText("Click the start of the line on the map, then its end.")

    def _take_line(self, geometry: QgsGeometry) -> None:
        self._iface.actionPan().trigger()
        if self._starts_new:
            path = new_path(self._project, self)
            if path is None:
                return
            with self._reporting():
                self.open(create_layer(path, self._project).id())
                self._starts_new = False
        if self.document and not self._starts_new:
            crs = wkt(self._canvas.mapSettings().destinationCrs())
            self._configure(replace(self.form.applied_to(self.document.settings), line=geometry.asWkt(), crs=crs))

    def _toggle_adding(self) -> None:
        self.view.sketch = [] if self.buttons["Add body"].isChecked() else None
        self.view.setFocus()
        self.status.setText(
            "Click the body's corners in the section, then right-click. Corners snap to other bodies."
        )

    def _select(self, number: int) -> None:
        self.view.selected = number
        if number >= 0:
            self.tabs.setCurrentWidget(self.table)
        if self.table.currentRow() != number:
            self.table.setCurrentCell(number, 0)
        self._update()

    def _delete_body(self) -> None:
        if self.document:
            self.view.commit(
                [body for number, body in enumerate(self.document.bodies) if number != self.view.selected]
            )

    def _step(self, by: int) -> None:
        with self._reporting():
            if self.document:
                self.document.step(by)

    def _fit(self, vertices: bool) -> None:
        dialog = QProgressDialog("Fitting…", "Cancel", 0, 0, self)
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.show()

        def report(_: float) -> None:
            QgsApplication.processEvents()
            if dialog.wasCanceled():
                raise Cancelled

        with self._reporting(), suppress(Cancelled):
            if self.document:
                self.document.fit(not vertices, vertices, Progress(report))
                if self.document.fit_doubt:
                    self._complain(self.document.fit_doubt)
        dialog.close()
        dialog.deleteLater()

    def _hover(self, distance: float) -> None:
        self.view.cursor_distance = distance
        self.view.update()
        self.link.mark(distance)

    def _follow_map(self, point: QgsPointXY) -> None:
        self._hover(self.link.distance_of(point))
