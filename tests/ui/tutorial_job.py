"""Runs inside QGIS Desktop: docs/tutorial.md and the worked models, step by step, saving the manual's pictures."""

import base64
import re
import shutil
from pathlib import Path

import numpy as np
import qgis.utils
from qgis.core import QgsCategorizedSymbolRenderer, QgsFillSymbol, QgsPointXY, QgsProject, QgsRendererCategory
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget
from support import ROOT, desktop, gis
from support.data import MAGADI

import processing

PROJECT = QgsProject.instance()
CREDIT = "Stations: National Oil Corporation of Kenya (1974), from Omollo (2012)."
LINE = (170_000, 9_791_500), (192_000, 9_791_500)


def run(name, picture="", **parameters):
    """Through the dialog. Returns the new layers by name."""
    before = set(PROJECT.mapLayers())
    dialog = processing.createAlgorithmDialog(f"gravmag:{name}", parameters)
    dialog.resize(980, 640)
    dialog.show()
    dialog.activateWindow()
    desktop.wait()
    if picture:
        desktop.screenshot(dialog, picture)
    dialog.runButton().click()
    desktop.wait(dialog.wasExecuted)
    dialog.close()
    return {layer.name(): layer for key, layer in PROJECT.mapLayers().items() if key not in before}


def only(layers):
    (layer,) = layers.values()
    return layer


def show(iface, picture, *layers):
    for node in PROJECT.layerTreeRoot().findLayers():
        node.setItemVisibilityChecked(node.layer() in layers)
        node.setExpanded(False)  # the view follows only a change
        node.setExpanded(node.layer() in layers[:2])
    qgis.utils.plugins["processing"].resultsDock.hide()
    iface.setActiveLayer(layers[-1])
    PROJECT.setCrs(layers[-1].crs())
    iface.mapCanvas().setExtent(layers[-1].extent())
    desktop.wait()
    iface.mapCanvas().redrawAllLayers()
    iface.messageBar().clearWidgets()
    desktop.screenshot(iface.mainWindow(), picture)


def add_geology(iface):
    layer = iface.addVectorLayer(str(ROOT / "examples" / "practice_units.geojson"), "Practice units", "ogr")
    colours = zip("ABCD", ["#e6a4a0", "#f6eaa8", "#a9d3a4", "#c3b2dd"])
    symbols = {f"Practice unit {unit}": QgsFillSymbol.createSimple({"color": colour}) for unit, colour in colours}
    layer.setRenderer(
        QgsCategorizedSymbolRenderer("unit", [QgsRendererCategory(n, s, n) for n, s in symbols.items()])
    )
    return layer


def sheet(grid, picture, title, *overlays, **more):
    layers = {"INPUT": grid, "OVERLAYS": list(overlays), "OUTPUT": str(desktop.folder() / f"{picture}.png")}
    processing.run("gravmag:mapsheet", {"TITLE": title, "NOTE": CREDIT, "DPI": 90, **layers, **more})


def tutorial(iface, seen):
    shutil.copy(MAGADI, ".")
    imported = only(run("importtable", "import", INPUT=MAGADI.name, CRS="EPSG:4210"))
    stations = only(run("reducegravity", "reduce", INPUT=imported.id(), TERRAIN_FIELD="terrain_mgal"))
    grid = only(run("minimumcurvature", INPUT=stations.id()))
    contours = only(run("contours", INPUT=grid.id(), INTERVAL=2))
    show(iface, "bouguer", contours, grid)
    tilt = only(run("tilt", INPUT=grid.id()))
    depths = run("euler", INPUT=grid.id(), CLUSTERS="TEMPORARY_OUTPUT")
    clusters = next(layer for name, layer in depths.items() if "cluster" in name)
    seen["names"] = [grid.name(), tilt.name(), *depths]
    for name, layer in depths.items():
        seen[name] = [
            layer.featureCount(),
            *np.percentile(gis.columns_of(layer)["depth"], [0, 5, 50, 95, 100]).round(),
        ]
    sure = run("confidence", INPUT=stations.id())
    ranges, positive = sure["Depth ranges"], sure["Probability of positive tilt"]
    tree = PROJECT.layerTreeRoot()
    lowest = tree.findLayer(imported)
    tree.insertChildNode(0, lowest.clone())
    lowest.parent().removeChildNode(lowest)
    show(iface, "confidence", positive, ranges, imported, positive)
    seen["ranges"] = [
        gis.columns_of(ranges)[name].round(2).tolist() for name in ("depth_lo", "depth", "depth_hi", "found")
    ]
    sheet(tilt, "magadi", "Magadi trough: tilt and Euler depths", clusters, contours, STATIONS=stations)
    geology = add_geology(iface)
    wash = run("stylegrid", INPUT=grid.id(), OVER_GEOLOGY=True, RAMP=5, RELIEF="TEMPORARY_OUTPUT")
    lines = only(run("lineaments", INPUT=grid.id(), THRESHOLD=0.0012))
    show(iface, "geology", lines, geology, *wash.values())
    summary = only(run("geologysummary", INPUT=geology.id(), GRID=grid.id(), LINEAMENTS=lines.id()))
    seen["units"] = summary.featureCount()
    return stations, grid


