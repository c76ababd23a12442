import numpy as np
import pytest
from gravmag.processing.formats.text.times import iso_text
from qgis.core import QgsProcessingException, QgsVectorLayer
from support import gis
from support.data import shared
from support.reduction import CLEAN, GRAVITY, HOURS, NAMES, TIDE, UTC

TRUE = {"sta1": 50, "sta2": 48, "sta3": 45, "sta4": 48.5, "sta5": 46}


def adjusted(readings, **parameters):
    result = gis.run("adjustgravity", INPUT=readings, **parameters)
    columns = result.columns()
    result.gravity, result.sigma = (dict(zip(columns["station"], columns[name])) for name in ("gravity", "sigma"))
    return result


def from_dump(name, *more, where="", **parameters):
    readings = gis.run("importgravimeter", INPUT=shared(name), MORE_FILES=[str(shared(each)) for each in more])
    readings.layer().setSubsetString(where)
    return adjusted(readings.layer(), **parameters)


def test_cg5_survey_matches_pygrav():
    result = from_dump("gravimeter/CG-5_TestData.txt", where="time_utc < '2013-09-16'")
    published = {"2": 0.110, "3": 0.167, "12": 0.919, "16": 2.126, "17": 2.900, "20": 2.338}
    assert {name: result.gravity[name] for name in published} == pytest.approx(published, abs=0.005)
    assert "relative to station 1" in result.log
    assert "keep the meter's own tide" in result.log


@pytest.mark.parametrize(
    ("test", "bases"), [(1, "sta1=50"), (2, "sta1=50"), (3, "sta1=50; sta3=45"), (4, "sta1=50, sta3=45")]
)
def test_synthetic_surveys_within_three_times_their_noise(test, bases):
    assert from_dump(f"gravimeter/synthetic/Test{test}.txt", BASE_VALUES=bases).gravity == pytest.approx(
        TRUE, abs=0.009
    )


def test_the_synthetic_survey_with_erratic_drift_states_errors_that_cover_the_truth():
    """Its 18 mGal of drift follow a table with kinks, which twelve readings cannot fix to the noise."""
    result = from_dump("gravimeter/synthetic/Test5.txt", BASE_VALUES="sta1=50; sta3=45", TIDE=2)
    assert result.gravity == pytest.approx(TRUE, abs=0.25)
    assert all(abs(result.gravity[name] - TRUE[name]) <= 3 * result.sigma[name] + 1e-4 for name in TRUE)


def test_two_burris_meters_reach_the_other_absolute_stations():
    result = from_dump(
        "gravimeter/B44_2017-12-05.txt", "gravimeter/B108_2017-12-05.txt", BASE_VALUES="rg37 = 979197.98704"
    )
    for name, absolute in {"rg26": 979197.57592, "rg36": 979197.72663, "rg57": 979198.40869}.items():
        assert result.gravity[name] == pytest.approx(absolute, abs=0.03)  # gradients to 100 cm differ by site


@pytest.mark.parametrize("day", [1, 2, 3])
def test_lacoste_counter_readings(day):
    def table(name):
        return QgsVectorLayer(str(shared(f"gravimeter/lacoste/{name}.csv")), name)

    result = adjusted(
        table(f"cape-granite-gravity-day-{day}"),
        CALIBRATION=table("gravimeter-scaling"),
        BASES=table("cape-granite-gravity-base-stations"),
    )
    truth = np.loadtxt(shared("gravimeter/lacoste/cape-granite-survey-absolute.csv"), delimiter=",", skiprows=1)[
        :, 5
    ]
    assert result.gravity == pytest.approx({name: truth[int(name)] for name in result.gravity}, abs=0.03)


def survey(reading, hours=0, **more):
    times = [iso_text(t + 3600 * hours, "") for t in UTC]
    return gis.points(
        [36] * len(NAMES), [-2] * len(NAMES), "EPSG:4326", station=NAMES, time=times, reading=reading, **more
    )


def test_tide_is_added_for_local_time_but_never_twice():
    assert adjusted(survey(CLEAN - TIDE, 3), UTC_OFFSET=3, BASE_VALUES="A=978000").gravity == pytest.approx(
        GRAVITY, abs=0.004
    )
    for layer, mode in ((survey(CLEAN, tide=TIDE), 0), (survey(CLEAN, tide=TIDE), 1), (survey(CLEAN), 0)):
        result = adjusted(layer, UTC_OFFSET=0, TIDE=mode, OCCUPATIONS="TEMPORARY_OUTPUT")
        assert result.columns("OCCUPATIONS")["reading"] == pytest.approx(CLEAN, abs=1e-4)
    with pytest.raises(QgsProcessingException, match="time zone"):
        adjusted(survey(CLEAN - TIDE))


