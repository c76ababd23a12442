"""Runs inside QGIS Desktop: models a buried block with the mouse, as a user would."""

import qgis.utils
from qgis.core import QgsPointXY, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from support import desktop, fields, gis

import processing


def main(iface):
    project, canvas, seen = QgsProject.instance(), iface.mapCanvas(), {}
    x, y = fields.mesh(60, 140)
    values = fields.prism_gravity(x, y, 0, (-1000, 1000, -1e6, 1e6, 400, 1200), 350)
    grid = project.addMapLayer(QgsRasterLayer(gis.write_raster(desktop.folder() / "g.tif", values), "Gravity"))
    depths = project.addMapLayer(gis.points([499_000], [98e5], depth=[450]))
    desktop.wait()
    project.write(str(desktop.folder() / "work.qgz"))
    menu = qgis.utils.plugins["gravmag"].menu
    menu.show_editor()
    dock, view = menu.editor, menu.editor.view
    iface.mainWindow().resizeDocks([dock], [470], Qt.Orientation.Vertical)
    desktop.wait()
    canvas.setExtent(grid.extent())
    dock.form.layers["data"].setLayer(grid)
    dock.form.layers["depths"].setLayer(depths)

    def on_map(kind, east):
        pixel = canvas.getCoordinateTransform().transform(QgsPointXY(east, 98e5))
        desktop.mouse(canvas.viewport(), kind, pixel.x(), pixel.y())

    def on_section(kind, place, button="LeftButton"):
        pixel = view.panels(dock.document, dock.document.observations)[1].pixels(place)
        desktop.mouse(view, kind, pixel.real, pixel.imag, button)

    def add_body(*corners):
        dock.buttons["Add body"].trigger()
        for corner in corners:
            on_section("Click", corner)
        on_section("Click", corners[0], "RightButton")

    def outlines():
        return [[[v.x(), v.y()] for v in f.geometry().vertices()][:-1] for f in dock.document.layer.getFeatures()]

    dock.buttons["New section"].trigger()
    on_map("Click", 494_000)
    on_map("Click", 506_000)
    seen["length"], seen["guides"] = (
        dock.document.observations.track.length,
        dock.document.observations.depths.imag.tolist(),
    )
    seen["empty"] = dock.document.misfit
    add_body(5000 - 400j, 6000 - 400j, 6000 - 1200j, 5000 - 1200j)
    add_body(6020 - 410j, 7000 - 400j, 7000 - 1200j, 6020 - 1190j)
    dock.table.item(0, 1).setText("200")
    seen["typed"] = [feature["density"] for feature in dock.document.layer.getFeatures()]
    dock.buttons["Fit properties"].trigger()
    seen["fitted"], seen["misfit"] = (
        [body.properties.density for body in dock.document.bodies],
        dock.document.misfit,
    )

    seen["before"] = outlines()
    on_section("Press", 6000 - 1200j)
    on_section("Move", 6200 - 1900j)
    seen["live"] = [dock.document.misfit, outlines() == seen["before"]]
    seen["marker"] = [dock.link.marker.isVisible(), dock.link.marker.center().x()]
    desktop.screenshot(iface.mainWindow(), "editor")
    on_section("Release", 6200 - 1900j)
    seen["dragged"] = outlines()
    QTest.keyClick(view, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    seen["undone"] = outlines()
    dock.buttons["Redo"].trigger()
    seen["redone"] = outlines()
    dock.buttons["Fit shapes"].trigger()
    seen["reshaped"] = dock.document.misfit
    dock.buttons["Undo"].trigger()

    for kind, place in (("Press", 5000 - 400j), ("Move", 8000 - 900j), ("Release", 8000 - 900j)):
        on_section(kind, place)
    seen["crossed"] = [outlines() == seen["redone"], iface.messageBar().currentItem().text()]
    on_section("DClick", 6100 - 1150j)
    seen["split"] = [len(outline) for outline in outlines()]
    on_section("Click", 6100 - 1150j, "RightButton")
    seen["joined"] = [len(outline) for outline in outlines()]
    on_map("Move", 497_000)
    seen["mirrored"] = view.cursor_distance

    observed = dock.document.observations
    profile = gis.table(distance=observed.stations.real, value=observed.values)
    seen["algorithm"] = processing.run(
        "gravmag:modelsection", {"INPUT": profile, "BODIES": dock.document.layer, "OUTPUT": "memory:"}
    )["RMS"]
    seen["editor"] = dock.document.misfit
    gis.write_raster(desktop.folder() / "doubled.tif", 2 * values)
    source = {"INPUT": str(desktop.folder() / "doubled.tif"), "OUTPUT": grid.source()}
    processing.run("gravmag:stylegrid", {**source, "RELIEF": None})
    desktop.wait()
    seen["rerun"] = float(dock.document.observations.values.max() / observed.values.max())
    seen["saved"] = [dock.document.misfit, outlines()]
    project.write()
    project.clear()
    seen["closed"] = dock.document is None
    project.read(str(desktop.folder() / "work.qgz"))
    desktop.wait()
    seen["reopened"] = [dock.document.misfit, outlines()]
    items = len(canvas.scene().items())
    qgis.utils.unloadPlugin("gravmag")
    seen["removed"] = items - len(canvas.scene().items())
    return seen


desktop.drive(main)
