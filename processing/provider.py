"""The provider that lists GravMag's algorithms and bundled models in the toolbox."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms.catalogue import ALGORITHMS
from .algorithms.framework.bundled_model import BundledModel
from .geophysics.basics.lazy import scipy_advice
from .layers.compat import format_and_extension
from .layers.provenance import PLUGIN_FOLDER, plugin_version
from .layers.raster_writer import DRIVERS

_WITHOUT_FIELDS = ("000", "dgn", "dxf", "gpx", "xml", "itf", "xtf", "ili")
MODELS_FOLDER = PLUGIN_FOLDER / "processing" / "models"


class GravMagProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "gravmag"

    def name(self) -> str:
        return "GravMag"

    def longName(self) -> str:
        return "GravMag: gravity and magnetic surveys"

    def versionInfo(self) -> str:
        return plugin_version()

    def svgIconPath(self) -> str:
        return str(PLUGIN_FOLDER / "icons" / "gravmag.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def warningMessage(self) -> str:
        return "" if find_spec("scipy") else scipy_advice("it is not installed")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(DRIVERS)

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[Any]:
        """QGIS 4 asks this in the place of the method above."""
        return [format_and_extension(driver, extension) for extension, driver in DRIVERS.items()]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return [kind for kind in super().supportedOutputVectorLayerExtensions() if kind not in _WITHOUT_FIELDS]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
        for path in sorted(MODELS_FOLDER.glob("*.model3")):
            model = BundledModel()
            if model.fromFile(str(path)):
                self.addAlgorithm(model)
