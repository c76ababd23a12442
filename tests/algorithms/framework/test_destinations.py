"""Where outputs go: GeoPackages that hold more, layers that are open, and files that must not be harmed."""

import sqlite3
import threading
from contextlib import closing
from unittest.mock import patch

import numpy as np
import pytest
from gravmag.processing.layers import containers, main_thread
from gravmag.processing.layers.provenance import Provenance
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication
from support import fields, files, gis, samples


@pytest.fixture
def grids(tmp_path_factory):
    """Two grids that differ in size and values."""
    folder = tmp_path_factory.mktemp("grids")
    return [
        gis.write_raster(folder / f"{size}.tif", size * samples.two_bodies(*fields.mesh(size, size)), unit="mGal")
        for size in (30, 40)
    ]


@pytest.fixture
def survey(tmp_path, tmp_path_factory):
    """A GeoPackage with a table named after it, as QGIS makes them, and another."""
    path = tmp_path / "O'Brien's survey.gpkg"
    x, y = (axis.ravel() for axis in fields.mesh(6, 6))
    samples.saved(gis.points(x + gis.CENTRE[0], y + gis.CENTRE[1], value=x * y), path)
    wells = samples.saved(
        gis.points([0, 50, 99], [0, 80, 5], value=[1, 2, 3]), tmp_path_factory.mktemp("wells") / "w.gpkg"
    )
    gdal.VectorTranslate(str(path), wells, options=["-update", "-nln", "wells"])
    return path


def table(path, name):
    escaped = str(path).replace("'", "\\'")
    return f"ogr:dbname='{escaped}' table=\"{name}\" (geom)"


def counts(path):
    source = ogr.Open(str(path))
    return {layer.GetName(): layer.GetFeatureCount() for layer in source if layer.GetName() != "layer_styles"}


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
def test_a_second_run_into_a_table_replaces_it_and_its_style(tmp_path, grids, suffix):
    path = tmp_path / f"results.{suffix}"
    for grid in grids:
        result = gis.run("euler", INPUT=grid, OUTPUT=table(path, "Depths"), CLUSTERS=table(path, "Clusters"))
    alone = gis.run("euler", INPUT=grids[1], CLUSTERS="memory:")
    assert counts(path) == {
        "Depths": alone.layer().featureCount(),
        "Clusters": alone.layer("CLUSTERS").featureCount(),
    }
    layer = QgsVectorLayer(result["OUTPUT"])
    assert layer.listStylesInDatabase()[0] == 1 and layer.crs().authid() == gis.UTM
    assert gis.on_the_map(layer)[3] == gis.on_the_map(alone.layer())[3]
    np.testing.assert_array_equal(gis.columns_of(layer)["depth"], alone.columns()["depth"])
    if suffix == "gpkg":
        assert Provenance.of_layer(layer).parameters["INPUT"] == "40"


def test_a_raster_joins_the_tables_of_a_geopackage(survey, grids):
    earlier = counts(survey)
    dem = ["APPEND_SUBDATASET=YES", "RASTER_TABLE=dem"]
    gdal.Translate(str(survey), grids[0], format="GPKG", outputType=gdal.GDT_Float32, creationOptions=dem)
    first = gis.run("tilt", INPUT=grids[0], OUTPUT=survey)["OUTPUT"]
    shown = QgsProject.instance().addMapLayer(QgsRasterLayer(first))
    with files.as_on_windows(survey.parent):
        assert gis.run("tilt", INPUT=grids[1], OUTPUT=survey)["OUTPUT"] == first
    assert counts(survey) == earlier
    assert gis.read_raster(f"GPKG:{survey}:dem").values.shape == (30, 30)
    np.testing.assert_array_equal(gis.read_raster(first).values, gis.run("tilt", INPUT=grids[1]).grid().values)
    assert (shown.width(), shown.renderer().type()) == (40, "singlebandpseudocolor")
    assert gis.run("smooth", INPUT=first).grid().metadata["GRAVMAG_UNIT"] == "°"