def test_dial_constant_sensor_height_and_rejections():
    height, step = np.resize([0.1, 0.5, 0.9], len(NAMES)), np.arange(len(NAMES))
    reading = (CLEAN - 0.3086 * height + (step == 5) + (step == 6)) / 0.0877
    layer = survey(reading, inst_h=height, sd=np.where(step == 5, 0.5, 0.01), tilt_x=np.where(step == 6, -80, 1))
    result = adjusted(layer, TIDE=2, DIAL_CONSTANT=0.0877, BASE_VALUES="a = 978000")
    assert result.gravity == pytest.approx(GRAVITY, abs=0.004)
    assert "Rejected 1 readings that exceed the tilt" in result.log


def test_curved_drift_is_found():
    result = adjusted(survey(CLEAN + 0.01 * (HOURS - 3) ** 2), TIDE=2, BASE_VALUES="A=978000")
    assert result.gravity == pytest.approx(GRAVITY, abs=0.004)
    assert "Degree of drift: 2" in result.log


def test_a_tare_is_reported_and_removed_on_request():
    layer = survey(CLEAN + 0.2 * (HOURS > 3.7))
    assert "mGal is suspected before station C" in adjusted(layer, TIDE=2).log
    assert adjusted(layer, TIDE=2, REMOVE_TARES=True, BASE_VALUES="A=978000").gravity == pytest.approx(
        GRAVITY, abs=0.005
    )


def test_the_stations_around_a_tare_are_named_and_their_sigma_owns_up():
    names = list("AbcdAefgAhijAklmAnopA")
    layer = gis.table(station=names, minutes=60 * HOURS, reading=0.02 * HOURS + 0.3 * (HOURS > 2.1))
    result = adjusted(layer, TIDE=2, REMOVE_TARES=True, REPORT="TEMPORARY_OUTPUT")
    assert "somewhere between station A" in result.log
    assert "allows for that: e, f, g." in result.log
    assert [name for name, sigma in result.sigma.items() if sigma > 0.1] == list("efg")
    assert "Stations in doubt" in result.report()


def test_unconnected_stations_positions_and_the_report():
    names = ["007", "<b>$x^$", "007", "far", "away", "far"]
    layer = gis.table(station=names, minutes=[0, 20, 40, 2000, 2020, 2040], reading=[10, 12, 10.02, 5, 6, 5])
    gps = gis.points([5e5, 5.1e5], [98e5, 98e5], name=["7", "<B>$x^$"], elev=[600, 650])
    result = adjusted(layer, BASE_VALUES="007=978000", POSITIONS=gps, REPORT="TEMPORARY_OUTPUT")
    columns = result.columns()
    assert columns["gravity"] == pytest.approx([978_000, 978_001.99, np.nan, np.nan], abs=1e-4, nan_ok=True)
    assert (columns["@x"][:2].tolist(), columns["height"][:2].tolist()) == ([5e5, 5.1e5], [600, 650])
    assert "far, away is not connected" in result.report()
    assert "&lt;b&gt;$x^$" in result.report()
    assert "data:image/png" in result.report()
    with pytest.raises(QgsProcessingException, match="Base Z has no accepted reading"):
        adjusted(layer, BASE_VALUES="Z=978000")


def test_the_bundled_model_goes_from_a_dump_to_the_complete_anomaly(tmp_path):
    dem = gis.write_raster(
        tmp_path / "dem.tif", np.full((60, 60), 1600.0), 0.005, 0.005, (-106.6, 35.1), "EPSG:4326"
    )
    model = "Meter file to complete Bouguer anomaly"
    result = gis.run(model, INPUT=shared("gravimeter/B108_2017-12-05.txt"), BASE_VALUES="rg37=979197.987", DEM=dem)
    columns = result.columns("reduce:Complete Bouguer anomaly")
    assert columns["gravity"][0] == pytest.approx(979197.987)
    assert columns["complete"] == pytest.approx(columns["bouguer"] + columns["terrain"])
    assert columns["complete"][0] == pytest.approx(979197.987 - 979745.8 + 0.1966 * 1633 - 1.4, abs=0.5)


def test_two_tares_are_warned_of_and_a_loop_without_checks_is_noted():
    visit = np.arange(31)
    names = [f"S{each}" if each % 5 else "A" for each in visit]
    reading = 0.0075 * visit + 0.3 * (visit >= 8) + 0.3 * (visit >= 22)
    result = adjusted(gis.table(station=names, minutes=15 * visit, reading=reading), TIDE=2)
    log = result.log
    assert min(result.sigma["S8"], result.sigma["S22"]) > 0.1
    assert "+0.300 mGal is suspected somewhere between station A" in log
    assert "Nothing checks" not in log
    one_loop = gis.table(station=list("AbcA"), minutes=[0, 20, 40, 60], reading=[1, 2, 3, 1.02])
    assert "Nothing checks 1 of the 1 loops for a tare" in adjusted(one_loop, TIDE=2).log
