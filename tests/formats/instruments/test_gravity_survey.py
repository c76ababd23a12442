import numpy as np
import pytest
from gravmag.processing.formats.instruments.gravity_survey import read_survey
from support.file_samples import burris_dump, cg6_dump
from support.journal import Record


def test_readings_that_two_dumps_share_are_kept_once_even_on_different_clocks(tmp_path):
    journal = Record()
    survey = read_survey([burris_dump(tmp_path / "a"), burris_dump(tmp_path / "b", 3)], None, False, journal)
    assert survey.columns["file"].tolist() == ["a"] * 10
    assert journal.warnings == ["10 readings occur twice and are kept once."]


@pytest.mark.parametrize(("by_line", "names"), [(False, ["1", "2", "1"]), (True, ["10_1", "10_2", "20_1"])])
def test_one_number_on_two_lines_is_doubted_until_lines_name_the_stations(tmp_path, by_line, names):
    journal = Record()
    survey = read_survey([cg6_dump(tmp_path / "dump")], None, by_line, journal)
    assert survey.columns["station"].tolist() == names
    assert ("Station 1 reads differently" in "".join(journal.warnings)) != by_line


def test_one_position_for_all_stations_serves_only_the_tide(tmp_path):
    survey = read_survey([cg6_dump(tmp_path / "dump")], None, False, Record())
    assert np.isnan([survey.longitude, survey.latitude, survey.columns["elevation"]]).all()
    assert survey.columns["tide_lon"].tolist() == [36.2] * 3
