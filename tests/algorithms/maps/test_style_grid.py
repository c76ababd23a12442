import numpy as np
import pytest
from qgis.core import (
    QgsFillSymbol,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from support import gis
from support.map_making import HIGH_AND_LOW, rendered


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


def test_a_rerun_without_blending_ends_it(grid, tmp_path):
    output = gis.run("stylegrid", INPUT=grid, OVER_GEOLOGY=True, OUTPUT=tmp_path / "styled.tif")["OUTPUT"]
    layer = gis.add_to_project(output)
    assert layer.opacity() < 1
    gis.run("stylegrid", INPUT=grid, OUTPUT=output)
    assert layer.opacity() == 1
    assert layer.blendMode() == gis.add_to_project(grid).blendMode()
