import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import fields, gis
from support.reduction import prism_sum


def test_hammer_zones_match_a_prism_sum_and_join_the_dem(tmp_path):
    x, y = fields.mesh(401, 401, 1, 1)
    distance = np.hypot(x, y)
    dem = np.select([distance < 2.1, distance < 16.64, distance < 70], [0, 3 * (x > 0.1 * y), -8], 20.0)
    layer = gis.points([gis.CENTRE[0]], [gis.CENTRE[1]], h=[0], B1=[3], B2=[3], B3=[0], B4=[0], zone_C=["-8"])
    path = gis.write_raster(tmp_path / "dem.tif", dem, 1, 1)
    outer = gis.run("terraincorrection", INPUT=layer, HEIGHT_FIELD="h", DEM=path, INNER_RADIUS=53.34)
    result = gis.run("hammercorrection", INPUT=outer.layer(), TERRAIN_FIELD="terrain")
    assert result.columns()["terr_total"] == pytest.approx(
        [prism_sum(dem, x, y, (1, 1), (0, 0, 0), False)], rel=0.01
    )
    assert not result.log.warnings


def test_hammer_lists_blanks_and_wrong_counts():
    found = gis.run("hammercorrection", INPUT=gis.table(zone_b=["2 2 2 2", "2,0;2;2;-2", "2", None])).columns()[
        "hammer"
    ]
    assert found == pytest.approx([found[2]] * 3 + [np.nan], nan_ok=True)
    with pytest.raises(QgsProcessingException, match="has 4 compartments"):
        gis.run("hammercorrection", INPUT=gis.table(zone_B=["1 2 3"]))
