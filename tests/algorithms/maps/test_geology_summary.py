import pytest
from support import gis
from support.map_making import HIGH_AND_LOW, X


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
