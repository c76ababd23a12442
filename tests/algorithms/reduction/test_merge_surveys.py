import numpy as np
import pytest
from support import gis

RNG = np.random.default_rng(5)
EAST, NORTH = RNG.uniform(0, 10_000, (2, 400))
X, Y = EAST + 5e5, NORTH + 98e5


def anomaly(east, north):
    return east / 300 + 5 * np.sin(east / 2500) * np.cos(north / 3000)


def test_offsets_come_from_nearby_stations_despite_a_gradient_and_bad_stations_are_flagged():
    survey = np.where(EAST < 3500, "west", np.where(EAST < 7000, "middle", "east"))
    values = (
        anomaly(EAST, NORTH)
        + np.random.default_rng(1).normal(0, 0.02, 400)
        + np.select([survey == "middle", survey == "east"], [14, -3])
    )
    values[[10, 200]] += [6, -4]
    layer = gis.points(
        [*X, X[0] + 3, 6e5], [*Y, Y[0], 99e5], v=[*values, values[0], 1], name=[*survey, survey[0], "lost"]
    )
    result = gis.run(
        "mergesurveys", INPUT=layer, FIELD="v", SURVEY_FIELD="name", REFERENCE="west", REPORT="TEMPORARY_OUTPUT"
    )
    columns = result.columns()
    assert np.flatnonzero(columns["outlier"][:400]).tolist() == [10, 200]
    assert np.flatnonzero(columns["duplicate"]).tolist() == [400]
    assert np.nanmax(np.abs(columns["clean"][:400] - anomaly(EAST, NORTH))) < 0.15
    assert "'lost' has no common or nearby" in result.log


def test_layers_in_different_crs_are_tied_by_common_stations():
    from pyproj import Transformer

    lon, lat = Transformer.from_crs(gis.UTM, 4326, always_xy=True).transform(X[195:], Y[195:])
    first = gis.points(X[:200], Y[:200], v=anomaly(EAST, NORTH)[:200], note=["a"] * 200)
    second = gis.points(lon, lat, "EPSG:4326", v=anomaly(EAST, NORTH)[195:] + 2.5, note=[1.5] * 205)
    columns = gis.run("mergesurveys", INPUT=first, MORE=[second], FIELD="v").columns()
    assert columns["offset"] == pytest.approx([0] * 200 + [2.5] * 205)
    assert columns["@x"][200:] == pytest.approx(X[195:], abs=0.01)
    assert (columns["duplicate"][200:205].all(), columns["note"][-1]) == (True, "1.5")