def test_a_grid_can_be_saved_beside_the_stations_that_it_is_made_from(survey):
    earlier = counts(survey)
    result = gis.run("minimumcurvature", INPUT=f"{survey}|layername={survey.stem}", FIELD="value", OUTPUT=survey)
    assert counts(survey) == earlier and np.isfinite(result.grid().values).any()


def test_features_saved_by_path_spare_the_other_tables(survey, grids):
    result = gis.run("contours", INPUT=grids[0], OUTPUT=survey)
    assert counts(survey) == {"wells": 3, survey.stem: result.layer().featureCount()}
    assert "level" in result.layer().fields().names()


def test_open_layers_of_a_geopackage_follow_and_keep_their_edits(survey, grids):
    wells = gis.add_to_project(f"{survey}|layername=wells")
    stations = gis.add_to_project(f"{survey}|layername={survey.stem}")
    gis.on_the_map(stations)
    lines = gis.add_to_project(gis.run("contours", INPUT=grids[0], OUTPUT=table(survey, "new"))["OUTPUT"])
    gis.on_the_map(lines)
    wells.startEditing()
    wells.deleteFeature(1)
    with files.as_on_windows(survey.parent):
        gis.run("euler", INPUT=grids[1], OUTPUT=table(survey, "new"))
    assert wells.commitChanges()
    depths = list(gis.run("euler", INPUT=grids[1]).columns()["depth"])
    assert counts(survey) == {survey.stem: 36, "wells": 2, "new": len(depths)}
    assert len(list(stations.getFeatures())) == 36
    assert [feature["depth"] for feature in lines.getFeatures()] == depths


@pytest.mark.parametrize("failure", ["cancel", "move"])
def test_a_failed_run_leaves_a_geopackage_byte_for_byte(survey, grids, failure):
    gis.run("euler", INPUT=grids[0], OUTPUT=table(survey, "depths"))
    earlier, other = survey.read_bytes(), survey.with_name("clusters.shp")

    class Late(gis.Log):
        def isCanceled(self):
            return failure == "cancel" and self.progress() >= 100

    with files.failing_to_move(other), pytest.raises(QgsProcessingException, match=r"Cancelled|No space"):
        gis.run("euler", Late(), INPUT=grids[1], OUTPUT=table(survey, "depths"), CLUSTERS=other)
    assert survey.read_bytes() == earlier and list(survey.parent.iterdir()) == [survey]


def test_a_locked_geopackage_is_refused_at_the_start(survey, grids):
    log = gis.Log()
    with closing(sqlite3.connect(survey)) as other, patch.object(containers, "PATIENCE", 0.05):
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(QgsProcessingException, match="is locked"):
            gis.run("euler", log, INPUT=grids[0], OUTPUT=table(survey, "depths"))
    assert not log.progress()


def test_a_change_by_another_program_during_the_copy_is_not_undone(survey, grids):
    put = containers.put_features

    def interrupted(*arguments):
        put(*arguments)
        with closing(sqlite3.connect(survey)) as other, other:
            other.execute("CREATE TABLE notes (text)")

    with (
        patch.object(containers, "put_features", interrupted),
        pytest.raises(QgsProcessingException, match="changed"),
    ):
        gis.run("contours", INPUT=grids[0], OUTPUT=table(survey, "lines"))
    assert containers.tables_in(survey) == containers.Tables([], [survey.stem, "wells"], ["notes"])


