"""The bundled models. Their inputs take label, default and help from the algorithms that they feed."""

from __future__ import annotations

from typing import Any

from gravmag.processing.provider import MODELS_FOLDER, GravMagProvider
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF

COLUMN, ROW = 260, 50


class Model:
    def __init__(self, name: str, description: str) -> None:
        self.model = QgsProcessingModelAlgorithm(name, "Workflows", "workflows")
        self.help = {"ALG_DESC": description, "ALG_CREATOR": "The GravMag developers"}
        self.inputs: list[str] = []
        self.top = 60

    def step(
        self, step_id: str, algorithm: str, asks: str = "", outputs: dict[str, str] | None = None, **links: Any
    ) -> None:
        """``asks`` lists parameters for the user to give, with ! after an optional one that the model needs.

        A link is a fixed value, or an earlier step's result as (step, output).
        """
        child = QgsProcessingModelChildAlgorithm(f"gravmag:{algorithm}")
        child.setChildId(step_id)
        child.setDescription(child.algorithm().displayName())
        for definition in child.algorithm().parameterDefinitions():
            if definition.defaultValue() is not None and not definition.isDestination():
                child.addParameterSources(definition.name(), [Source.fromStaticValue(definition.defaultValue())])
        first_row = self.top
        for asked in asks.split():
            name = asked.rstrip("!")
            definition = child.algorithm().parameterDefinition(name).clone()
            hints = definition.metadata()
            definition.setMetadata({key: hints[key] for key in hints if key != "widget_wrapper"})
            if asked.endswith("!"):
                definition.setFlags(definition.flags() & ~definition.Flag.FlagOptional)
            self._ask(definition, name)
            child.addParameterSources(name, [Source.fromModelParameter(name)])
        for name, link in links.items():
            source = Source.fromChildOutput(*link) if isinstance(link, tuple) else Source.fromStaticValue(link)
            child.addParameterSources(name, [source])
        self.top = max(self.top, first_row + ROW * (1 + len(outputs or {})))
        middle = (first_row + self.top - ROW) / 2
        child.setPosition(QPointF(130 + 1.4 * COLUMN, middle))
        final = {}
        for place, (name, title) in enumerate((outputs or {}).items()):
            final[title] = QgsProcessingModelOutput(title, title)
            final[title].setChildId(step_id)
            final[title].setChildOutputName(name)
            final[title].setPosition(QPointF(130 + 2.6 * COLUMN, middle + ROW * (place + 0.5)))
            self.help[f"{step_id}:{title}"] = child.algorithm().parameterDefinition(name).help()
        child.setModelOutputs(final)
        self.model.addChildAlgorithm(child)

    def _ask(self, definition: Any, name: str) -> None:
        if name in self.inputs:
            return
        component = QgsProcessingModelParameter(name)
        component.setPosition(QPointF(130, self.top))
        self.top += ROW
        self.inputs.append(name)
        self.help[name] = definition.help()
        self.model.addModelParameter(definition, component)

    def save(self) -> None:
        self.model.setParameterOrder(self.inputs)
        self.model.setHelpContent(self.help)
        self.model.updateDestinationParameters()
        valid, problems = self.model.validate()
        if not valid:
            raise SystemExit("\n".join(problems))
        self.model.toFile(str(MODELS_FOLDER / f"{self.model.name().lower().replace(' ', '_')}.model3"))


def stations_to_structure() -> Model:
    model = Model(
        "Stations to structure",
        "Reduces gravity stations to the Bouguer anomaly (complete, if a terrain field is given), grids it, "
        "and maps its tilt and Euler depths. Open a table of stations with Import table first.",
    )
    model.step(
        "reduce",
        "reducegravity",
        "INPUT GRAVITY_FIELD HEIGHT_FIELD TERRAIN_FIELD GRAVITY_UNITS DENSITY",
        {"OUTPUT": "Stations"},
    )
    model.step(
        "grid",
        "minimumcurvature",
        "CELL_SIZE",
        {"OUTPUT": "Bouguer anomaly"},
        INPUT=("reduce", "OUTPUT"),
        FIELD=("reduce", "ANOMALY_FIELD"),
    )
    model.step("tilt", "tilt", "", {"OUTPUT": "Tilt"}, INPUT=("grid", "OUTPUT"))
    model.step(
        "euler", "euler", "STRUCTURAL_INDEX WINDOW TOLERANCE", {"OUTPUT": "Euler depths"}, INPUT=("grid", "OUTPUT")
    )
    return model


def meter_to_bouguer() -> Model:
    model = Model(
        "Meter file to complete Bouguer anomaly",
        "Reads a CG-5, CG-6 or Burris dump, adjusts it to an absolute base, places the stations by name on GPS "
        "points, corrects for the terrain of a DEM and reduces to the complete Bouguer anomaly.",
    )
    model.step("read", "importgravimeter", "INPUT MORE_FILES UTC_OFFSET")
    model.step(
        "adjust",
        "adjustgravity",
        "BASE_VALUES! POSITIONS POSITION_STATION_FIELD POSITION_HEIGHT_FIELD",
        {"REPORT": "Adjustment report"},
        INPUT=("read", "OUTPUT"),
    )
    model.step(
        "terrain", "terraincorrection", "DEM DENSITY SEA", INPUT=("adjust", "OUTPUT"), HEIGHT_FIELD="height"
    )
    model.step(
        "reduce",
        "reducegravity",
        "DENSITY",
        {"OUTPUT": "Complete Bouguer anomaly"},
        INPUT=("terrain", "OUTPUT"),
        GRAVITY_FIELD="gravity",
        HEIGHT_FIELD="height",
        TERRAIN_FIELD=("terrain", "TERRAIN_FIELD"),
    )
    return model


def aeromagnetic_interpretation() -> Model:
    model = Model(
        "Aeromagnetic interpretation",
        "Reduces a total-field anomaly grid to the pole and maps its tilt. The analytic signal and the Euler "
        "depths come from the grid as measured, since they need no reduction. Give the date or the two angles.",
    )
    model.step("pole", "reducetopole", "INPUT DATE INCLINATION DECLINATION", {"OUTPUT": "Reduced to the pole"})
    model.step("tilt", "tilt", "", {"OUTPUT": "Tilt"}, INPUT=("pole", "OUTPUT"))
    model.step("signal", "analyticsignal", "INPUT", {"OUTPUT": "Analytic signal"})
    model.step("euler", "euler", "INPUT STRUCTURAL_INDEX WINDOW TOLERANCE", {"OUTPUT": "Euler depths"})
    return model


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    provider = GravMagProvider()
    application.processingRegistry().addProvider(provider)
    for build in (stations_to_structure, meter_to_bouguer, aeromagnetic_interpretation):
        build().save()
    application.exitQgis()
