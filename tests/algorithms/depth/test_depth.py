import json

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsProcessingException
from support import data, fields, gis

X, Y = fields.mesh(200, 240)


def scaled(values):
    return 100 * values / np.abs(values).max()


def noise(seed, size=1.0):
    return np.random.default_rng(seed).normal(0, size, X.shape)


def pipe(x, y, depth):
    return 1 / np.sqrt(x**2 + y**2 + depth**2)


# Each is a field, its index, its place and its depth.
SCENES = {
    "compact": [
        (fields.dipole(X + 6000, Y - 4000, 600, (-30, 10)), 3, (-6000, 4000), 600),
        (fields.point_mass(X - 6000, Y - 3000, 1000), 2, (6000, 3000), 1000),
        (pipe(X + 500, Y + 5000, 400), 1, (-500, -5000), 400),
    ],
    "with a dike": [
        (fields.dipole(X - 5000, Y - 4000, 1300, (60, -20)), 3, (5000, 4000), 1300),
        (fields.point_mass(X - 4000, Y + 5000, 500), 2, (4000, -5000), 500),
        (800 / ((X + 6000) ** 2 + 800**2), 1, (-6000, None), 800),
    ],
}


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("scene", SCENES)
def test_three_noisy_sources_give_three_points_with_index_and_depth(tmp_path, scene, seed):
    values = sum(scaled(field) for field, *_ in SCENES[scene]) + noise(seed)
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


@pytest.mark.parametrize("gradient", [False, True])
def test_euler_clusters_one_point_for_each_mass(tmp_path, gradient):
    path = gis.write_raster(
        tmp_path / "g.tif", fields.point_mass(X - 5000, Y, 600) + fields.point_mass(X + 5000, Y, 900)
    )
    result = gis.run(
        "euler", INPUT=path, STRUCTURAL_INDEX=2, VERTICAL_GRADIENT=gradient, CLUSTERS="TEMPORARY_OUTPUT"
    )
    found = result.columns("CLUSTERS")
    largest = np.argsort(-found["count"])[:2]
    assert sorted(found["depth"][largest]) == pytest.approx([600, 900], rel=0.01)
    assert set(found["si"]) == {2}


def cylinder(x):
    return 1e4 * 700 / ((x - 1000) ** 2 + 700**2)


@pytest.mark.parametrize("from_stations", [False, True])
def test_euler_profile_over_a_cylinder(tmp_path, from_stations):
    line = gis.features("LineString", [gis.wkt("LINESTRING", [(-9000, 300), (9000, 300)])])
    east, north = np.arange(-9000, 9000, 120.0), np.random.default_rng(0).uniform(0, 600, 150)
    stations = gis.points(east + gis.CENTRE[0], north + gis.CENTRE[1], v=cylinder(east) + 30)
    data = stations if from_stations else gis.write_raster(tmp_path / "g.tif", cylinder(X) + 30)
    result = gis.run("eulerprofile", INPUT=data, FIELD="v", LINE=line, REPORT="TEMPORARY_OUTPUT")
    found = result.columns()
    right = found["si"] == 1
    assert np.median(found["depth"][right]) == pytest.approx(700, rel=0.02)
    assert np.median(found["distance"][right]) == pytest.approx(10_000, abs=15)
    assert np.median(found["@x"][right]) == pytest.approx(501_000, abs=15)
    assert len(set(found["window"])) == 3
    assert "data:image/png" in result.report()
    with pytest.raises(QgsProcessingException, match="ewer than 8"):
        gis.run(
            "eulerprofile",
            INPUT=data,
            FIELD="v",
            LINE=gis.features("LineString", ["LINESTRING(4e5 9e6, 4.1e5 9e6)"]),
        )


BLOCK = (-5000, 5000, -4000, 4000, 400, 30_000)


