import pytest
from qgis.core import (
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QImage
from support import gis


@pytest.mark.parametrize("extension", ["png", "pdf"])
def test_the_sheet_is_exported_and_left_editable(grid, tmp_path, extension):
    tilt, title = gis.run("tilt", INPUT=grid)["OUTPUT"], "Tilt [% 1 + 1 %]"
    stations = gis.points([5e5], [98e5])
    result = gis.run(
        "mapsheet",
        INPUT=tilt,
        STATIONS=stations,
        TITLE=title,
        DPI=60,
        PAPER=1,
        OUTPUT=tmp_path / f"sheet.{extension}",
        PROJECT=tmp_path / "sheet.qgz",
    )
    if extension == "png":
        assert QImage(result["OUTPUT"]).size() == QSize(701, 496)
    else:
        assert (tmp_path / "sheet.pdf").read_bytes().startswith(b"%PDF")
    saved = QgsProject()
    assert saved.read(result["PROJECT"])
    for project in (QgsProject.instance(), saved):
        layout = project.layoutManager().layoutByName(result["LAYOUT"])
        assert all(layout.itemById(name) for name in ("Colour bar", "Scale bar", "North arrow", "Legend"))
        assert "1 + 1" in layout.itemById("Title").currentText()
        assert layout.itemById("Colour bar title").text() == "Tilt of g (°)"
        assert "Processing: tilt" in layout.itemById("Note").text()
        assert isinstance(layout.itemById("Map").layers()[1], QgsRasterLayer)
    assert sorted(path.name for path in tmp_path.glob("*sheet*")) == [f"sheet.{extension}", "sheet.qgz"]
