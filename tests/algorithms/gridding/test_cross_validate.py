import numpy as np
import pytest
from support import fields, gis
from support.gridding import scattered


def test_cross_validation_exposes_a_bad_station_and_recommends_a_method():
    east, north = scattered(250)
    values = fields.point_mass(east, north, 2500) + np.random.default_rng(0).normal(0, 0.01, 250)
    values[40] += 0.5
    result = gis.run(
        "crossvalidate",
        INPUT=gis.points(east + gis.CENTRE[0], north + gis.CENTRE[1], v=[*values[:-1], None]),
        FIELD="v",
        REPORT="TEMPORARY_OUTPUT",
    )
    found = result.columns()
    assert np.nanargmax(np.abs(found["residual"])) == 40
    assert (found["residual"][40], found["suspect"][40]) == (pytest.approx(0.5, abs=0.05), 1)
    assert np.isnan(found["residual"][-1])
    assert gis.algorithm(result["RECOMMENDED"]).displayName().startswith("Grid by")
    assert "Recommended" in result.report()
