import datetime
import logging

import gravmag
import numpy as np
import pytest
from gravmag import GravMagWarning, InputError
from support import fields
from support.reduction import CLEAN, GRAVITY, NAMES, TIDE, UTC, flown_lines, prism_sum, scattered_stations

pytestmark = pytest.mark.filterwarnings("error::gravmag.processing.api.results.GravMagWarning")

MOMENTS = UTC.astype("int64").astype("datetime64[s]")
READINGS = {"station": NAMES, "time_utc": MOMENTS, "reading": CLEAN - TIDE, "longitude": 36, "latitude": -2}
DEM = 1500 + fields.rough_surface((81, 101), 100)
X, Y = fields.mesh(81, 101, 50, 50)
GRID = DEM, X[0], Y[:, 0]


def test_further_terms_of_the_reduction_appear_only_when_asked_for():
    plain = gravmag.reduce_gravity([977_718, np.nan], 0, 1000)
    assert list(plain) == ["normal_g", "fa_corr", "boug_corr", "free_air", "bouguer"]
    assert plain["normal_g"][0] == gravmag.normal_gravity(0) == 978_032.67715
    full = gravmag.reduce_gravity([977_718, np.nan], 0, 1000, atmosphere=True, honkasalo=True, terrain=2)
    assert set(full) - set(plain) == {"atm_corr", "honk_corr", "terr_corr", "complete"}
    assert full["complete"] - plain["bouguer"] == pytest.approx([0.77856 + 0.0371 + 2, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    "time",
    [
        "2023-11-14T22:13:20",
        "2023-11-15 01:13:20+03:00",
        datetime.datetime(2023, 11, 14, 22, 13, 20),
        datetime.datetime(2023, 11, 14, 15, 13, 20, tzinfo=datetime.timezone(datetime.timedelta(hours=-7))),
        np.datetime64("2023-11-14T22:13:20", "ns"),
    ],
)
def test_a_time_may_be_given_in_any_form(time):
    assert gravmag.earth_tide(36, -2, time) == pytest.approx(TIDE[0])
    assert gravmag.earth_tide(36, -2, [time, None]) == pytest.approx([TIDE[0], np.nan], nan_ok=True)


def test_an_unreadable_time_is_named_and_spoils_no_other():
    with pytest.warns(GravMagWarning, match="noon cannot be read"):
        assert np.isnan(gravmag.earth_tide(36, -2, ["2020-01-01T12:00", "noon"])).tolist() == [False, True]


def test_the_main_field_has_the_shape_of_its_positions_in_any_crs():
    longitude, latitude = np.meshgrid([36, 36.5, np.nan], [-2, -1])
    field = gravmag.igrf(longitude, latitude, datetime.date(2020, 1, 1))
    assert np.isnan(field["intensity"]).tolist() == [[False, False, True]] * 2
    assert -26 < field["inclination"][0, 0] < -22
    east, north, crs = gravmag.project(36, -2)
    assert gravmag.igrf(east, north, "2020-01-01", crs=crs)["down"] == pytest.approx(field["down"][0, 0])


def test_readings_become_gravity_from_utc_or_local_time(caplog):
    with caplog.at_level(logging.INFO, "gravmag"):
        found = gravmag.adjust_gravity(READINGS, {"a": 978_000})
    assert dict(zip(found["station"], found["gravity"])) == pytest.approx(GRAVITY, abs=0.004)
    assert (found["occupations"]["time"] == MOMENTS).all()
    assert "drift_degree: 1" in caplog.text
    local = {**READINGS, "time": MOMENTS + np.timedelta64(3, "h")}
    del local["time_utc"]
    assert gravmag.adjust_gravity(local, {"A": (978_000, 0.01)}, utc_offset=3)["gravity"] == pytest.approx(
        found["gravity"], abs=1e-6
    )
    with pytest.raises(InputError, match="time zone"):
        gravmag.adjust_gravity(local, {"A": 978_000})


def test_numbered_stations_elapsed_time_and_a_blank_row():
    minutes = np.array([0, 20, 30, 40], "timedelta64[m]")
    readings = {"station": [7.0, 8.0, np.nan, 7.0], "time": minutes, "reading": [10, 12, 11, 10.02]}
    with pytest.warns(GravMagWarning, match=r"1 of 4 rows \(index 2\)"):
        found = gravmag.adjust_gravity(readings, {7: 978_000}, tide="none", calibration=[[0, 0], [100, 200]])
    assert found["station"].tolist() == ["7", "8"]
    assert found["gravity"] == pytest.approx([978_000, 978_003.98], abs=1e-4)


@pytest.mark.parametrize("turn", [np.s_[:, :], np.s_[::-1, ::-1]])
def test_terrain_matches_a_prism_sum_whichever_way_the_axes_run(turn):
    station = X[30, 60] + 7, Y[30, 60] - 11, DEM[30, 60]
    grid = DEM[turn], X[0][turn[1]], Y[:, 0][turn[0]]
    with pytest.warns(GravMagWarning) as caught:
        found = gravmag.terrain_correction(*grid, [station[0], 9e4, np.nan], *station[1:])
    assert found["terrain"] == pytest.approx(
        [prism_sum(DEM, X, Y, (50, 50), station, True), np.nan, np.nan], rel=0.003, nan_ok=True
    )
    assert "2 of 3 rows" in str(caught[0].message) and "short coverage" in str(caught[1].message)


def test_a_dem_below_sea_level_is_warned_of():
    with pytest.warns(GravMagWarning, match="below sea level.*sea=True"):
        gravmag.terrain_correction(0 * DEM - 50, X[0], Y[:, 0], X[30, 60], Y[30, 60], -50, radius=500)


def test_a_dem_in_degrees_takes_stations_in_any_crs_and_is_left_as_it_was():
    from pyproj import Geod

    dx, dy = (Geod(ellps="WGS84").inv(-10, 60, *end)[2] for end in ((-9.999, 60), (-10, 60.001)))
    dem = DEM.copy()
    dem[35, 45] = np.nan
    x, y = X[0] / 50, Y[:, 0] / 50
    east, north, zone = gravmag.project(-10, 60)
    with pytest.warns(GravMagWarning, match="1 NoData cells"):
        metric = gravmag.terrain_correction(dem, x * dx, y * dy, 0, 0, DEM[40, 50], radius=2000)
        found = gravmag.terrain_correction(
            dem, 350 + x / 1000, 60 + y / 1000, east, north, DEM[40, 50], radius=2000, crs=4326, station_crs=zone
        )
    assert found["terrain"] == pytest.approx(metric["terrain"], rel=1e-4)
    assert np.isnan(dem[35, 45])


def test_data_arrays_come_back_for_stations_given_as_such():
    xarray = pytest.importorskip("xarray")
    dem = xarray.DataArray(DEM, {"y": Y[:, 0], "x": X[0]}, ("y", "x"))
    east = xarray.DataArray([0.0, 50.0], {"station": ["a", "b"]}, "station")
    found = gravmag.terrain_correction(dem.T, east, [0, 0], DEM[40, 50:52], radius=1500)
    assert found["dem_diff"].sel(station="b") == pytest.approx(0, abs=1e-3)
    assert gravmag.normal_gravity(east).dims == gravmag.igrf(east, 0, "2020-01-01")["down"].dims == ("station",)


def test_hammer_zones_take_rows_columns_and_feet():
    ring = 4.193e-5 * 2670 * 0.3048 * (54.6 - 6.56 + np.hypot(6.56, 10) - np.hypot(54.6, 10))
    with pytest.warns(GravMagWarning, match="index 2.*get NaN"):
        found = gravmag.hammer_correction({"B": [[10], [-10], [np.nan]], "C": [0] * 6}, unit="feet", terrain=1)
    assert found["terr_total"] == pytest.approx([ring + 1, ring + 1, np.nan], nan_ok=True)


def test_density_from_stations_in_degrees():
    east, north, height, _ = scattered_stations()
    free_air = 2350 * 4.193e-5 * height + east / 400
    place = gravmag.unproject(east + 5e5, north + 98e5, 32737)
    found = gravmag.estimate_density(free_air, *place, height, spherical_cap=False, crs=4326)
    assert [found[key] for key in ("parasnis", "nettleton", "stations")] == pytest.approx([2350, 2350, 400])


def test_magnetics_with_a_base_record_and_a_spike():
    minutes = np.arange(30.0)
    times = [datetime.time(10, int(minute)) for minute in minutes]
    total = gravmag.igrf(36, -2, "2020-01-01", 900)["intensity"] + 100 + 2 * minutes
    total[12] += 50
    base = {"base_field": [33_000, 33_056], "base_time": ["2020-01-01 10:00", "2020-01-01 10:28"]}
    with pytest.warns(GravMagWarning, match="index 29"):
        found = gravmag.reduce_magnetics(
            total, 36, -2, times, 900, date="2020-01-01", base_level=33_000, despike=True, **base
        )
    assert found["residual"] == pytest.approx([100] * 29 + [np.nan], nan_ok=True)
    assert np.flatnonzero(found["spike"]).tolist() == [12]


@pytest.mark.parametrize("kinds", [None, [False, True], ["Line", "Tie"]])
def test_lines_in_degrees_are_levelled_and_cross_in_degrees(kinds):
    east, north, line, truth = flown_lines()
    values = truth + np.where(line < 24, line % 5, 0)
    values[40] = np.nan
    tie = None if kinds is None else np.array(kinds)[line // 24]
    place = gravmag.unproject(east + 5e5, north + 98e5, 32737)
    with pytest.warns(GravMagWarning, match="index 40"):
        found = gravmag.level_lines(values, *place, line, tie=tie, hold_ties=True, crs=4326)
    assert found["levelled"] == pytest.approx(truth + 0 * values, abs=0.05, nan_ok=True)
    first = [found["crossovers"][key][0] for key in ("east", "north")]
    assert first == pytest.approx(np.array(gravmag.unproject(500_110, 9_800_250, 32737)), abs=1e-7)


def test_merged_surveys_have_flags_that_can_index():
    east, north, _, anomaly = scattered_stations()
    year = np.where(east < 5000, 1974.0, 2020.0)
    values = anomaly + np.where(east < 5000, 14, 0)
    values[10] += 6
    year[3] = np.nan
    with pytest.warns(GravMagWarning, match="index 3"):
        found = gravmag.merge_surveys(values, east, north, year, reference=2020)
    assert np.arange(400)[found["outlier"]].tolist() == [10]
    assert np.flatnonzero(np.isnan(found["clean"])).tolist() == [3, 10]
    assert np.nanmax(np.abs(found["clean"] - anomaly)) < 0.05


@pytest.mark.parametrize(
    ("name", "arguments", "options", "cause"),
    [
        ("normal_gravity", (9.8e6,), {}, "in degrees"),
        ("normal_gravity", (0, "GRS81"), {}, "one of"),
        ("reduce_gravity", ([978e3] * 2, [0] * 3, 0), {}, "equally long"),
        ("earth_tide", (36, -2, 1.7e9), {}, "holds no times"),
        ("earth_tide", (36, -2, "10:00"), {}, "needs a date"),
        ("earth_tide", (5e5, 98e5, "2020-01-01"), {}, "give crs"),
        ("igrf", (36, -2, "1850-01-01"), {}, "1900 to 2030"),
        ("adjust_gravity", ({"station": NAMES},), {}, "needs station, reading"),
        ("adjust_gravity", ({**READINGS, "sd": [1, 2]},), {}, "each of the 21 rows"),
        ("adjust_gravity", ({**READINGS, "reading": []},), {}, "no readings"),
        ("adjust_gravity", (READINGS, {"A": np.nan}), {}, "needs its gravity"),
        ("adjust_gravity", (READINGS,), {"drift_degree": 1.5}, "whole number"),
        ("adjust_gravity", (READINGS,), {"setup_error": 0}, "at least"),
        ("terrain_correction", (*GRID, 0, 0, 1500, 2.67), {}, "kg/m³"),
        ("terrain_correction", (*GRID, 0, 0, 1500), {"radius": 0}, "inner radius"),
        ("terrain_correction", (*GRID, 9e4, 0, 1500), {}, "No station lies"),
        ("terrain_correction", (*GRID, 0, 0, 1500), {"station_crs": 4326}, "DEM's crs"),
        ("terrain_correction", (DEM, 36 + X[0] / 1e5, Y[:, 0] / 1e5, 36, 0, 1500), {}, "look like degrees"),
        ("hammer_correction", ({"B": [1, 2, 3]},), {}, "4 compartments"),
        ("hammer_correction", ({"A": 1},), {}, "one of"),
        ("estimate_density", (X[0], X[0], 0, 5), {}, "hardly vary"),
        ("reduce_magnetics", (120, 36, -2, "2020-01-01"), {}, "not an anomaly"),
        ("reduce_magnetics", (33e3, 36, -2, "2020-01-01"), {"base_field": [1]}, "both"),
        ("level_lines", (X, X, Y, Y), {}, "No tie lines"),
        ("merge_surveys", (X[0], X[0], 0, "a"), {"reference": "b"}, "no survey 'b'"),
    ],
)
def test_mistakes_are_named(name, arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        getattr(gravmag, name)(*arguments, **options)
