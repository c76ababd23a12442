import pytest
from gravmag.processing.formats.instruments.gravimeters import read_gravimeter
from support.file_samples import (
    NOTED,
    burris_dump,
    cg6_dump,
    ignore,
)


def test_cg5(tmp_path):
    (tmp_path / "dump").write_text(NOTED)
    model, (first, disabled, last) = read_gravimeter(tmp_path / "dump", ignore)
    assert (model, first.station, first.value, first.tide_applied) == ("CG-5", "007", 3100.25, False)
    assert (first.enabled, disabled.enabled) == (True, False)
    assert (last.station, last.longitude, last.latitude, last.clock - first.clock) == (
        "B-2",
        36.2154321,
        -1.9112345,
        1800,
    )


def test_cg6(tmp_path):
    model, readings = read_gravimeter(cg6_dump(tmp_path / "dump"), pytest.fail)
    first = readings[0]
    assert (model, first.meter, first.line, first.value) == ("CG-6", "42", "10", 3100.25)
    assert (first.deviation, first.tilt_x, first.tilt_y, first.instrument_height) == (0.02, 1.5, -2.5, 0.21)
    assert [reading.tide_applied for reading in readings] == [True, False, False]


def test_burris(tmp_path):
    model, readings = read_gravimeter(burris_dump(tmp_path / "dump"), pytest.fail)
    second = readings[1]
    assert (model, second.station, second.meter, second.value) == ("Burris", "S1", "B44", 2501)
    assert (second.longitude, second.latitude, second.elevation, second.tide_applied) == (36.21, -1.9, 600, True)