@pytest.mark.parametrize("given_as", ["text", "layer"])
def test_an_apostrophe_does_not_hide_an_input(survey, given_as):
    source, earlier = f"{survey}|layername=wells", counts(survey)
    stations = source if given_as == "text" else gis.add_to_project(source)
    for output in (table(survey, "WELLS"), source):
        with pytest.raises(QgsProcessingException, match="is an input and would be overwritten"):
            gis.run("mergesurveys", INPUT=stations, FIELD="value", OUTPUT=output)
    with pytest.raises(QgsProcessingException, match="apostrophe"):
        gis.run("mergesurveys", INPUT=stations, FIELD="value", OUTPUT=f"ogr:dbname='{survey}' table=\"wells\"")
    assert counts(survey) == earlier


def test_the_only_table_is_an_input_whatever_its_name(tmp_path):
    first = tmp_path / "first.gpkg"
    samples.saved(gis.points([0, 50, 99], [0, 80, 5], value=[1, 2, 3]), first)
    path = first.rename(tmp_path / "renamed.gpkg")
    for output in (table(path, "first"), path):
        with pytest.raises(QgsProcessingException, match="would be overwritten"):
            gis.run("mergesurveys", INPUT=path, FIELD="value", OUTPUT=output)


def test_a_layer_that_is_being_edited_is_refused_by_name(tmp_path, grids):
    layer = gis.add_to_project(gis.run("contours", INPUT=grids[0], OUTPUT=tmp_path / "lines.gpkg")["OUTPUT"])
    layer.setName("My contours")
    layer.startEditing()
    with pytest.raises(QgsProcessingException, match="'My contours' is being edited"):
        gis.run("contours", INPUT=grids[1], OUTPUT=tmp_path / "lines.gpkg")
    layer.rollBack()


def test_on_windows_a_file_that_another_program_holds_is_refused_at_the_start(tmp_path, grids):
    outputs = {"OUTPUT": tmp_path / "residual.tif", "REGIONAL": tmp_path / "regional.tif"}
    gis.run("regionalresidual", INPUT=grids[0], **outputs)
    earlier, log = files.contents(tmp_path), gis.Log()
    with (
        files.as_on_windows(tmp_path),
        outputs["REGIONAL"].open(),
        patch.object(main_thread, "pause"),
        pytest.raises(QgsProcessingException, match=r"regional\.tif cannot be replaced"),
    ):
        gis.run("regionalresidual", log, INPUT=grids[1], **outputs)
    assert files.contents(tmp_path) == earlier and not log.progress()


@pytest.mark.parametrize(
    "name", ["a.shp", "a.csv", "a.geojson", "a.fgb", "a.json", "a.asc", "a.nc", "a.ers", "a.gpkg"]
)
def test_other_formats_are_renewed_on_the_map(tmp_path, grids, name):
    is_raster = name[2:] in ("asc", "nc", "ers", "gpkg")
    algorithm, kind = ("derivative", QgsRasterLayer) if is_raster else ("euler", QgsVectorLayer)
    address = gis.run(algorithm, INPUT=grids[0], OUTPUT=tmp_path / name)["OUTPUT"]
    layer = QgsProject.instance().addMapLayer(kind(address))
    earlier = gis.on_the_map(layer)
    with files.as_on_windows(tmp_path):
        assert gis.run(algorithm, INPUT=grids[1], OUTPUT=tmp_path / name)["OUTPUT"] == address
    assert earlier[:3] != gis.on_the_map(layer)[:3] == gis.on_the_map(kind(address))[:3]


def test_a_rerun_from_the_toolbox_renews_the_one_layer_and_its_name(tmp_path, grids):
    for grid, height in zip(grids, (100, 300)):
        output = QgsProcessingOutputLayerDefinition(str(tmp_path / "up.tif"), QgsProject.instance())
        (layer,) = gis.load_results(
            "continuation", gis.run("continuation", INPUT=grid, HEIGHT=height, OUTPUT=output)
        )
        opacity = layer.opacity()
        layer.setOpacity(0.5)
    assert (layer.name(), layer.width(), opacity) == ("40, 300 m up (up)", 40, 0.5)


