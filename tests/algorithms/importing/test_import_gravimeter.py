import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from gravmag.processing.formats.instruments.gravimeters import read_gravimeter
from gravmag.processing.geophysics.basics.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from qgis.core import QgsProcessingException
from support import gis
from support.data import shared
from support.file_samples import (
    NOTED,
)

CG5, CG6, BURRIS = (
    f"gravimeter/{name}" for name in ("CG-5_TestData.txt", "CG-6_TestData.dat", "B44_2017-12-05.txt")
)


def imported(tmp_path, text, **parameters):
    (tmp_path / "dump").write_text(text)
    return gis.run("importgravimeter", INPUT=tmp_path / "dump", **parameters)


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        (CG5, 2096, ["1", "2013-09-15T05:57:01Z", 2639.322]),
        (CG6, 43, ["RMCL_1", "2017-04-17T15:30:55Z", 2066.1898]),
        (BURRIS, 708, ["rg37", "2017-12-05T15:56:20Z", 2769.695]),
    ],
)
def test_real_dumps_with_their_time_zone_confirmed(tmp_path, name, count, first):
    result = imported(tmp_path, shared(name).read_text())
    columns = result.columns()
    assert [columns[field][0] for field in ("station", "time_utc", "reading")] == first
    assert len(columns["reading"]) == count
    assert columns["tide_done"].all()
    assert "UTC+0" in result.log
    assert not result.log.warnings


def local_time(text, hours):
    def shift(match):
        moment = datetime.strptime(match[3] + match[1], "%Y/%m/%d%H:%M:%S") + timedelta(hours=hours)
        return f"{moment:%H:%M:%S}{match[2]}{moment:%Y/%m/%d}"

    return re.sub(r"(\d\d:\d\d:\d\d)( +\d+\.\d+ +\d\.\d+ +)(\S+)", shift, text)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: re.sub(r"/-+LINE.*\n", "", text),
        lambda text: re.sub(r"  2013/09/\d\d$|---DATE$", "", text, flags=re.MULTILINE),
        lambda text: local_time(text, 8).replace("GMT DIFF.:   \t0.0", "GMT DIFF.:   \t-8.0"),
        lambda text: local_time(text, 3).replace("GMT DIFF.:   \t0.0", "GMT DIFF.:   \t3.0"),
        lambda text: text.replace("\n", "\r\n"),
    ],
    ids=["no column header", "no date column", "GMT offset", "offset of the wrong sign", "CRLF"],
)
def test_cg5_layouts_give_the_same_readings(tmp_path, change):
    text = shared(CG5).read_text()
    expected, found = imported(tmp_path, text).columns(), imported(tmp_path, change(text)).columns()
    for field in ("station", "time_utc", "reading"):
        assert np.array_equal(found[field], expected[field])


def test_cg5_with_coordinates_notes_a_disabled_reading_and_a_cut_row(tmp_path):
    result = imported(tmp_path, NOTED)
    columns = result.columns()
    assert columns["station"].tolist() == ["007", "007", "B-2"]
    assert columns["enabled"].tolist() == [1, 0, 1]
    assert (columns["@x"][2], columns["@y"][2], columns["elevation"][2]) == (36.2154321, -1.9112345, 655)
    assert not columns["tide_done"].any()
    assert "line 11 is damaged" in result.log
    assert "taken as UTC" in result.log.warnings[-1]
    assert imported(tmp_path, NOTED, UTC_OFFSET=3).columns()["time_utc"][0] == "2024-02-09T05:00:00Z"


def test_many_files_share_readings_once_and_a_wrong_offset_is_noticed():
    more = [str(shared(BURRIS)), str(shared("gravimeter/B108_2017-12-05.txt"))]
    result = gis.run("importgravimeter", INPUT=shared(BURRIS), MORE_FILES=more, UTC_OFFSET=-7)
    assert result.layer().featureCount() == 708 + 536
    assert "computed its tide for UTC+0" in result.log


@pytest.mark.parametrize(
    ("text", "cause"), [(NOTED.split("/\tNote")[0], "no readings"), ("a,b\n1,2\n", "not a Scintrex")]
)
def test_files_without_readings_are_errors(tmp_path, text, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        imported(tmp_path, text)


@given(st.sampled_from([CG5, CG6, BURRIS]), st.integers(0, 3000), st.integers(0, 60), st.binary(max_size=5))
def test_damage_gives_readings_or_a_clear_error(tmp_path, name, start, cut, junk):
    content = shared(name).read_bytes()[:3000]
    (tmp_path / "dump").write_bytes(content[:start] + junk + content[start + cut :])
    try:
        readings = read_gravimeter(tmp_path / "dump", lambda warning: None)[1]
    except InputError as error:
        assert "dump" in str(error)
    else:
        assert all(np.isfinite(reading.value + reading.clock) for reading in readings)
