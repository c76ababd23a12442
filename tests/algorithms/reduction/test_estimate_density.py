import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import gis
from support.stated_errors import hill_survey

RNG = np.random.default_rng(5)
EAST, NORTH = RNG.uniform(0, 10_000, (2, 400))
X, Y = EAST + 5e5, NORTH + 98e5
HEIGHT = 900 + 200 * np.sin(EAST / 700) * np.cos(NORTH / 900)


def test_density_is_recovered_under_a_regional_trend():
    terrain = 2 + np.abs(HEIGHT - 900) / 50
    free_air = 2350 * (4.193e-5 * HEIGHT - terrain / 2670) + EAST / 400
    exact = gis.points(X, Y, free_air=free_air, h=HEIGHT, t=terrain)
    found = gis.run("estimatedensity", INPUT=exact, HEIGHT_FIELD="h", TERRAIN_FIELD="t", BOUGUER=1)
    assert found.columns()["density"] == pytest.approx([2350, 2350])
    free_air += np.random.default_rng(0).normal(0, 0.3, 400)
    layer = gis.points(X, Y, free_air=free_air, h=HEIGHT, t=terrain)
    result = gis.run(
        "estimatedensity", INPUT=layer, HEIGHT_FIELD="h", TERRAIN_FIELD="t", BOUGUER=1, REPORT="TEMPORARY_OUTPUT"
    )
    columns = result.columns()
    assert columns["sigma"] == pytest.approx([0.3 / (4.193e-5 * HEIGHT.std() * 20)] * 2, rel=0.2)
    assert (np.abs(columns["density"] - 2350) < 3 * columns["sigma"]).all()
    assert result["PARASNIS"] == columns["density"][0]
    assert "data:image/png" in result.report()


def test_level_ground_gives_no_density():
    with pytest.raises(QgsProcessingException, match="hardly vary"):
        gis.run("estimatedensity", INPUT=gis.points(X, Y, free_air=EAST, h=0 * X + 5), HEIGHT_FIELD="h")


def test_low_hills_under_strong_anomalies_get_a_warning():
    stations, height = hill_survey(np.random.default_rng(4), 60, relief=5)
    layer = gis.points(stations.east + 5e5, stations.north + 98e5, free_air=stations.values, h=height)
    assert "cannot settle the density" in gis.run("estimatedensity", INPUT=layer, HEIGHT_FIELD="h").log