def test_an_earlier_grids_overviews_and_crs_do_not_outlive_it(tmp_path, grids):
    path = tmp_path / "grid.asc"
    gis.run("smooth", INPUT=grids[0], OUTPUT=path)
    gdal.Open(str(path)).BuildOverviews("NEAREST", [2])
    gis.run("smooth", INPUT=gis.write_raster(tmp_path / "local.tif", np.eye(9), crs=""), OUTPUT=path)
    result = gdal.Open(str(path))
    assert (result.GetRasterBand(1).GetOverviewCount(), result.GetProjection()) == (0, "")


def test_a_grid_does_not_take_the_style_or_crs_of_its_namesake(tmp_path, grids):
    stations = gis.run("euler", INPUT=grids[0], OUTPUT=tmp_path / "a.shp")["OUTPUT"]
    earlier = files.contents(tmp_path)
    result = gis.run("minimumcurvature", INPUT=stations, FIELD="depth", OUTPUT=tmp_path / "a.asc")
    assert "holds the style of a.shp" in result.log
    with pytest.raises(QgsProcessingException, match=r"would change the CRS of a\.shp"):
        gis.run(
            "minimumcurvature", INPUT=stations, FIELD="depth", TARGET_CRS="EPSG:32736", OUTPUT=tmp_path / "a.asc"
        )
    assert {name: files.contents(tmp_path)[name] for name in earlier} == earlier


def test_features_are_appended_only_if_the_run_succeeds(tmp_path, grids):
    path = tmp_path / "all.gpkg"
    layer = gis.add_to_project(gis.run("euler", INPUT=grids[0], OUTPUT=path)["OUTPUT"])
    count, mapping = layer.featureCount(), QgsRemappingSinkDefinition()
    mapping.addMappedField("depth", QgsProperty.fromField("depth"))
    mapping.setDestinationFields(layer.fields())
    output = QgsProcessingOutputLayerDefinition(str(path))
    output.setRemappingDefinition(mapping)

    class Late(gis.Log):
        def isCanceled(self):
            return self.progress() >= 100

    with pytest.raises(QgsProcessingException, match="Cancelled"):
        gis.run("euler", Late(), INPUT=grids[0], OUTPUT=output)
    assert counts(path) == {"all": count}
    gis.run("euler", INPUT=grids[0], OUTPUT=output)
    assert counts(path) == {"all": 2 * count} and layer.featureCount() == 2 * count


@pytest.mark.parametrize("main_thread_is", ["free", "waiting"])
def test_a_rerun_on_another_thread_renews_the_layer(tmp_path, grids, main_thread_is):
    layer = gis.add_to_project(gis.run("tilt", INPUT=grids[0], OUTPUT=tmp_path / "tilt.tif")["OUTPUT"])
    threads = []
    layer.dataSourceChanged.connect(lambda: threads.append(threading.current_thread()))
    task = threading.Thread(target=lambda: gis.run("tilt", INPUT=grids[1], OUTPUT=tmp_path / "tilt.tif"))
    with patch.object(main_thread, "PATIENCE", 0.05 if main_thread_is == "waiting" else 30):
        task.start()
        while task.is_alive():
            task.join(0.01)
            if main_thread_is == "free":
                QCoreApplication.processEvents()
    QCoreApplication.processEvents()
    assert (layer.width(), set(threads)) == (40, {threading.main_thread()})


def test_a_failed_rerun_keeps_what_the_user_set_on_the_layer(tmp_path, grids):
    path = tmp_path / "tilt.tif"
    layer = gis.add_to_project(gis.run("tilt", INPUT=grids[0], OUTPUT=path)["OUTPUT"])
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:21037"))
    layer.setOpacity(0.5)
    with files.failing_to_move(path), pytest.raises(QgsProcessingException, match="No space"):
        gis.run("tilt", INPUT=grids[1], OUTPUT=path)
    assert (layer.crs().authid(), layer.opacity(), layer.width()) == ("EPSG:21037", 0.5, 30)


