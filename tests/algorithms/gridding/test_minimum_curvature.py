import numpy as np
import pytest
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from support import fields, gis
from support.data import MAGADI, project, southern_africa

EAST, NORTH = np.random.default_rng(3).uniform(-5000, 5000, (2, 900))
X, Y = EAST + gis.CENTRE[0], NORTH + gis.CENTRE[1]
VALUES = fields.point_mass(EAST - 700, NORTH + 300, 1800)


def grid(layer, **parameters):
    return gis.run("minimumcurvature", INPUT=layer, **{"FIELD": "v", **parameters})


def test_bushveld_hold_out():
    x, y, _, bouguer, held = southern_africa()
    assert len(x) == 3877
    layer = gis.points(x[~held], y[~held], "EPSG:32735", v=bouguer[~held])
    misfit = grid(layer, CELL_SIZE=2000).grid().at(x[held], y[held]) - bouguer[held]
    assert np.isnan(misfit).sum() <= 3  # beyond the training stations
    assert fields.rms(misfit[np.isfinite(misfit)]) <= 4.8


@pytest.mark.parametrize(
    "target", [None, "EPSG:4326", "EPSG:3857", "+proj=utm +zone=37 +south +datum=WGS84 +units=ft"]
)
def test_values_land_in_the_right_place_with_cells_in_metres(target):
    from pyproj import Transformer

    crs = target if target is None or "EPSG" in target else f"PROJ:{target}"
    raster = grid(gis.points(X, Y, v=VALUES), CELL_SIZE=100, TARGET_CRS=crs).grid()
    x, y = Transformer.from_crs(gis.UTM, target or gis.UTM, always_xy=True).transform(X, Y)
    assert np.abs(raster.at(x, y) - VALUES).max() < 0.003 * VALUES.max()
    assert raster.values.shape == pytest.approx((101, 101), abs=2)


def test_degrees_are_gridded_in_the_utm_zone_of_their_own_datum():
    stations = gis.run("importtable", INPUT=MAGADI, CRS="EPSG:4210")
    result = grid(stations.layer(), FIELD="published_bouguer")
    assert result.layer().crs().authid() == "EPSG:21037"
    assert "Cell size (m): " in result.log
    assert "Blanking distance (m): " in result.log


def test_a_survey_across_the_antimeridian_stays_in_one_piece():
    longitude, latitude = (EAST / 1e5 + 360) % 360 - 180, NORTH / 1e5 - 17
    result = grid(gis.points(longitude, latitude, "EPSG:4326", v=VALUES))
    x, y = project(longitude, latitude, result.layer().crs().postgisSrid())
    assert np.abs(result.grid().at(x, y) - VALUES).max() < 0.005 * VALUES.max()


def test_an_extent_is_kept_exactly_and_outside_points_shape_its_edge():
    layer = gis.points(X, Y, v=VALUES)
    part = grid(layer, CELL_SIZE=100, EXTENT=f"500000,502000,9799000,9800500 [{gis.UTM}]").grid()
    assert part.geotransform == (500000, 100, 0, 9800500, 0, -100)
    x, y = part.offsets()
    assert part.values.shape == (15, 20)
    assert np.abs(part.values - fields.point_mass(x - 700, y + 300, 1800)).max() < 0.01 * VALUES.max()


def test_blanking_and_mask():
    keep = np.hypot(EAST, NORTH) > 2000
    layer = gis.points(X[keep], Y[keep], v=VALUES[keep])
    assert np.isnan(grid(layer, BLANK_DISTANCE=1000).grid().at(*gis.CENTRE))
    assert np.isfinite(grid(layer, BLANK_DISTANCE=0).grid().values).all()
    mask = gis.features("Polygon", [gis.box(50, 3050, 1050, 4050)])
    masked = grid(layer, CELL_SIZE=100, BLANK_DISTANCE=0, MASK=mask).grid()
    x, y = masked.offsets()
    assert np.array_equal(np.isfinite(masked.values), (abs(x - 1550) < 1500) & (abs(y - 2550) < 1500))


def test_duplicates_are_averaged_and_nulls_left_out():
    x, y = np.array([0, 1000, 0, 1000, 500, 500, 300]), np.array([0, 0, 1000, 1000, 500, 500, 300])
    result = grid(gis.points(x + 5e5, y + 9e6, v=[0, 0, 0, 0, 8, 12, None]), CELL_SIZE=50)
    assert result.grid().at(500_500, 9_000_500) == pytest.approx(10, abs=0.02)
    assert "1 of 7 rows" in result.log


@pytest.mark.parametrize(
    ("x", "y", "parameters", "cause"),
    [
        ([], [], {}, "is empty"),
        (X[:2], Y[:2], {}, "at least three"),
        ([5e5] * 9, [9e6] * 9, {}, "at least three"),
        (X, 2 * X + 8e6, {}, "collinear"),
        (X, Y, {"CELL_SIZE": 0.3}, "larger cell size"),
        (X, Y, {"CELL_SIZE": 1e-9}, "larger cell size"),
        (X, Y, {"EXTENT": "0,10,0,10"}, "misses the data"),
        (X, Y, {"FIELD": "absent"}, "no field 'absent'"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, x, y, parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        grid(gis.points(x, y, v=VALUES[: len(x)]), OUTPUT=tmp_path / "out.tif", **parameters)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_large_files_are_read_in_bulk_unless_the_layer_shows_something_else(tmp_path, extension):
    from gravmag.processing.geophysics.basics.progress import SILENT
    from gravmag.processing.layers.arrow import read_points_in_bulk

    x, y = np.random.default_rng(1).uniform(0, 4000, (2, 6000)).round(2) + [[5e5], [9e6]]
    values = [None if i % 50 == 0 else float(a % 977) for i, a in enumerate(x)]
    memory = gis.points(x, y, v=values)
    path = gis.run("native:savefeatures", INPUT=memory, OUTPUT=tmp_path / f"many.{extension}")["OUTPUT"]
    layer = QgsVectorLayer(path, "many")
    QgsProject.instance().addMapLayer(layer)
    assert read_points_in_bulk(layer, {"v": layer.fields().indexOf("v")}, SILENT) is not None
    np.testing.assert_allclose(
        grid(layer, CELL_SIZE=100).grid().values, grid(memory, CELL_SIZE=100).grid().values, atol=1e-3
    )

    layer.selectByExpression("$x < 502000")
    assert grid(QgsProcessingFeatureSourceDefinition(layer.id(), True), CELL_SIZE=100).grid().x.max() == 502_000
    layer.startEditing()
    layer.deleteSelectedFeatures()
    assert grid(layer, CELL_SIZE=100).grid().x.min() == 502_000
    layer.rollBack()
    layer.setSubsetString("v < 5")
    assert np.nanmean(grid(layer, CELL_SIZE=100, TENSION=1).grid().values) < 5
