import numpy as np
import pytest
from gravmag.processing.formats.tables.positions import NamedCrs, find_placement, read_positions
from support.file_samples import ignore, table_of

DEGREES = NamedCrs(4326, "WGS 84", True)
UTM = NamedCrs(32633, "UTM 33N", False)


def located(text, crs):
    table = table_of(text)
    warnings = []
    placement = find_placement(table, "", "", crs, None, lambda crs: crs, ignore)
    return (*read_positions(table, placement, warnings.append), " ".join(warnings))


@pytest.mark.parametrize(
    ("title", "times"),
    [
        ("Timestamp [ms]", ["0", "50", "200", "250"]),
        ("time_s", ["0", "1", "4", "5"]),
        ("Time", ["10:00:59", "10:01:00", "10:01:03", "10:01:04"]),
        ("UTC", ["2024-01-31 23:59:59", "2024-02-01 00:00:00", "2024-02-01 00:00:03", "2024-02-01 00:00:04"]),
    ],
)
def test_rows_between_close_fixes_are_interpolated_and_the_rest_are_blank(title, times):
    rows = map(";".join, zip(times, ["15.0;47.0", "0;0", "15.0;47.0004", "0;0"]))
    _, y, warned = located("\n".join([f"{title};lon;lat", *rows]), DEGREES)
    np.testing.assert_allclose(y, [47, 47.0001, 47.0004, np.nan], rtol=1e-10)
    assert "2 of 4 rows are at 0, 0" in warned and "1 were interpolated" in warned and "1 are left blank" in warned


@pytest.mark.parametrize(("title", "last"), [("time_s", 60), ("time", 2), ("g", 2), ("time_s", 0)])
def test_without_close_times_the_position_is_blank(title, last):
    x, _, warned = located(f"{title},x,y\n0,500000,5700000\n1,0,0\n{last},500010,5700000", UTM)
    assert np.isnan(x[1]) and "no fix" in warned


@pytest.mark.parametrize(
    ("rows", "crs"),
    [("0,0\n500,0\n0,500\n0,0", UTM), ("0,0\n250,0\n500,0", UTM), ("-0.1,-0.1\n0,0\n0.1,0.1", DEGREES)],
)
def test_a_survey_that_reaches_the_origin_keeps_its_point_there(rows, crs):
    x, _, warned = located(f"x,y\n{rows}", crs)
    assert np.isfinite(x).all() and "0, 0" not in warned


@pytest.mark.parametrize("rows", ["12,-17\n0,0\n33,-35", "0,0\n0,0"])
def test_neither_a_wide_survey_nor_one_without_any_fix_is_at_the_origin(rows):
    assert np.isnan(located(f"lon,lat\n{rows}", DEGREES)[0][1])


@pytest.mark.parametrize("seed", range(5))
def test_a_steady_track_is_restored_whichever_fixes_are_lost(seed):
    rng = np.random.default_rng(seed)
    seconds = np.cumsum(rng.uniform(0.01, 0.1, 50))
    track = [500_000, 5_700_000] + np.outer(seconds, rng.uniform(-9, 9, 2))
    kept = np.r_[True, rng.random(48) < 0.3, True]
    rows = [f"{time},{x},{y}" for time, (x, y) in zip(seconds, track * kept[:, None])]
    x, y, _ = located("\n".join(["time_s,x,y", *rows]), UTM)
    np.testing.assert_allclose(np.c_[x, y], track, rtol=1e-12)
