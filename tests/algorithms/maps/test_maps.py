import numpy as np
import pytest
from qgis.core import (
    QgsFillSymbol,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QImage
from support import fields, gis

X, Y = fields.mesh(80, 120)
HIGH_AND_LOW = fields.point_mass(X + 3000, Y, 900) - fields.point_mass(X - 3000, Y, 900)


@pytest.fixture
def grid(tmp_path):
    return gis.write_raster(tmp_path / "g.tif", HIGH_AND_LOW, unit="mGal")


def rendered(layers, extent):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setExtent(extent)
    settings.setOutputSize(QSize(600, 400))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return (
        np.frombuffer(image.constBits().asstring(600 * 400 * 4), np.uint8)
        .reshape(400, 600, 4)[..., 2::-1]
        .astype(int)
    )


def test_blended_over_geology_both_stay_legible(grid):
    outputs = {
        name: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
        for name in ("OUTPUT", "RELIEF")
    }
    result = gis.run("stylegrid", INPUT=grid, OVER_GEOLOGY=True, SUN_AZIMUTH=90, **outputs)
    assert result.grid().values == pytest.approx(HIGH_AND_LOW, abs=1e-6)
    light = result.grid("RELIEF")
    assert light.at(497_500, 98e5) > 0.8 > 0.5 > light.at(496_500, 98e5)
    relief, colours = gis.load_results("stylegrid", result)
    assert relief.name() == "Relief of g"
    images = []
    for colour in ("#ffe080", "#80c0ff"):
        geology = gis.features("Polygon", [gis.box(-9000, 9000, -9000, 9000)])
        geology.renderer().setSymbol(QgsFillSymbol.createSimple({"color": colour}))
        images.append(rendered([relief, colours, geology], colours.extent()))
    assert np.percentile(np.abs(images[0] - images[1]).sum(axis=2), 5) > 60
    assert np.abs(images[0][200, 150] - images[0][200, 450]).sum() > 60


def test_contours_lie_on_their_levels_and_lows_have_ticks_inside(grid):
    result = gis.run("contours", INPUT=grid)
    found, raster = result.columns(), gis.read_raster(grid)
    assert set(found["level"]) == {step / 2 for step in range(-16, 17)}
    assert set(found["level"][found["major"] == 1]) == {-7.5, -5, -2.5, 0, 2.5, 5, 7.5}
    assert np.array_equal(found["low"] == 1, found["level"] < 0)
    for feature in result.layer().getFeatures():
        x, y = np.array([(point.x(), point.y()) for point in feature.geometry().vertices()]).T
        assert np.nanmax(np.abs(raster.at(x, y) - feature["level"])) < 1e-3
    ring = gis.run("contours", INPUT=grid, INTERVAL=4.5)
    ring.layer().setSubsetString("low = 1")
    extent = ring.layer().extent()
    ink = 255 - rendered([ring.layer()], extent.buffered(extent.height() / 2))[..., 0]
    radius = np.hypot(*np.meshgrid(np.arange(600) - 299.5, np.arange(400) - 199.5))
    assert ink[radius < 98.5].sum() > 5 * ink[radius > 101.5].sum()


def test_summary_over_geology_in_another_crs(grid):
    halves = gis.features(
        "Polygon",
        [gis.box(-6000, -3000, -4000, 4000), gis.box(-3000, 0, -4000, 4000), gis.box(0, 6000, -4000, 4000)],
        name=["<west>", "<west>", "east"],
    )
    geology = gis.run("native:reprojectlayer", INPUT=halves, TARGET_CRS="EPSG:4326")
    depths = gis.points([497e3, 498e3, 499e3, 503e3], [98e5] * 4, depth=[100, 200, 600, 900])
    lines = gis.features(
        "LineString",
        [gis.wkt("LINESTRING", [(-2000, 0), (1000, 0)]), gis.wkt("LINESTRING", [(3000, -2000), (3000, 2000)])],
    )
    faults = gis.features("LineString", [gis.wkt("LINESTRING", [(-5000, 100), (5000, 100)])])
    result = gis.run(
        "geologysummary", INPUT=geology.layer(), UNIT_FIELD="name", GRID=grid,
        DEPTHS=depths, LINEAMENTS=lines, FAULTS=faults,
        DISTANCE=300, COMPARED="TEMPORARY_OUTPUT", REPORT="TEMPORARY_OUTPUT",
    )  # fmt: skip
    found = result.columns()
    assert found["mean"] == pytest.approx([HIGH_AND_LOW[X < 0].mean(), HIGH_AND_LOW[X > 0].mean()])
    assert (found["cells"].tolist(), found["depth_med"].tolist()) == ([4800, 4800], [200, 900])
    assert found["lin_dens"] == pytest.approx([2 / 48, 5 / 48], rel=1e-3)
    assert result.columns("COMPARED")["is_new"].tolist() == [0, 1]
    assert "&lt;west&gt;" in result.report()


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