@pytest.mark.parametrize("suffix", ["qgz", "qgs"])
def test_a_map_sheets_project_finds_its_layers(tmp_path, grids, suffix):
    path = tmp_path / "maps" / f"sheet.{suffix}"
    gis.run("mapsheet", INPUT=grids[0], PROJECT=path, OUTPUT=tmp_path / "sheet.png", DPI=50)
    project = QgsProject()
    assert project.read(str(path)) and [layer.isValid() for layer in project.mapLayers().values()] == [True]
    assert not list(path.parent.glob(".*"))


def test_a_project_that_is_stored_alone_in_a_geopackage_survives(tmp_path, grids):
    path, project = tmp_path / "work.gpkg", QgsProject()
    gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
    assert project.write(f"geopackage:{path}?projectName=mine")
    gis.run("contours", INPUT=grids[0], OUTPUT=path)
    assert project.read(f"geopackage:{path}?projectName=mine") and "work" in counts(path)


def test_a_sqlite_file_named_by_its_path_keeps_its_other_tables(tmp_path, grids):
    path = tmp_path / "all.sqlite"
    for output in (table(path, "a"), table(path, "b"), path, path):
        gis.run("contours", INPUT=grids[0], OUTPUT=output)
    assert set(counts(path)) == {"a", "b", "all"}


@pytest.mark.parametrize("rasters", [0, 1])
def test_a_raster_in_a_shared_geopackage_loads_and_feeds_a_next_step(survey, grids, rasters):
    if rasters:
        dem = ["APPEND_SUBDATASET=YES", "RASTER_TABLE=dem"]
        gdal.Translate(str(survey), grids[0], format="GPKG", outputType=gdal.GDT_Float32, creationOptions=dem)
    output = QgsProcessingOutputLayerDefinition(str(survey), QgsProject.instance())
    result = gis.run("smooth", INPUT=grids[1], OUTPUT=output)
    line = gis.features("LineString", [gis.wkt("LINESTRING", [(-900, 0), (900, 0)])])
    next_step = {"INPUT": result["OUTPUT"], "LINE": line, "OUTPUT": "memory:"}
    assert gis.algorithm("profile").run(next_step, result.context, gis.Log())[1]
    (layer,) = gis.load_results("smooth", result)
    assert (layer.width(), layer.renderer().type()) == (40, "singlebandpseudocolor")


def test_a_renamed_result_is_replaced_but_a_raster_of_the_users_is_kept_and_stays_valid(tmp_path, grids):
    gis.run("tilt", INPUT=grids[0], OUTPUT=tmp_path / "first.gpkg")
    ours, theirs = (tmp_path / "first.gpkg").rename(tmp_path / "ours.gpkg"), tmp_path / "theirs.gpkg"
    gdal.Translate(str(theirs), grids[0], outputType=gdal.GDT_Float32, creationOptions=["RASTER_TABLE=dem"])
    layers = [QgsProject.instance().addMapLayer(QgsRasterLayer(str(path))) for path in (ours, theirs)]
    for path in (ours, theirs):
        gis.run("tilt", INPUT=grids[1], OUTPUT=path)
    assert [QgsRasterLayer(layer.source()).width() for layer in layers] == [40, 30]
    assert [layer.width() for layer in layers] == [40, 30]


def test_the_source_of_a_virtual_raster_is_an_input_too(tmp_path, grids):
    gdal.BuildVRT(str(tmp_path / "view.vrt"), grids[:1])
    with pytest.raises(QgsProcessingException, match="would be overwritten"):
        gis.run("tilt", INPUT=tmp_path / "view.vrt", OUTPUT=grids[0])


def test_a_raster_without_an_extension_gets_the_default(tmp_path, grids):
    assert gis.run("tilt", INPUT=grids[0], OUTPUT=tmp_path / "tilt")["OUTPUT"] == str(tmp_path / "tilt.tif")