@pytest.mark.parametrize(
    ("source", "values", "depth"),
    [
        (0, fields.block_at_pole(X, Y, BLOCK), 400),
        (1, fields.prism_gravity(X, Y, 0, BLOCK, 300), 400),
        (2, fields.prism_gravity(X, Y, 0, (*BLOCK[:4], 280, 320), 300), 300),
    ],
)
def test_tilt_depth_of_a_block(tmp_path, source, values, depth):
    found = gis.run("tiltdepth", INPUT=gis.write_raster(tmp_path / "g.tif", values), SOURCE=source).columns()
    assert len(found["depth"]) > 250
    assert np.median(found["depth"]) == pytest.approx(depth, rel=0.15)
    east_side = (found["@x"] > 504_000) & (abs(found["@y"] - 98e5) < 1000)
    assert np.abs(np.sin(np.radians(found["strike"][east_side]))).max() < 0.1


@pytest.mark.parametrize(
    ("turn", "share", "as_edge_map"), [(0, 0, False), (30, 0, True), (45, 0.0005, False), (10, 0.003, False)]
)
def test_lineaments_follow_the_edges_of_a_block(tmp_path, turn, share, as_edge_map):
    def local(x, y):
        return x * np.cos(np.radians(turn)) - y * np.sin(np.radians(turn)), x * np.sin(
            np.radians(turn)
        ) + y * np.cos(np.radians(turn))

    values = fields.prism_gravity(*local(X, Y), 0, (*BLOCK[:4], 200, 4000), 300)
    path = gis.write_raster(tmp_path / "g.tif", values + noise(0, share * values.max()))
    path = gis.run("horizontalgradient", INPUT=path)["OUTPUT"] if as_edge_map else path
    result = gis.run("lineaments", INPUT=path, REPORT="TEMPORARY_OUTPUT")
    lines = [feature.geometry() for feature in result.layer().getFeatures()]
    points = [line.interpolate(step).asPoint() for line in lines for step in np.arange(0, line.length(), 50)]
    x, y = local(*(np.array([(point.x(), point.y()) for point in points]) - gis.CENTRE).T)
    assert np.mean(np.abs(np.maximum(abs(x) - 5000, abs(y) - 4000)) <= 100) > 0.9
    found = result.columns()
    longest = np.argsort(-found["length"])[:4]
    assert found["length"][longest].sum() > 0.8 * 36_000  # crests fade at the corners
    assert sorted((found["strike"][longest] - turn + 45) % 180 - 45) == pytest.approx([0, 0, 90, 90], abs=4)
    assert "data:image/png" in result.report()


def test_lineaments_move_down_the_dip_with_height(tmp_path):
    slabs = [(top, 1e6, -1e6, 1e6, top, top + 100) for top in range(100, 3000, 100)]  # the contact dips 45° east
    path = gis.write_raster(
        tmp_path / "g.tif", sum(fields.prism_gravity(X[:60], Y[:60], 0, slab, 300) for slab in slabs)
    )
    found = gis.run("lineaments", INPUT=path, HEIGHTS="0 300 600").columns()
    assert found["height"].tolist() == [0, 300, 600]
    assert found["dip_dir"][:2] == pytest.approx([90, 90], abs=3)


def test_a_ridge_that_climbs_is_one_line(tmp_path):
    along, across = X * np.sin(0.5) + Y * np.cos(0.5), X * np.cos(0.5) - Y * np.sin(0.5)
    ridge = np.exp(along / 4000 - (across / 1500) ** 2)
    found = gis.run(
        "lineaments", INPUT=gis.write_raster(tmp_path / "e.tif", ridge), KIND=2, THRESHOLD=0.3
    ).columns()
    assert found["strike"] == pytest.approx([np.degrees(0.5)], abs=1)
    assert found["length"][0] > 10_000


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
        print(body, below_ground.round(), found["si"][nearest == number])
        # Only the thin dike has a shape that one index describes; the others' edges come out too shallow.
        assert below_ground.size and (below_ground > 0).all() and (below_ground < bottom).all()
        assert body != "dike" or below_ground == pytest.approx([top], abs=100)
