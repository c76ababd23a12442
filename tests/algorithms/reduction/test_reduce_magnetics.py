import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import gis
from support.data import shared


def test_wisconsin_matches_its_published_diurnal_and_field_direction():
    data = gis.run("importtable", INPUT=shared("magnetics/WI_Magnetics.csv"), CRS="EPSG:4326")
    given = data.columns()
    levels = given["Base_Mag"] - given["Diurnal"]  # the survey used more than one base
    level = levels[np.isfinite(levels)][0]
    recorded = np.abs(levels - level) < 0.01
    assert recorded.sum() > 200
    result = gis.run(
        "reducemagnetics",
        INPUT=data.layer(),
        FIELD="Mag_Filt",
        HEIGHT_FIELD="Alt",
        BASE=data.layer(),
        BASE_FIELD="Base_Mag",
        BASE_LEVEL=float(level),
    )
    found = result.columns()
    assert found["total_2"][recorded] == pytest.approx(given["TMI"][recorded], abs=0.05)
    # The survey removed an earlier generation of the IGRF, extrapolated to its date.
    assert np.abs(found["igrf14_2"] - given["igrf"]).max() < 100
    assert np.abs(found["igrf_inc_2"] - given["inc"]).max() < 0.1
    assert np.abs(found["igrf_dec_2"] - given["dec"]).max() < 0.2


def readings(values, times):
    return gis.points([36] * len(times), [-2] * len(times), "EPSG:4326", f=values, time=times)


def test_the_base_record_is_interpolated_but_never_extended():
    base = gis.table(time=["10:00", "10:05", "10:10", "12:00"], field=[33_000, 33_010, 33_030, 33_000])
    survey = readings([33_500] * 4, ["10:02:30", "10:10:00", "11:00:00", "13:00:00"])
    result = gis.run("reducemagnetics", INPUT=survey, FIELD="f", DATE="2020-01-01", BASE=base, BASE_LEVEL=33_000)
    found = result.columns()
    assert found["diurnal"] == pytest.approx([5, 30, np.nan, np.nan], nan_ok=True)
    assert found["residual"][0] == pytest.approx(33_495 - found["igrf14"][0])
    assert -26 < found["igrf_inc"][0] < -22
    assert "2 of 4 rows" in result.log


@pytest.mark.parametrize(
    ("value", "parameters", "cause"),
    [
        (120, {"DATE": "2020-01-01"}, "not an anomaly"),
        (33_000, {}, "needs a date"),
        (33_000, {"DATE": "1850-01-01"}, "1900 to 2030"),
    ],
)
def test_bad_magnetic_input_is_refused(value, parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        gis.run("reducemagnetics", INPUT=readings([value], ["10:00"]), FIELD="f", **parameters)
