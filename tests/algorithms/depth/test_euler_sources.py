import json

import numpy as np
import pytest
from qgis.core import QgsGeometry
from support import data, fields, gis
from support.scenes import SCENES, noise, noisy_scene


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("scene", SCENES)
def test_three_noisy_sources_give_three_points_with_index_and_depth(tmp_path, scene, seed):
    values = noisy_scene(scene, seed)
    found = gis.run("eulersources", INPUT=gis.write_raster(tmp_path / "g.tif", values)).columns()
    assert sorted(found["si"]) == [1, 2, 3]
    for _, index, (east, north), depth in SCENES[scene]:
        (row,) = np.flatnonzero(found["si"] == index)
        assert found["depth"][row] == pytest.approx(depth, rel=0.05)
        assert abs(found["depth"][row] - depth) < 4 * found["depth_err"][row]
        assert found["@x"][row] - gis.CENTRE[0] == pytest.approx(east, abs=50)
        assert north is None or found["@y"][row] - gis.CENTRE[1] == pytest.approx(north, abs=50)


def test_noise_alone_has_no_sources(tmp_path):
    result = gis.run("eulersources", INPUT=gis.write_raster(tmp_path / "g.tif", noise(0)))
    assert result.layer().featureCount() == 0
    assert "No source" in result.log


def test_ground_that_varies_at_every_scale_gets_a_warning(tmp_path):
    path = gis.write_raster(tmp_path / "g.tif", fields.rough_surface((80, 80), 100, roughness=2.2))
    assert "may not come from separate bodies" in gis.run("eulersources", INPUT=path).log


def test_sources_of_the_published_model(tmp_path):
    """Uieda, Oliveira and Barbosa's dike, sill and batholith, flown at 300 m."""
    path = data.shared("reference/euler/synthetic_data.txt")
    grid = gis.run("importgrid", INPUT=path, X_COLUMN="2", Y_COLUMN="1", OUTPUT=tmp_path / "g.tif")["OUTPUT"]
    found = gis.run("eulersources", INPUT=grid).columns()
    bodies = {"dike": (0, 5000), "sill": (1000, 1500), "batholith": (500, 4000)}
    outlines = [np.array(json.loads(path.with_name(f"{body}.json").read_text()))[:, ::-1] for body in bodies]
    shapes = [QgsGeometry.fromWkt(gis.wkt("POLYGON", list(outline), (0, 0))) for outline in outlines]
    points = [QgsGeometry.fromWkt(f"POINT({x} {y})") for x, y in zip(found["@x"], found["@y"])]
    nearest = np.argmin([[shape.distance(point) for point in points] for shape in shapes], axis=0)
    for number, (body, (top, bottom)) in enumerate(bodies.items()):
        below_ground = found["depth"][nearest == number] - 300
        error = found["depth_err"][nearest == number]
        print(body, below_ground.round(), error.round(), found["si"][nearest == number])
        # Only the thin dike has a shape that one index describes.
        assert below_ground.size and (below_ground > 0).all()
        assert (np.abs(below_ground - np.clip(below_ground, top, bottom)) < 2 * error).all()
        assert body != "dike" or below_ground == pytest.approx([top], abs=100)


def test_a_plate_in_gravity_gets_a_warning_and_an_error_that_reaches_it(tmp_path):
    values = fields.prism_gravity(*fields.mesh(90, 90), 0, (-600, 600, -600, 600, 300, 350), 300)
    result = gis.run("eulersources", INPUT=gis.write_raster(tmp_path / "g.tif", values), INDICES="-1 0 1 2")
    found = result.columns()
    assert found["depth"][0] - 2 * found["depth_err"][0] < 350
    assert "wide, flat bodies" in result.log.warnings[0]
