"""What QGIS loads: the provider and, in QGIS Desktop, the menu."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip

from .processing.provider import GravMagProvider


class GravMagPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: GravMagProvider | None = None
        self.menu: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = GravMagProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            # The bundled models can find their steps only now that the provider is registered.
            self.provider.refreshAlgorithms()

    def initGui(self) -> None:
        from .ui.menu import Menu

        self.initProcessing()
        self.menu = Menu(self.iface, self.provider)

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.menu = None
