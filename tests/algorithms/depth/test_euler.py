import numpy as np
import pytest
from gravmag.processing.layers.provenance import Provenance
from support import fields, gis
from support.scenes import X, Y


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


@pytest.mark.parametrize(("gradient", "unit"), [(False, "mGal"), (True, "mGal/m")])
def test_the_base_level_has_the_unit_of_what_was_solved(tmp_path, gradient, unit):
    values = fields.point_mass(*fields.mesh(40, 40), 500)
    path = gis.write_raster(tmp_path / "g.tif", values, unit="mGal")
    outputs = {name: tmp_path / f"{name}.gpkg" for name in ("OUTPUT", "CLUSTERS")}
    result = gis.run("euler", INPUT=path, STRUCTURAL_INDEX=2, VERTICAL_GRADIENT=gradient, **outputs)
    assert [Provenance.of_layer(result.layer(name)).fields["base"].unit for name in outputs] == [unit, unit]
