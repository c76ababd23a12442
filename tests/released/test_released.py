"""What users stored with each release opens whole. The folders here are made by store.py and never edited."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from gravmag.processing.layers.provenance import Provenance, Quantity
from gravmag.processing.layers.raster import RasterSource
from gravmag.processing.layers.voxel_raster import read_voxels
from gravmag.ui.section.document import SectionDocument
from gravmag.ui.section.settings import Settings
from qgis.core import QgsProcessingModelAlgorithm, QgsProject, QgsRasterLayer, QgsVectorLayer
from support import gis

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/facts.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def stored(request, tmp_path):
    """A copy, since QGIS writes beside the files that it opens."""
    return Path(shutil.copytree(request.param, tmp_path / request.param.name))


def test_the_first_release_is_stored():
    assert RELEASES[0].name == "0.1.0"


def test_points_keep_their_provenance_and_style(stored):
    layer = QgsVectorLayer(str(stored / "stations.gpkg"))
    made = Provenance.of_layer(layer)
    assert (made.algorithm, made.version) == ("gravmag:reducegravity", stored.name)
    assert (made.parameters["DENSITY"], made.parameters["HEIGHT_FIELD"]) == (2670, "height")
    assert made.fields["bouguer"] == Quantity("Bouguer anomaly", "mGal")
    assert (layer.featureCount(), layer.renderer().classAttribute()) == (144, "bouguer")


def test_a_grid_keeps_its_provenance_and_style_and_hands_them_on(stored):
    layer = QgsRasterLayer(str(stored / "bouguer.tif"))
    source = RasterSource(layer)
    assert source.quantity(1) == Quantity("Bouguer anomaly", "mGal")
    assert source.provenance.parameters["CELL_SIZE"] == 100
    assert layer.renderer().type() == "singlebandpseudocolor"
    derived = json.loads(gis.run("derivative", INPUT=layer).grid().metadata["GRAVMAG"])
    assert derived["unit"] == "mGal/m"
    assert [step.split()[0] for step in derived["history"]] == [
        "gravmag:reducegravity",
        "gravmag:minimumcurvature",
    ]


def test_a_voxel_raster_keeps_every_cell_and_elevation(stored):
    path = stored / "voxels.tif"
    voxels, _ = read_voxels(RasterSource(QgsRasterLayer(str(path))), pytest.fail)
    np.testing.assert_array_equal(voxels.values, gis.read_raster(path).values)
    np.testing.assert_allclose(voxels.mesh.elevations, np.linspace(0, -1600, 7), atol=1e-3)
    sliced = gis.run("slicemodel", INPUT=path, ELEVATION=-400).grid()
    np.testing.assert_allclose(sliced.values, voxels.values[1], atol=1e-3)
    assert sliced.metadata["GRAVMAG_UNIT"] == "kg/m³"


def test_a_project_keeps_its_section(stored):
    project = QgsProject.instance()
    assert project.read(str(stored / "section.qgz"))
    assert [layer.isValid() for layer in project.mapLayers().values()] == [True] * 3
    (layer,) = project.mapLayersByName("section")
    document = SectionDocument(layer, Settings.of_layer(layer), project)
    document.refresh()
    (body,) = document.bodies
    assert (body.name, body.properties.density, body.strike) == ("Block", 300, 2400)
    assert body.limits["density"][1] == 500
    assert set(body.rings[0]) == {1000 - 700j, 1800 - 700j, 1800 - 200j, 1000 - 200j}
    assert (document.settings.corridor, document.settings.regional) == (250, 2)
    assert document.observations.track.length == pytest.approx(2800, rel=1e-3)
    assert document.misfit == pytest.approx(json.loads((stored / "facts.json").read_text())["section_misfit"])
    document.close()


def test_a_saved_model_runs_and_finds_the_block(stored):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(stored / "saved.model3"))
    assert model.validate() == (True, [])
    line = gis.features("LineString", [gis.wkt("LINESTRING", [(-1400, 0), (1400, 0)])])
    result = gis.run(model, STATIONS=stored / "stations.gpkg", VALUE="bouguer", LINE=line)

    def output(step):
        (name,) = (
            each.name() for each in model.destinationParameterDefinitions() if step == each.name().split(":")[0]
        )
        return name

    assert result.grid(output("tilt")).at(*gis.CENTRE) > 60
    assert result.grid(output("slicemodel")).at(*gis.CENTRE) > 20
    assert 200 < np.median(result.columns(output("euler"))["depth"]) < 900
    assert set(result.columns(output("profile"))["elevation"]) == {600}
    assert all(result.layer(output(step)).featureCount() for step in ("contours", "eulerprofile"))
