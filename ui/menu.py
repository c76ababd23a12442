"""The GravMag menu, under Plugins."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingProvider, QgsProject
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QMenu

from ..processing.presentation.manual import page_url
from .modeler import OpenInModeler, open_in_modeler
from .sample import SampleRun
from .section.settings import PROPERTY


def _add(menu: QMenu, text: str, act: Callable[[], Any]) -> None:
    menu.addAction(text).triggered.connect(lambda: act())


def _open_dialog(algorithm_id: str) -> None:
    import processing  # QGIS's own plugin

    processing.execAlgorithmDialog(algorithm_id)


class Menu:
    def __init__(self, iface: Any, provider: QgsProcessingProvider) -> None:
        from processing.gui.ProviderActions import ProviderContextMenuActions

        self._iface = iface
        self.sample: SampleRun | None = None
        self.editor: Any = None
        self.menu = iface.pluginMenu().addMenu(provider.icon(), "&GravMag")
        _add(self.menu, "Run the Magadi Sample", self.run_sample)
        _add(self.menu, "Section Editor", self.show_editor)
        self.menu.addSeparator()
        models = [each for each in provider.algorithms() if isinstance(each, QgsProcessingModelAlgorithm)]
        for model in models:
            _add(self.menu, f"{model.displayName()}…", partial(_open_dialog, model.id()))
        modeler = self.menu.addMenu("Open in Modeler")
        for model in models:
            _add(modeler, model.displayName(), partial(self._edit, provider, model.name()))
        self.menu.addSeparator()
        _add(self.menu, "Manual", lambda: QDesktopServices.openUrl(QUrl(page_url("README"))))
        self._toolbox_actions = [OpenInModeler()]
        ProviderContextMenuActions.registerProviderContextMenuActions(self._toolbox_actions)
        QgsProject.instance().readProject.connect(self._reopen_section)
        if warning := provider.warningMessage():
            iface.messageBar().pushWarning("GravMag", warning)

    @staticmethod
    def _edit(provider: QgsProcessingProvider, name: str) -> None:
        open_in_modeler(provider.algorithm(name))  # looked up anew, since a refresh replaces the algorithms

    def run_sample(self) -> None:
        if self.sample is None or self.sample.finished:
            self.sample = SampleRun(self._iface)

    def show_editor(self) -> None:
        from .section.dock import SectionDock

        if self.editor is None:
            self.editor = SectionDock(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.editor)
        self.editor.show()

    def _reopen_section(self, *_: Any) -> None:
        sections = [
            key for key, layer in QgsProject.instance().mapLayers().items() if layer.customProperty(PROPERTY)
        ]
        if sections:
            self.show_editor()
            self.editor.open(sections[0])

    def remove(self) -> None:
        from processing.gui.ProviderActions import ProviderContextMenuActions

        QgsProject.instance().readProject.disconnect(self._reopen_section)
        if self.editor is not None:
            self.editor.dispose()
            self._iface.removeDockWidget(self.editor)
            self.editor.deleteLater()
        ProviderContextMenuActions.deregisterProviderContextMenuActions(self._toolbox_actions)
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        self.menu.deleteLater()
