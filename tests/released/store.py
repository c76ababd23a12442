"""Stores what a user would keep from this release, for test_released.py. Run it once, at the release's commit.

Usage: scripts/store-release
"""

import json
import os
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import support  # noqa: F401 - loads the package gravmag
from gravmag.processing.layers.crs import Crs
from gravmag.processing.layers.provenance import plugin_version
from gravmag.ui.section.document import SectionDocument, create_layer
from gravmag.ui.section.settings import Settings
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from support import fields, gis

BLOCK = (-400, 400, -1200, 1200, 200, 700)  # west, east, south, north, top and bottom, in metres
CONTRAST = 300
LINE = gis.wkt("LINESTRING", [(-1400, 0), (1400, 0)])


def store_layers(folder):
    random = np.random.default_rng(0)
    x, y = (axis.ravel() + random.uniform(-40, 40, 144) for axis in fields.mesh(12, 12, 270, 270))
    gravity = 977_900 + fields.prism_gravity(x, y, 0, BLOCK, CONTRAST)
    survey = gis.points(x + gis.CENTRE[0], y + gis.CENTRE[1], gravity=gravity, height=np.full(144, 600.0))
    stations, grid = folder / "stations.gpkg", folder / "bouguer.tif"
    gis.run("reducegravity", INPUT=survey, GRAVITY_FIELD="gravity", HEIGHT_FIELD="height", OUTPUT=stations)
    gis.run("minimumcurvature", INPUT=stations, FIELD="bouguer", CELL_SIZE=100, OUTPUT=grid)
    gis.run("invert3d", INPUT=grid, CELL_SIZE=200, LAYERS=6, OUTPUT=folder / "voxels.tif")


def store_project(folder):
    project = QgsProject.instance()
    grid = project.addMapLayer(QgsRasterLayer(str(folder / "bouguer.tif"), "Bouguer anomaly"))
    project.addMapLayer(QgsVectorLayer(str(folder / "stations.gpkg"), "Stations"))
    layer = create_layer(folder / "section.gpkg", project)
    body = QgsFeature(layer.fields())
    body.setGeometry(QgsGeometry.fromWkt(gis.box(1000, 1800, -700, -200, (0, 0))))
    for name, value in {"name": "Block", "density": CONTRAST, "strike": 2400, "dens_max": 500}.items():
        body[name] = value
    layer.dataProvider().addFeatures([body])
    settings = Settings(line=LINE, crs=Crs(gis.UTM).toWkt(), data=grid.id(), corridor=250, regional=2)
    document = SectionDocument(layer, settings, project)
    document.configure(settings)
    project.write(str(folder / "section.qgz"))
    misfit = document.misfit
    document.close()
    project.clear()
    return misfit


def store_model(folder):
    model = QgsProcessingModelAlgorithm("Saved model", "Tests")
    for definition in (
        QgsProcessingParameterFeatureSource("STATIONS", "Stations"),
        QgsProcessingParameterField("VALUE", "Value", parentLayerParameterName="STATIONS"),
        QgsProcessingParameterFeatureSource("LINE", "Line"),
    ):
        model.addModelParameter(definition, QgsProcessingModelParameter(definition.name()))
    stations, value, line = map(Source.fromModelParameter, ("STATIONS", "VALUE", "LINE"))

    def step(name, **links):
        child = QgsProcessingModelChildAlgorithm(f"gravmag:{name}")
        child.setChildId(name)
        # The modeler saves every default too.
        defaults = {each.name(): each.defaultValue() for each in child.algorithm().parameterDefinitions()}
        for key, link in ({key: value for key, value in defaults.items() if value is not None} | links).items():
            child.addParameterSources(key, [link if isinstance(link, Source) else Source.fromStaticValue(link)])
        output = QgsProcessingModelOutput("result")
        output.setChildId(name)
        output.setChildOutputName("OUTPUT")
        child.setModelOutputs({"result": output})
        model.addChildAlgorithm(child)
        return Source.fromChildOutput(name, "OUTPUT")

    grid = step("minimumcurvature", INPUT=stations, FIELD=value, CELL_SIZE=100)
    residual = step("regionalresidual", INPUT=grid, METHOD=1)
    step("tilt", INPUT=residual)
    step("euler", INPUT=grid, STRUCTURAL_INDEX=1)
    step("contours", INPUT=residual, INTERVAL=0.25)
    step("profile", INPUT=stations, FIELD=value, HEIGHT_FIELD="height", LINE=line)
    step("eulerprofile", INPUT=grid, LINE=line)
    step("slicemodel", INPUT=step("invert3d", INPUT=residual, CELL_SIZE=200, LAYERS=6))
    model.updateDestinationParameters()
    model.toFile(str(folder / "saved.model3"))


def main():
    gis.start()
    folder = Path(__file__).with_name(plugin_version())
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    store_layers(folder)
    store_model(folder)
    facts = {"section_misfit": store_project(folder)}
    for log in folder.glob("*.gpkg-wal"):  # QGIS keeps its connection, and with it the latest changes
        sqlite3.connect(str(log).removesuffix("-wal")).execute("PRAGMA wal_checkpoint(TRUNCATE)")
    for leftover in folder.glob("*.gpkg-*"):
        leftover.unlink()
    (folder / "facts.json").write_text(json.dumps(facts) + "\n")


if __name__ == "__main__":
    main()
    os._exit(0)  # QGIS can crash while it shuts down
