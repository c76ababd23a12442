from unittest.mock import Mock

import numpy as np
from gravmag.processing.geophysics.forward.measurement import Properties
from gravmag.processing.geophysics.forward.polygons import Body
from gravmag.ui.section.dock import SectionDock
from gravmag.ui.section.document import create_layer
from gravmag.ui.section.settings import Settings
from qgis.core import QgsProject, QgsRasterLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QSize
from support import fields, gis


def test_a_fits_warning_stays_in_the_status_as_long_as_its_bodies(tmp_path):
    project = QgsProject.instance()
    x, y = fields.mesh(10, 80)
    values = fields.prism_gravity(x, y, 0, (-1000, 1000, -1e6, 1e6, 400, 1200), 350)
    grid = project.addMapLayer(QgsRasterLayer(gis.write_raster(tmp_path / "g.tif", values), "Gravity"))
    line = gis.wkt("LINESTRING", [(-3000, 0), (3000, 0)])
    layer = create_layer(tmp_path / "model.gpkg", project)
    Settings(line, grid.crs().toWkt(), grid.id()).store(layer)
    iface = Mock(mainWindow=lambda: None, mapCanvas=Mock(return_value=QgsMapCanvas()), iconSize=lambda _: QSize())
    dock = SectionDock(iface)
    try:
        dock.open(layer.id())
        outline = np.array([2000 - 400j, 4000 - 400j, 3000 - 1500j])
        dock.document.commit([Body("too light", (outline,), Properties(-350))])
        dock.buttons["Fit shapes"].trigger()
        assert "The fit stalled" in dock.status.text()
        assert "The fit stalled" in iface.messageBar().pushWarning.call_args.args[1]
        dock.buttons["Undo"].trigger()
        assert "stalled" not in dock.status.text()
    finally:
        dock.dispose()
        project.removeMapLayers([layer.id(), grid.id()])