def section(iface, residual):
    menu, canvas = qgis.utils.plugins["gravmag"].menu, iface.mapCanvas()
    PROJECT.write(str(desktop.folder() / "magadi.qgz"))
    menu.show_editor()
    dock = menu.editor
    iface.mainWindow().resizeDocks([dock], [480], Qt.Orientation.Vertical)
    show(iface, "section", residual)
    dock.form.layers["data"].setLayer(residual)
    dock.buttons["New section"].trigger()
    for end in LINE:
        pixel = canvas.getCoordinateTransform().transform(QgsPointXY(*end))
        desktop.mouse(canvas.viewport(), "Click", pixel.x(), pixel.y())
    dock.buttons["Add body"].trigger()
    length = dock.document.observations.track.length
    for corner in [5, length - 5, *(length * n / 10 - 700j for n in (8, 6.5, 5, 3.5, 2, 1)), None]:
        pixel = dock.view.panels(dock.document, dock.document.observations)[1].pixels(corner or 9000 - 500j)
        desktop.mouse(dock.view, "Click", pixel.real, pixel.imag, "LeftButton" if corner else "RightButton")
    dock.table.item(0, 0).setText("Trough fill")
    dock.table.item(0, 1).setText("-400")
    dock.buttons["Fit shapes"].trigger()
    iface.messageBar().clearWidgets()
    desktop.screenshot(iface.mainWindow(), "section")
    (body,) = dock.document.bodies
    return [dock.document.misfit, body.properties.density, -body.rings[0].imag.min()]


def models(iface, seen, stations, grid):
    values = gis.read_raster(grid.source()).values + 174
    centre = grid.extent().center()
    residual = gis.write_raster(
        "residual.tif", values, 500, 500, (centre.x(), centre.y()), "EPSG:21037", unit="mGal"
    )
    residual = only(run("stylegrid", INPUT=str(Path(residual).resolve()), NAME="Residual", RELIEF=None))
    depth = processing.run("gravmag:basementdepth", {"INPUT": residual, "CONTRAST": -400, "OUTPUT": "depth.tif"})[
        "OUTPUT"
    ]
    seen["basement"] = float(np.nanmax(gis.read_raster(depth).values))
    sheet(iface.addRasterLayer(depth), "basement", "Magadi trough: depth of light fill", STATIONS=stations)
    model = processing.run("gravmag:invert3d", {"INPUT": grid, "UNCERTAINTY": 0.5, "OUTPUT": "model.tif"})
    line = gis.features("LineString", [gis.wkt("LINESTRING", LINE, (0, 0))], "EPSG:21037")
    cut = {"INPUT": model["OUTPUT"], "LINE": line, "OUTPUT": "slice.tif", "REPORT": "slice.html"}
    report = Path(processing.run("gravmag:slicemodel", cut)["REPORT"]).read_text()
    (desktop.folder() / "inversion.png").write_bytes(base64.b64decode(re.findall(r'base64,([^"]+)', report)[-1]))
    seen["inversion"] = [model["MISFIT"], float(np.nanmin(gis.read_raster(model["OUTPUT"]).values))]
    sources = processing.run("gravmag:eulersources", {"INPUT": grid, "OUTPUT": "memory:"})["OUTPUT"]
    seen["sources"] = gis.columns_of(sources)["depth"].tolist()
    seen["section"] = section(iface, residual)


def main(iface):
    seen = {}
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    models(iface, seen, *tutorial(iface, seen))
    return seen


desktop.drive(main)
