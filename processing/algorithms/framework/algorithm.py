"""What all GravMag algorithms share: identity, help, and short ways to declare parameters."""

from __future__ import annotations

import html
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, Union

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

from ...formats.grids.opening import why_not_a_raster
from ...layers.compat import takes_python_widgets
from ...layers.provenance import PLUGIN_FOLDER
from ...layers.quantities import ANYTHING, Expectation
from ...presentation.manual import page_url
from .parameter_hints import EXACT, LAYER, LIKELY, PRESELECT, use_own_widget

if TYPE_CHECKING:
    from typing_extensions import TypeAlias

    from .run import Run

Parameters = dict[str, Any]
Context: TypeAlias = QgsProcessingContext
Feedback: TypeAlias = QgsProcessingFeedback
Results = dict[str, Any]
Holds: TypeAlias = Union[Expectation, Callable[["Run"], Expectation]]  # a function, if other parameters decide it
Option = TypeVar("Option")

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
RASTERS = QgsProcessing.SourceType.TypeRaster
TABLE = QgsProcessing.SourceType.TypeVector


@dataclass(frozen=True)
class Group:
    """A toolbox group. Its id also names its icon and its page of the manual."""

    id: str
    title: str


class Algorithm(QgsProcessingAlgorithm):
    INPUT = "INPUT"
    BAND = "BAND"
    OUTPUT = "OUTPUT"
    REPORT = "REPORT"

    ID: str
    TITLE: str
    GROUP: Group
    TAGS: str
    HELP: str  # paragraphs of HTML, parted by blank lines

    def __init__(self) -> None:
        super().__init__()
        #: For each raster or field, the quantity that it must hold.
        self.holds: dict[str, Holds] = {}

    def checkSettings(self, run: Run) -> None:
        """Refuse settings that cannot work with any data. A bundled model asks this before its first step."""

    def checkParameterValues(self, parameters: Parameters, context: Context) -> tuple[bool, str]:
        valid, message = super().checkParameterValues(parameters, context)
        if valid:
            return valid, message
        reasons = (self.unreadableGrid(parameters, each.name(), context) for each in self.parameterDefinitions())
        return False, next(filter(None, reasons), message)

    def unreadableGrid(self, parameters: Parameters, name: str, context: Context) -> str:
        """Why a file given for a raster cannot be opened, where QGIS would say that it is not found; or empty."""
        definition = self.parameterDefinition(name)
        kind = definition.type()
        if kind not in ("raster", "layer") and not (kind == "multilayer" and definition.layerType() == RASTERS):
            return ""
        hints = QgsProcessingUtils.LayerHint
        hint = hints.UnknownType if kind == "layer" else hints.Raster
        given = parameters.get(name)
        for value in given if isinstance(given, list) else [given]:
            if not (isinstance(value, str) and os.path.isfile(value)):
                continue
            if QgsProcessingUtils.mapLayerFromString(value, context, True, hint) is None:
                return why_not_a_raster(Path(value))
        return ""

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.tr(self.TITLE)

    def group(self) -> str:
        return self.tr(self.GROUP.title)

    def groupId(self) -> str:
        return self.GROUP.id

    def tags(self) -> list[str]:
        return [tag.strip() for tag in self.tr(self.TAGS).split(",")]

    def shortHelpString(self) -> str:
        # QGIS makes a paragraph of each line.
        return "\n".join(" ".join(paragraph.split()) for paragraph in self.tr(self.HELP).split("\n\n"))

    def helpUrl(self) -> str:
        return page_url(self.GROUP.id, self.ID)

    def svgIconPath(self) -> str:
        return str(PLUGIN_FOLDER / "icons" / f"{self.GROUP.id}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def tr(self, text: str) -> str:
        # Qt 5's binding takes source text as ASCII only.
        return str(QCoreApplication.translate("GravMag", text)) if text.isascii() else text

    def add(self, parameter: QgsProcessingParameterDefinition, help_: str, advanced: bool = False) -> None:
        parameter.setDescription(self.tr(parameter.description()))
        parameter.setHelp(html.escape(self.tr(help_), quote=False))
        if advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def addNumber(
        self,
        name: str,
        label: str,
        help_: str,
        default: float | None = None,
        *,
        least: float | None = None,
        most: float | None = None,
        integer: bool = False,
        required: bool = False,
        advanced: bool = False,
    ) -> None:
        """A number, which is optional unless it has a default or is ``required``."""
        kinds = QgsProcessingParameterNumber.Type
        parameter = QgsProcessingParameterNumber(
            name, label, kinds.Integer if integer else kinds.Double, default, default is None and not required
        )
        if least is not None:
            parameter.setMinimum(least)
        if most is not None:
            parameter.setMaximum(most)
        self.add(parameter, help_, advanced)

    def addChoice(
        self, name: str, label: str, help_: str, options: Sequence[str], default: int = 0, advanced: bool = False
    ) -> None:
        translated = [self.tr(option) for option in options]
        self.add(QgsProcessingParameterEnum(name, label, translated, defaultValue=default), help_, advanced)

    def addSwitch(self, name: str, label: str, help_: str, default: bool = False, advanced: bool = False) -> None:
        self.add(QgsProcessingParameterBoolean(name, label, default), help_, advanced)

    def addText(self, name: str, label: str, help_: str, advanced: bool = False, multiline: bool = False) -> None:
        self.add(QgsProcessingParameterString(name, label, multiLine=multiline, optional=True), help_, advanced)

    def addFile(self, name: str, label: str, help_: str) -> None:
        # QGIS's default filter would refuse a file without an extension.
        self.add(QgsProcessingParameterFile(name, label, fileFilter="All files (*)"), help_)

    def addCrs(self, name: str, label: str, help_: str, advanced: bool = False) -> None:
        self.add(QgsProcessingParameterCrs(name, label, optional=True), help_, advanced)

    def addSource(
        self, name: str, label: str, help_: str, kind: Any = POINTS, optional: bool = False, advanced: bool = False
    ) -> None:
        self.add(QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional), help_, advanced)

    def addField(
        self,
        name: str,
        label: str,
        help_: str,
        parent: str = INPUT,
        optional: bool = False,
        advanced: bool = False,
        *,
        likely: Sequence[str] = (),
        exact: bool = False,
        preselect: bool = True,
        holds: Holds = ANYTHING,
    ) -> None:
        """A field of any type, since a CSV's numbers arrive as text.

        A dialog starts on the field with a ``likely`` name, and a run finds it if none is given. Unless ``exact``,
        a name may go on, as height_m does. Do not ``preselect`` a field that would override another parameter.
        """
        may_be_raster = self.parameterDefinition(parent).type() == "layer"
        if not may_be_raster:
            field = QgsProcessingParameterField(name, label, None, parent, optional=optional)
        elif takes_python_widgets():  # QGIS crashes on a field whose parent is a raster, so it is not told of one
            field = QgsProcessingParameterField(name, label, optional=optional)
        else:  # without our widget, the name must be typed
            field = QgsProcessingParameterString(name, label, optional=optional)
        field.setMetadata(
            {LAYER: parent, LIKELY: list(likely), EXACT: exact, PRESELECT: preselect and bool(likely)}
        )
        if (likely and preselect) or may_be_raster:
            use_own_widget(field)
        self.add(field, help_, advanced)
        self.holds[name] = holds

    def addRaster(
        self, name: str, label: str, help_: str, optional: bool = False, advanced: bool = False, *, holds: Holds
    ) -> None:
        self.add(QgsProcessingParameterRasterLayer(name, label, optional=optional), help_, advanced)
        self.holds[name] = holds

    def addGridInput(
        self, label: str = "Grid", help_: str = "A gravity or magnetic anomaly, in any CRS.", *, holds: Holds
    ) -> None:
        self.addRaster(self.INPUT, label, help_, holds=holds)
        self.addBand(self.BAND, self.INPUT)

    def addBand(self, name: str, parent: str, label: str = "Band") -> None:
        band = QgsProcessingParameterBand(name, label, 1, parent, optional=True)
        if self.parameterDefinition(parent).type() == "layer":  # QGIS's own box complains of points
            use_own_widget(band)
        self.add(band, "The band to read.", True)

    def addGridOrPoints(self, field: str, *, likely: Sequence[str], holds: Holds) -> None:
        layer = QgsProcessingParameterMapLayer(self.INPUT, "Grid or stations", types=[RASTERS, POINTS])
        self.add(layer, "An anomaly, as a raster or as points.")
        self.holds[self.INPUT] = holds
        self.addField(field, "Value field", "For stations.", optional=True, likely=likely, holds=holds)
        self.addBand(self.BAND, self.INPUT)

    def addRasterOutput(
        self, name: str, label: str, help_: str, optional: bool = False, by_default: bool = False
    ) -> None:
        self.add(
            QgsProcessingParameterRasterDestination(name, label, None, optional, by_default or not optional), help_
        )

    def addLayerOutput(
        self,
        name: str,
        label: str,
        help_: str,
        kind: Any = POINTS,
        optional: bool = False,
        by_default: bool = False,
    ) -> None:
        self.add(
            QgsProcessingParameterFeatureSink(name, label, kind, None, optional, by_default or not optional), help_
        )

    def addFileOutput(
        self, name: str, label: str, help_: str, kinds: str, optional: bool = False, by_default: bool = False
    ) -> None:
        self.add(
            QgsProcessingParameterFileDestination(name, label, kinds, None, optional, by_default or not optional),
            help_,
        )

    def addReport(self, help_: str) -> None:
        self.addFileOutput(self.REPORT, "Report", help_, "HTML files (*.html)", optional=True, by_default=True)

    def addNumberOutput(self, name: str, label: str) -> None:
        self.addOutput(QgsProcessingOutputNumber(name, self.tr(label)))

    def addFieldNameOutput(self, name: str, label: str) -> None:
        """Lets a model's next step find a field even if it had to take a suffix."""
        self.addOutput(QgsProcessingOutputString(name, self.tr(label)))

    def parameterAsOptional(self, parameters: Parameters, name: str, context: Context) -> float | None:
        """A number, or None if it is left to be derived."""
        if not self.parameterAsString(parameters, name, context):
            return None
        value = float(self.parameterAsDouble(parameters, name, context))
        if not math.isfinite(value):
            raise QgsProcessingException(f"{name} must be a finite number.")
        return value
